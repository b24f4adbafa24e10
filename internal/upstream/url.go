package upstream

import (
	"fmt"
	"net/netip"
	"net/url"
	"strings"
)

// CheckURL says why value cannot be a vendor's address, naming the setting that holds it.
// Credentials travel there, so it must be HTTPS unless it stays on this machine.
// The error never repeats value, in which someone may have put a password.
func CheckURL(setting, value string) error {
	if value == "" {
		return fmt.Errorf("%s is not set", setting)
	}
	address, err := url.Parse(value)
	switch {
	case err != nil || address.Hostname() == "" || (address.Scheme != "https" && address.Scheme != "http"):
		return fmt.Errorf("%s must be a URL such as https://example.com", setting)
	case address.User != nil || strings.ContainsAny(value, "?#"):
		return fmt.Errorf("%s must not hold a user name, a query or a fragment", setting)
	case address.Scheme == "http" && !IsLoopback(address.Hostname()):
		return fmt.Errorf("%s must use https, unless its host is loopback", setting)
	}
	return nil
}

// IsLoopback reports whether host, a name or an address with no port, is this machine.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || (err == nil && address.IsLoopback())
}

// IsPrivateInTransit reports whether a URL is HTTPS, or HTTP on loopback. Unlike CheckURL, it allows a query.
func IsPrivateInTransit(address string) bool {
	u, err := url.Parse(address)
	if err != nil {
		return false
	}
	if u.Scheme == "http" {
		return IsLoopback(u.Hostname())
	}
	return u.Scheme == "https" && u.Host != ""
}
