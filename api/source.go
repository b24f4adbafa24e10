package api

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
)

// sourceAddress walks X-Forwarded-For from the right for as long as the hop that reported it
// is a trusted proxy. Anything further left was written by the caller.
func sourceAddress(r *http.Request, proxies addressRanges) netip.Addr {
	source := parseAddress(r.RemoteAddr)
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values(echo.HeaderXForwardedFor), ","), ",")) {
		reported := parseAddress(strings.TrimSpace(hop))
		if !proxies.contains(source) || !reported.IsValid() {
			break
		}
		source = reported
	}
	return source
}

// parseAddress reads an address with or without a port; some proxies add one.
func parseAddress(address string) netip.Addr {
	parsed, err := netip.ParseAddr(address)
	if err != nil {
		withPort, _ := netip.ParseAddrPort(address)
		parsed = withPort.Addr()
	}
	return parsed.Unmap().WithZone("")
}

// addressRanges is a list of networks. A single address is a network of one.
type addressRanges []netip.Prefix

func parseRanges(list []string) (addressRanges, error) {
	var ranges addressRanges
	for _, entry := range entries(list) {
		network, err := netip.ParsePrefix(entry)
		if address, addrErr := netip.ParseAddr(entry); addrErr == nil {
			network, err = address.Unmap().Prefix(address.Unmap().BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("%q is not an address or a range such as 192.0.2.0/24", entry)
		}
		ranges = append(ranges, network)
	}
	return ranges, nil
}

func (r addressRanges) contains(address netip.Addr) bool {
	for _, network := range r {
		if network.Contains(address) {
			return true
		}
	}
	return false
}
