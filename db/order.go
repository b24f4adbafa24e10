package db

import (
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// Order is Kaitsu's record of a Salesforce Order: a copy of what customers may see, so that
// reading it costs no vendor call, and the state of its fulfilment. Only order_life.go changes that state.
type Order struct {
	// ID is the 18-character Salesforce id.
	ID        string
	AccountID string
	// PlacedBy is the user who ordered in the portal; empty if staff typed the Order.
	PlacedBy  string
	OrderView `gorm:"embedded"`

	// Review is the Order's Status when Salesforce was last read, at ReadAt.
	Review ordering.Review
	ReadAt *time.Time
	// HandledElsewhere means that someone other than Kaitsu billed or activated the Order.
	HandledElsewhere bool
	// EID is whole here, and masked in Salesforce.
	EID string `gorm:"column:eid;serializer:sealed"`
	// PlacedOptions are the Internet options as checkout wrote them, which shows what staff have edited.
	PlacedOptions map[string]string `gorm:"serializer:json"`

	// SIMNumbers are the port-in number and the card, which the order has had since SIMNumbersSince.
	SIMNumbers      ordering.SIMNumbers `gorm:"column:sim_numbers;serializer:sealed"`
	SIMNumbersSince *time.Time          `gorm:"column:sim_numbers_since"`
	// CopiedFrom is the number of the Order whose activation fields this one still has, as a clone does.
	CopiedFrom string
	// KnownDifferences is a digest of the differences from Salesforce that a recheck has already reported.
	KnownDifferences string

	// Gateway is the client's default gateway at checkout, which may be none. It is nil if the client must
	// be read before billing: staff typed the Order, or the client was not billed in yen.
	Gateway *string
	// Promotion is the promo code with the terms that it had at checkout; nil if the customer gave none.
	Promotion *ordering.Promotion `gorm:"serializer:json"`
	// WHMCSClientID is who the latest attempt bills.
	WHMCSClientID int `gorm:"column:whmcs_client_id"`
	Attempts      int
	// HasLostAttempts means that a vendor has shown an attempt which the record lacks. Any of its writes may have been made.
	HasLostAttempts bool
	// Round counts the billings that were undone. It is part of each vendor write's id,
	// so that a retry starts clean and a repeat does not.
	Round int
	// Undoing means that this round's billing must be undone before anything else.
	Undoing bool
	// CancelAskedAt is when an operator asked to stop. A later trigger overrules that.
	CancelAskedAt *time.Time
	// ErrorDetail explains ErrorCode to operators.
	ErrorDetail string `gorm:"serializer:sealed"`
	// BusySince is set while the order waits for Kaitsu or a vendor, and not for a person or a date.
	BusySince *time.Time
	// StoppedAt is when the order last failed or was cancelled by an operator. Only a later trigger is a retry.
	StoppedAt *time.Time
	// ClosedAt is when an operator ended the order, as settled outside Kaitsu.
	ClosedAt *time.Time
	// InstallmentsEndAt is when the installation fee should have stopped billing.
	InstallmentsEndAt *time.Time
	// NoticesStarted names the notices that are true of the order and already have a workflow.
	NoticesStarted []string `gorm:"serializer:json"`
}

// OrderView is the part of an order that its customer may see.
type OrderView struct {
	// Version goes up by one with each change to the view.
	Version        int             `json:"version"`
	Number         string          `json:"number,omitempty"`
	Type           ordering.Type   `json:"type"`
	Status         ordering.Status `json:"status"`
	Items          []OrderItem     `json:"items" gorm:"serializer:json"`
	PromoCode      string          `json:"promoCode,omitempty"`
	ScheduledAt    *time.Time      `json:"scheduledAt,omitempty"`
	ErrorCode      ordering.Code   `json:"errorCode,omitempty"`
	WHMCSOrderID   int             `json:"whmcsOrderId,omitempty" gorm:"column:whmcs_order_id"`
	WHMCSInvoiceID int             `json:"whmcsInvoiceId,omitempty" gorm:"column:whmcs_invoice_id"`
	MaskedICCID    string          `json:"maskedIccid,omitempty" gorm:"column:masked_iccid"`
	Timeline       []Milestone     `json:"timeline" gorm:"serializer:json"`
	CreatedAt      time.Time       `json:"createdAt"`
	ChangedAt      time.Time       `json:"changedAt"`

	// Agreement is nil unless the customer accepted the operator's documents at checkout.
	Agreement *ordering.Agreement `json:"agreement,omitempty" gorm:"serializer:json"`
	// Readiness is the state of the order's holds and of its port-in reservation.
	Readiness ordering.Readiness `json:"readiness,omitzero" gorm:"serializer:json"`
	// StartsAt is when a Scheduled order with no open hold goes on. It can be later than ScheduledAt.
	StartsAt *time.Time `json:"startsAt,omitempty"`
	// WithdrawnAt is when the customer withdrew the order.
	WithdrawnAt *time.Time `json:"withdrawnAt,omitempty"`
}

// OrderItem is one line of an order.
type OrderItem struct {
	ID        string            `json:"id"`
	SKU       string            `json:"sku"`
	Name      string            `json:"name"`
	ItemType  catalog.ItemType  `json:"itemType"`
	Quantity  int               `json:"quantity"`
	UnitPrice money.Yen         `json:"unitPrice"`
	Cycle     catalog.Cycle     `json:"cycle"`
	Options   map[string]string `json:"options,omitempty"`
	// ServiceIDs are the WHMCS services, one a unit, once the line is billed.
	ServiceIDs []int     `json:"serviceIds,omitempty"`
	Texts      ItemTexts `json:"texts,omitzero"`
}

// Milestone is one entry of an order's timeline.
type Milestone struct {
	Status    ordering.Status `json:"status"`
	ErrorCode ordering.Code   `json:"errorCode,omitempty"`
	At        time.Time       `json:"at"`
}

// ServiceIDs lists the WHMCS services of all lines.
func (v OrderView) ServiceIDs() []int {
	var ids []int
	for _, item := range v.Items {
		ids = append(ids, item.ServiceIDs...)
	}
	return ids
}

// MainServiceID is the WHMCS service of the order's Service line, or 0 before billing.
func (v OrderView) MainServiceID() int {
	for _, item := range v.Items {
		if item.ItemType == catalog.Service && len(item.ServiceIDs) > 0 {
			return item.ServiceIDs[0]
		}
	}
	return 0
}

// VisibleTo reports whether a user may see the order. A Customer Number can be guessed, so
// a flagged user sees only what they placed.
func (o Order) VisibleTo(user User) bool {
	if o.PlacedBy != "" {
		return o.PlacedBy == user.ID
	}
	return !user.Flagged && user.AccountID != "" && o.AccountID == user.AccountID
}

// Mirror copies what Salesforce said in a read that began at readAt. It reports false,
// and copies nothing, if a later read is already stored.
func (o *Order) Mirror(seen ordering.Order, readAt time.Time) bool {
	if o.ReadAt != nil && readAt.Before(*o.ReadAt) {
		return false
	}
	o.ReadAt = new(readAt.UTC())
	o.Number = seen.Number
	if o.Version == 0 && !seen.CreatedAt.IsZero() {
		o.CreatedAt = seen.CreatedAt.UTC()
	}
	o.SetReview(seen.Review)

	// The record keeps what was billed and activated, whatever staff edit later. That is what
	// the customer sees, and what shows such an edit: see order_differences.go.
	if o.IsActivated() && o.IsBilled() {
		return true
	}
	o.NoteLostAttempts(seen)
	o.setDate(seen.ScheduledAt)
	o.noteSIMNumbers(seen.SIM.Numbers(), readAt)
	if o.IsBilled() {
		return true
	}
	o.AccountID = seen.AccountID
	o.Type = seen.Type
	o.PromoCode = seen.PromoCode
	o.Items = ItemsOf(seen.AsEdited(o.PlacedOptions).Lines)
	o.setReadiness(seen.Readiness(o.Readiness, readAt), readAt)
	o.noteWorkByHand(seen)
	return true
}

// ItemsOf turns an Order's lines into what the record keeps of them.
func ItemsOf(lines []ordering.Line) []OrderItem {
	items := make([]OrderItem, len(lines))
	for i, line := range lines {
		items[i] = OrderItem{
			Texts: textsOf(line.Product),
			ID:    line.ID, SKU: line.Product.SKU, Name: line.Product.Name, ItemType: line.ItemType,
			Quantity: line.Quantity, UnitPrice: line.UnitPrice, Cycle: line.Cycle, Options: line.Options,
		}
	}
	return items
}

// maxMilestones bounds the timeline of an order that is retried without end.
const maxMilestones = 50

func (v *OrderView) stamp(at time.Time) {
	v.Version++
	v.ChangedAt = at
	if n := len(v.Timeline); n > 0 && v.Timeline[n-1].Status == v.Status && v.Timeline[n-1].ErrorCode == v.ErrorCode {
		return
	}
	v.Timeline = append(v.Timeline, Milestone{Status: v.Status, ErrorCode: v.ErrorCode, At: at})
	if len(v.Timeline) > maxMilestones {
		v.Timeline = slices.Delete(v.Timeline, 1, 2)
	}
}
