package whmcs

import (
	"errors"
	"net/http"
	"strings"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// The refusals that callers tell apart with errors.Is. Each comes as upstream.Refused.
var (
	// ErrNotFound means there is no such client, order, service, invoice or promotion.
	ErrNotFound = errors.New("not found")
	// ErrEmailTaken means a WHMCS login already has the address.
	ErrEmailTaken = errors.New("e-mail address taken")
	// ErrFieldRequired means that WHMCS insists on a custom field, which its words name.
	ErrFieldRequired = errors.New("custom field required")
	// ErrNotPending means the order is missing or no longer pending; WHMCS does not say which.
	ErrNotPending = errors.New("order not pending")
	// ErrDeclined means the gateway did not take the payment.
	ErrDeclined = errors.New("payment declined")
	// ErrNotUnpaid means the invoice is missing or no longer unpaid; WHMCS does not say which.
	ErrNotUnpaid = errors.New("invoice not unpaid")
)

// ErrNotPermitted means the login is good, and its API role lacks the action. It comes as upstream.Misconfigured.
var ErrNotPermitted = errors.New("action not permitted")

// knownMessages tells errors apart by how they begin, in lower case: WHMCS has no error codes.
// WHMCS gives each refusal here before it saves anything. Any other text may come after the save.
// A prefix holds no customer data, so it serves as the code in logs.
var knownMessages = []struct {
	prefix   string
	kind     upstream.Kind
	sentinel error
}{
	{"client not found", upstream.Refused, ErrNotFound},
	{"client id not found", upstream.Refused, ErrNotFound},
	{"invalid client_id", upstream.Refused, ErrNotFound},
	{"invoice id not found", upstream.Refused, ErrNotFound},
	{"service id not found", upstream.Refused, ErrNotFound},
	{"a user already exists with that email address", upstream.Refused, ErrEmailTaken},
	{"the email address entered is not available", upstream.Refused, ErrEmailTaken},
	{"duplicate email address", upstream.Refused, ErrEmailTaken},
	{"order id not found or status not pending", upstream.Refused, ErrNotPending},
	{"payment attempt failed", upstream.Refused, ErrDeclined},
	{"invoice not found or not unpaid", upstream.Refused, ErrNotUnpaid},
	{"you did not provide required custom field", upstream.Refused, ErrFieldRequired},
	{"invalid payment method", upstream.Refused, nil},
	{"no items added to cart", upstream.Refused, nil},
	{"unable to add order when client status is closed", upstream.Refused, nil},
	{"the email address you entered was not valid", upstream.Refused, nil},

	{"authentication failed", upstream.Misconfigured, nil},
	{"invalid ip", upstream.Misconfigured, nil},
	{"invalid access key", upstream.Misconfigured, nil},
	{"invalid permissions", upstream.Misconfigured, ErrNotPermitted},
	{"command not found", upstream.Misconfigured, nil},

	// A database fault can strike half way through a write.
	{"sqlstate", upstream.Uncertain, nil},
}

// rejection turns a reply that says "error" into an error of the right kind.
func rejection(caller *upstream.Caller, action string, reply upstream.Reply, message string) *upstream.Error {
	rejected := caller.Unreadable(action, reply)
	rejected.Text = message

	folded := strings.ToLower(strings.TrimSpace(message))
	for _, known := range knownMessages {
		if strings.HasPrefix(folded, known.prefix) {
			rejected.Kind = known.kind
			rejected.Code = known.prefix
			rejected.Err = known.sentinel
			return rejected
		}
	}
	// An action's own refusal comes with 200. Any other status speaks for itself.
	if reply.Status == http.StatusOK {
		rejected.Kind = upstream.Refused
		rejected.Code = "action refused"
		rejected.Unconfirmed = true
	}
	return rejected
}

func failure(action string, kind upstream.Kind, code string, err error) *upstream.Error {
	return &upstream.Error{System: upstream.WHMCS, Op: action, Kind: kind, Code: code, Err: err}
}

func notFound(action string) *upstream.Error {
	return failure(action, upstream.Refused, "not found", ErrNotFound)
}
