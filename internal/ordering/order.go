// Package ordering holds the rules of checkout and fulfilment. It does no I/O.
package ordering

import (
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
)

// Type is the kind of service that an Order is for.
type Type string

// The order types.
const (
	TypeInternet Type = "Internet"
	TypeESIM     Type = "eSIM"
	TypeSIM      Type = "SIM"
	TypeVPN      Type = "VPN"
	TypeOther    Type = "Other"
)

// Review is staff's verdict on an Order: its Status in Salesforce.
// A status that Kaitsu has no name for is kept as it is, and counts as not approved.
type Review string

// The verdicts.
const (
	ReviewPending    Review = "Pending Review"
	ReviewApproved   Review = "Approved"
	ReviewReactivate Review = "Reactivate"
	ReviewRejected   Review = "Rejected"
	ReviewCancelled  Review = "Cancelled"
	// ReviewActivated is any status that Salesforce's own Activate button sets. It is no verdict:
	// it leaves an approved order approved, and does not approve any other.
	ReviewActivated Review = "Activated"
	// ReviewDraft is Salesforce's own status for an Order that staff are still typing.
	ReviewDraft Review = "Draft"
)

// Known reports whether the status is one of the five verdicts.
func (r Review) Known() bool { return r == ReviewPending || r.Approved() || r.Withdrawn() }

// Approved reports whether staff want the order fulfilled.
func (r Review) Approved() bool { return r == ReviewApproved || r == ReviewReactivate }

// Withdrawn reports whether staff have called the order off.
func (r Review) Withdrawn() bool { return r == ReviewRejected || r == ReviewCancelled }

// Activation is the progress that Kaitsu writes on an Order for staff.
type Activation string

// The activation statuses.
const (
	ActivationNotStarted Activation = "Not Started"
	ActivationActivating Activation = "Activating"
	ActivationActivated  Activation = "Activated"
	ActivationFailed     Activation = "Failed"
)

// Order is one service with its add-ons and fees: what checkout plans, and what Salesforce holds.
type Order struct {
	// ID is the 18-character Salesforce id; empty until the Order is created.
	ID string `json:"id,omitzero"`
	// Number is the order number that Salesforce gives.
	Number    string `json:"number,omitzero"`
	AccountID string `json:"accountId,omitzero"`
	// RequestKey is unique to each Order of a portal checkout; empty if staff typed the Order.
	RequestKey  string `json:"requestKey,omitzero"`
	Type        Type   `json:"type,omitzero"`
	Review      Review `json:"review,omitzero"`
	Description string `json:"description,omitzero"`
	PromoCode   string `json:"promoCode,omitzero"`
	// ScheduledAt is zero for an order to activate at once.
	ScheduledAt time.Time `json:"scheduledAt,omitzero"`
	Lines       []Line    `json:"lines,omitzero"`
	SIM         *SIM      `json:"sim,omitzero"`
	Internet    *Internet `json:"internet,omitzero"`

	HoldFields HoldFields `json:"holdFields,omitzero"`

	Activation   Activation `json:"activation,omitzero"`
	WHMCSOrderID string     `json:"whmcsOrderId,omitzero"`
	MaskedICCID  string     `json:"maskedIccid,omitzero"`
	ErrorCode    Code       `json:"errorCode,omitzero"`
	Attempts     int        `json:"attempts,omitzero"`
	CreatedAt    time.Time  `json:"createdAt,omitzero"`
	// CopiedFrom is the number of the Order whose activation fields this one has, as a clone does.
	CopiedFrom string `json:"copiedFrom,omitzero"`
}

// Line is one OrderItem.
type Line struct {
	// ID is the Salesforce id; empty until the Order is created.
	ID      string          `json:"id,omitzero"`
	Product catalog.Product `json:"product,omitzero"`
	// Fault says why a line read from Salesforce cannot be billed, such as broken JSON on its
	// product or a price with a fraction of a yen. The rest of the line is then best effort.
	Fault     string           `json:"fault,omitzero"`
	ItemType  catalog.ItemType `json:"itemType,omitzero"`
	Quantity  int              `json:"quantity,omitzero"`
	UnitPrice money.Yen        `json:"unitPrice,omitzero"`
	Cycle     catalog.Cycle    `json:"cycle,omitzero"`
	// Options maps an option's name to the chosen value. The names are the product's data.
	Options map[string]string `json:"options,omitzero"`
}

// SIMType tells an eSIM from a card.
type SIMType string

// The SIM types.
const (
	ESIM        SIMType = "eSIM"
	PhysicalSIM SIMType = "Physical SIM"
)

