package whmcs

// Kaitsu marks all that it makes in WHMCS, so that it can be found again after a lost reply or a restore.

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// The product custom fields that Kaitsu fills in where a product has them.
const (
	FieldOrder          = "Salesforce Order"
	FieldCustomerNumber = "Customer Number"
	FieldICCID          = "ICCID"
	FieldPhoneNumber    = "Phone Number"
)

// These come before a user's id in a client's notes, and before a request's id in an invoice's.
const (
	UserMark  = "kaitsu-user-"
	TopUpMark = "kaitsu-topup-"
)

// CreditMark is in the description of the credit that gives an invoice's payment back.
func CreditMark(invoiceID int) string { return fmt.Sprintf("kaitsu-invoice-%d-credit", invoiceID) }

const (
	uuidPattern    = `([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})`
	orderIDPattern = `(801[0-9A-Za-z]{15})`
)

var (
	userMark     = regexp.MustCompile(UserMark + uuidPattern)
	topUpMark    = regexp.MustCompile(TopUpMark + uuidPattern)
	orderMark    = regexp.MustCompile(ordering.NotesMark + orderIDPattern)
	orderInField = regexp.MustCompile("^" + orderIDPattern + "$")
)

func markIn(pattern *regexp.Regexp, text string) string {
	match := pattern.FindStringSubmatch(text)
	if match == nil {
		return ""
	}
	return match[1]
}

// UserID is the user whose signup made the client. It is empty if Kaitsu did not make it.
func (p Profile) UserID() string { return markIn(userMark, p.Notes) }

// TopUpID is the request that the invoice was raised for. It is empty if the invoice is no top-up's.
func (i Invoice) TopUpID() string { return markIn(topUpMark, i.Notes) }

// SFOrderID is the Salesforce Order that the order's notes name, if any.
func (o Order) SFOrderID() string { return markIn(orderMark, o.Notes) }

// SFOrderID is the Salesforce Order that the service's custom field names, if any.
func (s Service) SFOrderID() string { return markIn(orderInField, s.Field(FieldOrder)) }

// MarkedFor reports whether an order's notes, or else a field of its services, name a Salesforce Order.
// marked is false if WHMCS has kept no mark at all.
func MarkedFor(sfOrderID string, order Order, services []Service) (named, marked bool) {
	if strings.Contains(order.Notes, ordering.NotesMark) {
		return strings.Contains(order.Notes, ordering.NotesMark+sfOrderID), true
	}
	for _, service := range services {
		if mark := service.Field(FieldOrder); mark != "" {
			return mark == sfOrderID, true
		}
	}
	return false, false
}

// Field is the value of the custom field with a name. It is empty if the product has no such field.
func (s Service) Field(name string) string {
	for _, field := range s.Fields {
		if strings.EqualFold(field.Name, name) {
			return field.Value
		}
	}
	return ""
}
