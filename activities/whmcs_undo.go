package activities

import (
	"context"
	"fmt"
	"strings"

	"github.com/kaitsu/kaitsu/db"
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
)

func (b Billing) writeKey(kind string, id int) writeKey {
	return writeKey{db.WHMCSWriteID(kind, id), b.Subject, clientWriter(b.ClientID)}
}

// CancelOrder cancels a pending WHMCS order.
func (a *Activities) CancelOrder(ctx context.Context, billing Billing) error {
	gone := func(order whmcs.Order) bool {
		return order.ID == 0 || order.Status == whmcs.OrderCancelled || order.Status == whmcs.OrderFraud
	}
	_, err := a.movePendingOrder(kindCancelOrder, a.deps.WHMCS.CancelOrder, gone).
		once(ctx, a, billing.writeKey(kindCancelOrder, billing.WHMCSOrderID), planned(billing.WHMCSOrderID))
	return refusedAs(ordering.CodeUndoFailed, fmt.Sprintf("WHMCS order %d and invoice %d are left", billing.WHMCSOrderID, billing.InvoiceID), err)
}

// CancelInvoice cancels an invoice if it is still open, and returns what the customer had paid on it.
func (a *Activities) CancelInvoice(ctx context.Context, billing Billing) (money.Yen, error) {
	left := fmt.Sprintf("WHMCS invoice %d is left", billing.InvoiceID)
	invoice, err := a.closeInvoice(ctx, billing)
	if err != nil {
		return 0, refusedAs(ordering.CodeUndoFailed, left, ignore(err, whmcs.ErrNotFound))
	}
	switch {
	case isOpen(invoice), invoice.Status == whmcs.InvoicePaymentPending:
		return 0, ordering.Fail(ordering.CodeUndoFailed, "%s, as %s.", left, invoice.Status)
	case invoice.Status == whmcs.InvoiceRefunded:
		return 0, nil
	case invoice.Status == whmcs.InvoicePaid && len(invoice.Transactions) == 0:
		// Staff can mark an invoice paid with no transaction to show for it.
		return max(invoice.Received(), invoice.Total), nil
	}
	return max(invoice.Received(), 0), nil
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
		return invoice, ignore(err, errOvertaken)
	}
	// It could have been paid up to the moment it was cancelled.
	return a.deps.WHMCS.Invoice(ctx, billing.InvoiceID)
}

// cancelInvoice needs no look-up of its own: the invoice is read before each send.
func (a *Activities) cancelInvoice() vendorWrite[int] {
	return vendorWrite[int]{
		kind: kindCancelInvoice, settle: a.deps.Waits.SettleTime,
		send: func(ctx context.Context, id int) (effect, error) {
			return effect{}, a.deps.WHMCS.CancelInvoice(ctx, id)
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
		ClientID: billing.ClientID, Amount: in.Amount, Mark: fmt.Sprintf("kaitsu-invoice-%d-credit", billing.InvoiceID),
	}))
	return refusedAs(ordering.CodeUndoFailed, fmt.Sprintf("%s paid on WHMCS invoice %d is still owed to client %d. A retry credits it; if you repay it yourself, mark the invoice Refunded first", in.Amount, billing.InvoiceID, billing.ClientID), err)
}

func (a *Activities) addCredit() vendorWrite[creditPlan] {
	return vendorWrite[creditPlan]{
		kind: kindAddCredit, settle: a.deps.Waits.SettleTime,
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