// SIM is how a line is to be opened.
type SIM struct {
	Type SIMType `json:"type,omitzero"`
	// EID is whole at checkout. Read from Salesforce it is masked, unless staff typed a new one.
	EID string `json:"eid,omitzero"`
	// CardNumber is the product number that staff enter for a physical SIM.
	CardNumber string `json:"cardNumber,omitzero"`
	// PortIn is nil for a new phone number.
	PortIn *PortIn `json:"portIn,omitzero"`
}

// Gender is the holder's gender as the old carrier has it.
type Gender string

// The genders.
const (
	Male      Gender = "Male"
	Female    Gender = "Female"
	Corporate Gender = "Corporate/Other"
)

// PortIn brings a phone number from another carrier (MNP).
type PortIn struct {
	ReservationNumber string        `json:"reservationNumber,omitzero"`
	ExpiryDate        calendar.Date `json:"expiryDate,omitzero"`
	PhoneNumber       string        `json:"phoneNumber,omitzero"`
	LastNameKanji     string        `json:"lastNameKanji,omitzero"`
	FirstNameKanji    string        `json:"firstNameKanji,omitzero"`
	LastNameKatakana  string        `json:"lastNameKatakana,omitzero"`
	FirstNameKatakana string        `json:"firstNameKatakana,omitzero"`
	Gender            Gender        `json:"gender,omitzero"`
	DateOfBirth       calendar.Date `json:"dateOfBirth,omitzero"`
	MVNOAccountNumber string        `json:"mvnoAccountNumber,omitzero"`
}

// InstallmentPlan is how the installation fee is paid.
type InstallmentPlan string

// The installment plans.
const (
	PayAtOnce   InstallmentPlan = "One-time"
	Pay12Months InstallmentPlan = "12-Month"
	Pay24Months InstallmentPlan = "24-Month"
)

// Internet is the configuration of a home line.
type Internet struct {
	PlanTier        string          `json:"planTier,omitzero"`
	AccessMode      string          `json:"accessMode,omitzero"`
	Speed           string          `json:"speed,omitzero"`
	InstallmentPlan InstallmentPlan `json:"installmentPlan,omitzero"`
	// InstallmentMonths is 0 when the fee is paid at once.
	InstallmentMonths int  `json:"installmentMonths,omitzero"`
	WeekendInstall    bool `json:"weekendInstall,omitzero"`
}

// Address is where a customer lives, in normal form.
type Address struct {
	Street       string `json:"street,omitzero"`
	AddressLine2 string `json:"addressLine2,omitzero"`
	BuildingName string `json:"buildingName,omitzero"`
	RoomNumber   string `json:"roomNumber,omitzero"`
	City         string `json:"city,omitzero"`
	State        string `json:"state,omitzero"`
	PostalCode   string `json:"postalCode,omitzero"`
	Country      string `json:"country,omitzero"`
}

// Checkout is a checked cart, ready to be created in Salesforce all or nothing.
type Checkout struct {
	AccountID string `json:"accountId,omitzero"`
	// ContactID is the Contact whose e-mail is the customer's; empty if none matches.
	ContactID     string        `json:"contactId,omitzero"`
	OpportunityID string        `json:"opportunityId,omitzero"`
	PriceBookID   string        `json:"priceBookId,omitzero"`
	Date          calendar.Date `json:"date,omitzero"`
	Address       Address       `json:"address,omitzero"`
	// Gateway is the WHMCS client's default gateway, if it has one.
	Gateway string `json:"gateway,omitzero"`
	// ForeignCurrency means that the WHMCS client is not billed in yen, which staff must put right.
	ForeignCurrency bool `json:"foreignCurrency,omitzero"`
	// Promotion is the cart's promo code with the terms that the customer saw; nil without one.
	Promotion *Promotion `json:"promotion,omitzero"`
	Orders    []Order    `json:"orders,omitzero"`
	// Agreement is nil if the customer was not asked for one.
	Agreement *Agreement `json:"agreement,omitzero"`
}

// RequestID names the checkout that placed the Order. It is empty if staff typed the Order.
func (o Order) RequestID() string {
	requestID, _, _ := strings.Cut(o.RequestKey, ".")
	return requestID
}

// WasCreatedBefore compares whole seconds, which is all that Salesforce keeps.
func (o Order) WasCreatedBefore(at time.Time) bool {
	return o.CreatedAt.Before(at.Truncate(time.Second))
}

// NamedWHMCSOrder is the id of the WHMCS order that the Order names, or 0.
// Text that is no number is staff's own reference, and names none.
func (o Order) NamedWHMCSOrder() int {
	id, err := strconv.Atoi(strings.TrimSpace(o.WHMCSOrderID))
	if err != nil {
		return 0
	}
	return max(id, 0)
}
