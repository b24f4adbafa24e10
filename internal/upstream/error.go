// Package upstream is what all vendor clients share: one error type that says whether a call
// may have taken effect, and one HTTP transport that bounds, paces and measures calls.
package upstream

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
)

// System names a vendor.
type System string

// The vendors.
const (
	Salesforce System = "salesforce"
	WHMCS      System = "whmcs"
	Freebit    System = "freebit"
	Mail       System = "mail"
)

// Kind says what a failed call did.
type Kind string

const (
	// Unavailable means the call had no effect and may work later: no connection, 503, a rate limit.
	Unavailable Kind = "unavailable"
	// Uncertain means the call was sent and no usable reply came: a write may have taken effect.
	Uncertain Kind = "uncertain"
	// Misconfigured means the vendor turned Kaitsu away, with no effect: credentials, an IP
	// allow-list, a permission, a missing field. An operator must act; the customer is not at fault.
	Misconfigured Kind = "misconfigured"
	// Refused means the vendor understood the call and said no. Repeating it will not help.
	Refused Kind = "refused"
)

// Error is a failed vendor call.
type Error struct {
	System System
	Op     string
	Kind   Kind
	// Code is a short cause that is safe to log: the vendor's error code, "HTTP 503", "timeout".
	Code string
	// Text is the vendor's own words. They can echo personal data, so Error leaves them out.
	Text string
	// Relayed marks an Unavailable that a proxy may have said of a call which it had already passed on.
	Relayed bool
	// Unconfirmed marks a Refused in words that are not known to mean "no effect". WHMCS, for one,
	// answers with an error when it has saved an order and then fails to mail it.
	Unconfirmed bool
	// RetryAfter is the wait that the vendor asked for, if any.
	RetryAfter time.Duration
	// Err is a sentinel or transport error for errors.Is. Error does not print it.
	Err error
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s %s: %s (%s)", e.System, e.Op, e.Kind, e.Code)
}

func (e *Error) Unwrap() error { return e.Err }

const maxDetailRunes = 300

var longNumber = regexp.MustCompile(`\d{6,}(\d{4})`)

// Detail is Error plus the vendor's words, shortened and with long numbers masked. It is for
// operators, by way of encrypted history and sealed columns, and never for logs or customers.
func (e *Error) Detail() string {
	if e.Text == "" {
		return e.Error()
	}
	text := longNumber.ReplaceAllString(strings.Join(strings.Fields(e.Text), " "), "…$1")
	return fmt.Sprintf("%s: %.*s", e.Error(), maxDetailRunes, text)
}

var quoteInDetail = regexp.MustCompile(`(?s)(: (?:unavailable|uncertain|misconfigured|refused) \(.*?\)): .*`)

// WithoutVendorsWords cuts a text where a Detail in it begins to quote the vendor, who may echo personal data.
func WithoutVendorsWords(text string) string { return quoteInDetail.ReplaceAllString(text, "$1") }

// KindOf returns the kind of a vendor error, or "" for any other error.
func KindOf(err error) Kind {
	if vendorErr, ok := errors.AsType[*Error](err); ok {
		return vendorErr.Kind
	}
	return ""
}

// IsUnconfirmed reports whether err is a refusal that must not be believed until the write has been looked up.
func IsUnconfirmed(err error) bool {
	vendorErr, ok := errors.AsType[*Error](err)
	return ok && vendorErr.Unconfirmed
}
