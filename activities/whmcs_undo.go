package activities

import (
	"context"
	"fmt"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// These writes are keyed by WHMCS's own ids, so an order, a top-up and a twin all undo alike,
// and one invoice is credited once whoever asks.
const (
	kindCancelOrder   = db.CancelOrderWrite
	kindCancelInvoice = "cancel-invoice"
	kindAddCredit     = "add-credit"
	// kindDoubtfulPayment is no write of Kaitsu's: its entry holds a person's answer about an invoice.
	kindDoubtfulPayment = "doubtful-payment"
)

func (b Billing) writeKey(kind string, id int) writeKey {
	return writeKey{db.WHMCSWriteID(kind, id), b.Subject, clientWriter(b.ClientID)}
}

// CancelOrder cancels a pending WHMCS order.
func (a *Activities) CancelOrder(ctx context.Context, billing Billing) error {
	gone := func(order whmcs.Order) bool {
		return order.ID == 0 || isCalledOff(order)
	}
	_, err := a.movePendingOrder(kindCancelOrder, billing.ClientID, a.deps.WHMCS.CancelOrder, gone).
		once(ctx, a, billing.writeKey(kindCancelOrder, billing.WHMCSOrderID), planned(billing.WHMCSOrderID))
	return refusedAs(ordering.CodeUndoFailed, fmt.Sprintf("WHMCS order %d and invoice %d are left", billing.WHMCSOrderID, billing.InvoiceID), err)
}

// CancelInvoice cancels an invoice if it is still open, and returns what the customer had paid on it.
func (a *Activities) CancelInvoice(ctx context.Context, billing Billing) (money.Yen, error) {
	cancelByHand := fmt.Sprintf("WHMCS invoice %d is left open, and would be collected. Cancel invoice %[1]d in WHMCS's admin area", billing.InvoiceID)
	invoice, err := a.closeInvoice(ctx, billing)
	if err != nil {
		return 0, refusedAs(ordering.CodeUndoFailed, cancelByHand, errs.Ignore(err, whmcs.ErrNotFound))
	}
	switch {
	case isOpen(invoice):
		return 0, ordering.Fail(ordering.CodeUndoFailed, "%s.", cancelByHand)
	case invoice.Status == whmcs.InvoicePaymentPending:
		return 0, ordering.Fail(ordering.CodeUndoFailed, "WHMCS invoice %d is left, as %s.", invoice.ID, invoice.Status)
	case invoice.Status == whmcs.InvoiceRefunded:
		return 0, nil
	}
	confirmed, err := a.confirmedByAPerson(ctx, billing, invoice.Doubtful())
	if err != nil {
		return 0, err
	}
	return max(invoice.Received()+confirmed, 0), nil
}

// confirmedByAPerson asks whether money stands behind an amount on an invoice, and returns the amount
// if it does. The question is journalled as a write in doubt, so it is answered with resolve, once.
func (a *Activities) confirmedByAPerson(ctx context.Context, billing Billing, doubtful money.Yen) (money.Yen, error) {
	if doubtful == 0 {
		return 0, nil
	}
	question := ordering.Fail(ordering.CodeOutcomeUnknown,
		"WHMCS invoice %d shows %s with no payment behind it that Kaitsu knows. Was that money received? If you resolve as happened, it is credited.", billing.InvoiceID, doubtful)
	payment := vendorWrite[money.Yen]{
		kind: kindDoubtfulPayment,
		find: func(context.Context, money.Yen) ([]effect, error) { return nil, question },
	}
	key := billing.writeKey(kindDoubtfulPayment, billing.InvoiceID)
	if err := payment.markInDoubt(ctx, a, key, doubtful); err != nil {
		return 0, err
	}
	_, received, err := payment.happened(ctx, a, key.id)
	if asFailure(err) != nil {
		return 0, question
	}
	if err != nil {
		return 0, err
	}
	if !received {
		return 0, nil
	}
	return doubtful, nil
}

// closeInvoice cancels an invoice if it is open, and returns it as it then stands.
func (a *Activities) closeInvoice(ctx context.Context, billing Billing) (whmcs.Invoice, error) {
	var invoice whmcs.Invoice
	_, err := a.cancelInvoice().once(ctx, a, billing.writeKey(kindCancelInvoice, billing.InvoiceID), func(ctx context.Context) (next intent[int], err error) {
		invoice, err = a.deps.WHMCS.Invoice(ctx, billing.InvoiceID)
		if err != nil {
			return next, err
		}
		if !isOpen(invoice) {
			return next, errOvertaken
		}
		return intent[int]{Plan: billing.InvoiceID}, nil
	})
	if err != nil {
		return invoice, errs.Ignore(err, errOvertaken)
	}
	// It could have been paid up to the moment it was cancelled.
	return a.deps.WHMCS.Invoice(ctx, billing.InvoiceID)
}

func (a *Activities) cancelInvoice() vendorWrite[int] {
	return vendorWrite[int]{
		kind: kindCancelInvoice, settle: a.deps.Waits.SettleTime,
		send: func(ctx context.Context, id int) (effect, error) {
			return effect{}, a.deps.WHMCS.CancelInvoice(ctx, id)
		},
		find: func(ctx context.Context, id int) ([]effect, error) {
			invoice, err := a.deps.WHMCS.Invoice(ctx, id)
			if err != nil {
				return nil, errs.Ignore(err, whmcs.ErrNotFound)
			}
			if invoice.Status != whmcs.InvoiceCancelled {
				return nil, nil
			}
			return []effect{{}}, nil
		},
	}
}

func isOpen(invoice whmcs.Invoice) bool {
	return invoice.Status == whmcs.InvoiceUnpaid || invoice.Status == whmcs.InvoiceDraft || invoice.Status == whmcs.InvoiceCollections
}

// CreditInput is money to give back for an invoice.
type CreditInput struct {
	Billing Billing   `json:"billing"`
	Amount  money.Yen `json:"amount"`
}

type creditPlan struct {
	ClientID int       `json:"clientId"`
	Amount   money.Yen `json:"amount"`
	Mark     string    `json:"mark"`
}

// AddCredit puts a paid invoice's amount on the customer's balance. WHMCS has no refund call.
func (a *Activities) AddCredit(ctx context.Context, in CreditInput) error {
	billing := in.Billing
	_, err := a.addCredit().once(ctx, a, billing.writeKey(kindAddCredit, billing.InvoiceID), planned(creditPlan{
		ClientID: billing.ClientID, Amount: in.Amount, Mark: whmcs.CreditMark(billing.InvoiceID),
	}))
	return refusedAs(ordering.CodeUndoFailed, fmt.Sprintf("%s paid on WHMCS invoice %d is still owed to client %d. A retry credits it; if you repay it yourself, mark the invoice Refunded first", in.Amount, billing.InvoiceID, billing.ClientID), err)
}

func (a *Activities) addCredit() vendorWrite[creditPlan] {
	return vendorWrite[creditPlan]{
		kind: kindAddCredit, settle: a.deps.Waits.SettleTime, looksFirst: true,
		send: func(ctx context.Context, plan creditPlan) (effect, error) {
			return effect{}, a.deps.WHMCS.AddCredit(ctx, plan.ClientID, plan.Amount, "Returned for a purchase that could not be completed "+plan.Mark)
		},
		find: func(ctx context.Context, plan creditPlan) (found []effect, err error) {
			credits, err := a.deps.WHMCS.Credits(ctx, plan.ClientID)
			for _, credit := range credits {
				if strings.Contains(credit.Description, plan.Mark) {
					found = append(found, effect{})
				}
			}
			return found, err
		},
		twin: func(_ context.Context, plan creditPlan, _ effect) (Twin, error) {
			return Twin{Description: fmt.Sprintf("a credit of %s to WHMCS client %d", plan.Amount, plan.ClientID)}, nil
		},
	}
}
