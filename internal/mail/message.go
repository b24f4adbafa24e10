package mail

import (
	"cmp"
	"net/url"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/kaitsu/kaitsu/internal/money"
)

// Kind says which mail a Message is, and names its template.
type Kind string

// The mails.
const (
	Welcome              Kind = "welcome"
	ESIMActivated        Kind = "esim-activated"
	OrderActivated       Kind = "order-activated"
	PaymentMethodNeeded  Kind = "payment-method-needed"
	ESIMReissued         Kind = "esim-reissued"
	ToppedUp             Kind = "topped-up"
	CancellationReceived Kind = "cancellation-received"
	PasswordReset        Kind = "password-reset"
)

const (
	english  = "en"
	japanese = "ja"
)

var (
	kinds = []Kind{
		Welcome, ESIMActivated, OrderActivated, PaymentMethodNeeded,
		ESIMReissued, ToppedUp, CancellationReceived, PasswordReset,
		PasswordChanged, PasswordWasReset, ConfirmEmail, EmailChanged, MoveCode, NumberMoving,
		OrderReceived, ActionNeeded, SIMShipped, VisitBooked, OrderCancelled, OrderDelayed,
	}
	languages = []string{english, japanese}
)

// Message is one mail to a customer. Each Kind shows the details that concern it, if they are set.
type Message struct {
	Kind Kind `json:"kind,omitzero"`
	// Key names the occasion, such as an order id. With Kind it gives the Message-ID, so it must
	// be the same on every attempt.
	Key       string `json:"key,omitzero"`
	To        string `json:"to,omitzero"`
	FirstName string `json:"firstName,omitzero"`
	LastName  string `json:"lastName,omitzero"`
	// Language is "en" or "ja"; anything else is English.
	Language      string `json:"language,omitzero"`
	CorrelationID string `json:"correlationId,omitzero"`
	// UserID is set on a notice, which goes to the address that WHMCS has for the user when it is sent.
	UserID string `json:"userId,omitzero"`

	// OrderID is the Salesforce id, and OrderNumber what the customer is shown.
	OrderID     string    `json:"orderId,omitzero"`
	OrderNumber string    `json:"orderNumber,omitzero"`
	ServiceID   int       `json:"serviceId,omitzero"`
	ServiceName string    `json:"serviceName,omitzero"`
	Items       []string  `json:"items,omitzero"`
	MaskedICCID string    `json:"maskedIccid,omitzero"`
	Amount      money.Yen `json:"amount,omitzero"`
	DataMB      int       `json:"dataMb,omitzero"`
	InvoiceID   int       `json:"invoiceId,omitzero"`
	// Month is YYYY-MM.
	Month      string `json:"month,omitzero"`
	ResetToken string `json:"resetToken,omitzero"`
	EmailToken string `json:"emailToken,omitzero"`
	MoveCode   string `json:"moveCode,omitzero"`
	// Contract is set for the two activation mails.
	Contract *Contract `json:"contract,omitzero"`

	Notice Notice `json:"notice,omitzero"`
}

// details is what a mail's template can show. Every text is one line, ready to read, and empty
// if it is not known.
type details struct {
	brandDetails
	noticeDetails
	// Contract is nil unless the mail is about an activation.
	Contract *contractDetails

	Brand, PortalURL, Link string
	Kind                   Kind
	Language               string
	CorrelationID          string
	FirstName, LastName    string
	OrderNumber            string
	ServiceName            string
	Items                  []string
	MaskedICCID            string
	MoveCode               string
	Amount, Data, Month    string
	InvoiceLink            string
}

func (m Message) details(brand Brand) details {
	portal := strings.TrimRight(brand.PortalURL, "/")
	shown := details{
		Contract:      m.Contract.details(brand.Documents, portal, m.Language),
		brandDetails:  brand.details(m.Language),
		noticeDetails: m.Notice.details(m.Language),
		Brand:         oneLine(brand.Name),
		PortalURL:     portal,
		Link:          portal + m.portalPath(),
		Kind:          m.Kind,
		Language:      english,
		CorrelationID: oneLine(m.CorrelationID),
		FirstName:     oneLine(m.FirstName),
		LastName:      oneLine(m.LastName),
		OrderNumber:   oneLine(cmp.Or(m.OrderNumber, m.OrderID)),
		ServiceName:   oneLine(m.ServiceName),
		MaskedICCID:   oneLine(m.MaskedICCID),
		MoveCode:      oneLine(m.MoveCode),
		Data:          dataSize(m.DataMB),
	}
	monthLayout := "January 2006"
	if m.Language == japanese {
		shown.Language, monthLayout = japanese, "2006年1月"
	}
	if month, err := time.Parse("2006-01", m.Month); err == nil {
		shown.Month = month.Format(monthLayout)
	}
	for _, item := range m.Items {
		shown.Items = append(shown.Items, oneLine(item))
	}
	if m.Amount != 0 {
		shown.Amount = m.Amount.String()
	}
	if m.InvoiceID != 0 {
		shown.InvoiceLink = portal + "/billing/invoices/" + strconv.Itoa(m.InvoiceID)
	}
	return shown
}

// portalPath is the page that the mail's button opens.
func (m Message) portalPath() string {
	aboutOrder := m.Kind == OrderActivated || m.Kind == PaymentMethodNeeded
	switch {
	case m.Kind == PasswordReset:
		return "/reset-password?token=" + url.QueryEscape(m.ResetToken)
	case m.Kind == ConfirmEmail:
		return "/confirm-email?token=" + url.QueryEscape(m.EmailToken)
	case m.Kind.warnsOfTheft():
		return "/forgot-password"
	case m.Kind == EmailChanged:
		return "/login"
	case m.Kind == Welcome, m.OrderID == "" && m.ServiceID == 0:
		return "/login"
	case m.OrderID != "" && (aboutOrder || m.ServiceID == 0):
		return "/orders/" + url.PathEscape(m.OrderID)
	}
	return "/subscriptions/" + strconv.Itoa(m.ServiceID)
}

func dataSize(mb int) string {
	const mbPerGB = 1024
	switch {
	case mb == 0:
		return ""
	case mb%mbPerGB == 0:
		return strconv.Itoa(mb/mbPerGB) + " GB"
	}
	return strconv.Itoa(mb) + " MB"
}

// oneLine keeps someone's text from starting a header, a paragraph or a change of direction.
func oneLine(text string) string {
	return strings.TrimSpace(strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
	}), " "))
}
