package activities

import (
	"context"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// Undo is what there is to take back of an order or a top-up.
type Undo struct {
	// TooLate means that the customer has the service, so the way is only forward.
	TooLate bool    `json:"tooLate,omitempty"`
	Billing Billing `json:"billing"`
	// Round is the order's round that the billing belongs to.
	Round int `json:"round,omitempty"`
}

// BeginOrderUndo learns what became of each of the order's writes, the last first, and
// marks the order as being undone if it has a pending WHMCS order.
func (a *Activities) BeginOrderUndo(ctx context.Context, orderID string) (Undo, error) {
	record, err := a.deps.Store.Order(ctx, orderID)
	if err != nil {
		return Undo{}, err
	}
	if _, accepted, err := a.acceptOrder().happenedOrNever(ctx, a, orderWriteID(record, kindAcceptOrder)); err != nil || accepted {
		return Undo{TooLate: true}, err
	}
	if _, opened, err := a.activateSIM().happenedOrNever(ctx, a, orderWriteID(record, kindActivateSIM)); err != nil || opened {
		return Undo{TooLate: true}, err
	}
	added, happened, err := a.addOrder().happenedOrNever(ctx, a, orderWriteID(record, kindAddOrder))
	if err != nil || !happened {
		return Undo{}, err
	}
	if record.HandledElsewhere {
		if theirs, err := a.staffRelyOn(ctx, orderID, added.effect); err != nil {
			return Undo{}, err
		} else if theirs {
			return Undo{}, a.changeOpenOrder(ctx, orderID, func(record *db.Order) { record.Undoing = false })
		}
	}
	billing, err := billingOf(orderID, added)
	if err != nil {
		return Undo{}, err
	}
	return Undo{Billing: billing, Round: record.Round}, a.changeOpenOrder(ctx, orderID, func(record *db.Order) { record.Undoing = true })
}

// staffRelyOn reports whether staff, who have billed an order themselves, did so with the WHMCS order that was found.
func (a *Activities) staffRelyOn(ctx context.Context, orderID string, found effect) (bool, error) {
	order, err := a.deps.Salesforce.Order(ctx, orderID)
	if err != nil {
		return false, notAboutTheOrder(ignore(err, salesforce.ErrNotFound))
	}
	named := strings.TrimSpace(order.WHMCSOrderID)
	if named == "" && found.Lookalike {
		return false, ordering.Fail(ordering.CodeUndoFailed,
			"WHMCS order %s may be Kaitsu's or staff's. Enter the id of the order to keep on the Salesforce Order, and retry.", found.ID)
	}
	return named == found.ID, nil
}

// FinishOrderUndo closes the round, so that the next attempt starts clean.
func (a *Activities) FinishOrderUndo(ctx context.Context, undo Undo) error {
	return a.changeOpenOrder(ctx, undo.Billing.Subject, func(record *db.Order) {
		if record.Round != undo.Round {
			return
		}
		record.Round, record.Undoing = record.Round+1, false
		record.WHMCSOrderID, record.WHMCSInvoiceID = 0, 0
		for i := range record.Items {
			record.Items[i].ServiceIDs = nil
		}
	})
}

// BeginTopUpUndo stops a top-up from going forward, and learns what became of each of its writes.
func (a *Activities) BeginTopUpUndo(ctx context.Context, requestID string) (Undo, error) {
	if _, err := a.takeUp(ctx, requestID); err != nil {
		return Undo{}, err
	}
	if _, err := a.deps.Store.UpdateRequest(ctx, requestID, func(request *db.Request) { request.Cancelling = true }); err != nil {
		return Undo{}, err
	}
	if _, delivered, err := a.addQuota().happenedOrNever(ctx, a, requestWriteID(requestID, kindAddQuota)); err != nil || delivered {
		return Undo{TooLate: true}, err
	}
	raised, happened, err := a.createInvoice().happenedOrNever(ctx, a, requestWriteID(requestID, kindCreateInvoice))
	if err != nil || !happened {
		return Undo{}, err
	}
	// A charge in doubt must be settled first: cancelling its invoice would keep the money.
	_, _, err = a.capturePayment().happenedOrNever(ctx, a, requestWriteID(requestID, kindCapturePayment))
	return Undo{Billing: Billing{Subject: requestID, ClientID: raised.plan.ClientID, InvoiceID: raised.InvoiceID}}, err
}
