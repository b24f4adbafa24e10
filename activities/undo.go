package activities

import (
	"context"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/errs"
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
	if err := a.doubtForgottenLine(ctx, record); err != nil {
		return Undo{}, err
	}
	tooLate, err := a.serviceIsOpen(ctx, record)
	if err != nil {
		return Undo{}, err
	}
	if tooLate && record.Undoing {
		// A line has shown up since the undo began, so the order must go on to be billed.
		return Undo{TooLate: true}, a.changeOpenOrder(ctx, orderID, (*db.Order).AbandonUndo)
	}
	if tooLate {
		return Undo{TooLate: true}, nil
	}
	added, billed, err := a.addOrder().happenedOrPrevent(ctx, a, orderWriteID(record, kindAddOrder))
	if err != nil {
		return Undo{}, err
	}
	if !billed {
		return Undo{}, nil
	}
	if record.HandledElsewhere {
		theirs, err := a.staffRelyOn(ctx, orderID, added.effect)
		if err != nil {
			return Undo{}, err
		}
		if theirs {
			return Undo{}, a.changeOpenOrder(ctx, orderID, (*db.Order).AbandonUndo)
		}
	}
	billing, err := billingOf(orderID, added)
	if err != nil {
		return Undo{}, err
	}
	return Undo{Billing: billing, Round: record.Round}, a.changeOpenOrder(ctx, orderID, (*db.Order).BeginUndo)
}

// serviceIsOpen reports whether WHMCS has accepted the order or Freebit the line. If not, neither can any more.
func (a *Activities) serviceIsOpen(ctx context.Context, record db.Order) (bool, error) {
	_, accepted, err := a.acceptOrder(record.WHMCSClientID).happenedOrPrevent(ctx, a, orderWriteID(record, kindAcceptOrder))
	if err != nil {
		return false, err
	}
	if accepted {
		return true, nil
	}
	_, opened, err := a.activateSIM().happenedOrPrevent(ctx, a, orderWriteID(record, kindActivateSIM))
	return opened, err
}

// staffRelyOn reports whether staff, who have billed an order themselves, did so with the WHMCS order that was found.
func (a *Activities) staffRelyOn(ctx context.Context, orderID string, found effect) (bool, error) {
	order, err := a.deps.Salesforce.Order(ctx, orderID)
	if err != nil {
		return false, waitOutRefusedRead(errs.Ignore(err, salesforce.ErrNotFound))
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
	return a.changeOpenOrder(ctx, undo.Billing.Subject, func(record *db.Order) { record.FinishUndo(undo.Round) })
}

// BeginTopUpUndo stops a top-up from going forward, and learns what became of each of its writes.
func (a *Activities) BeginTopUpUndo(ctx context.Context, requestID string) (Undo, error) {
	if _, err := a.beginRequest(ctx, requestID); err != nil {
		return Undo{}, err
	}
	if _, err := a.deps.Store.UpdateRequest(ctx, requestID, func(request *db.Request) { request.Cancelling = true }); err != nil {
		return Undo{}, err
	}
	_, delivered, err := a.addQuota().happenedOrPrevent(ctx, a, requestWriteID(requestID, kindAddQuota))
	if err != nil {
		return Undo{}, err
	}
	if delivered {
		return Undo{TooLate: true}, nil
	}
	raised, happened, err := a.createInvoice().happenedOrPrevent(ctx, a, requestWriteID(requestID, kindCreateInvoice))
	if err != nil {
		return Undo{}, err
	}
	if !happened {
		return Undo{}, nil
	}
	// A charge in doubt must be settled first: cancelling its invoice would keep the money.
	_, _, err = a.capturePayment().happenedOrPrevent(ctx, a, requestWriteID(requestID, kindCapturePayment))
	return Undo{Billing: Billing{Subject: requestID, ClientID: raised.plan.ClientID, InvoiceID: raised.InvoiceID}}, err
}
