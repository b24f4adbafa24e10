package activities

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const (
	kindCreateInvoice  = "create-invoice"
	kindCapturePayment = "capture-payment"
)

// CreateInvoice raises a top-up's invoice, and returns its id.
func (a *Activities) CreateInvoice(ctx context.Context, requestID string) (int, error) {
	request, user, err := a.beginUsersRequest(ctx, requestID)
	if err != nil {
		return 0, err
	}
	key := writeKey{requestWriteID(requestID, kindCreateInvoice), requestID, clientWriter(user.WHMCSClientID)}
	raised, err := a.createInvoice().once(ctx, a, key, func(ctx context.Context) (next intent[whmcs.NewInvoice], err error) {
		if err := a.stillWanted(ctx, request.ID); err != nil {
			return next, err
		}
		if err := a.checkLineBeforeCharging(ctx, request); err != nil {
			return next, err
		}
		next.Plan = whmcs.NewInvoice{
			ClientID: user.WHMCSClientID, Description: request.Input.TopUp.Name, Amount: request.Input.TopUp.Price,
			Notes: whmcs.TopUpMark + requestID, Date: a.today(),
		}
		next.Plan.Gateway, err = a.gatewayForTopUp(ctx, user)
		return next, err
	})
	if err != nil {
		return 0, err
	}
	_, err = a.deps.Store.UpdateRequest(ctx, requestID, func(request *db.Request) { request.Result.InvoiceID = raised.InvoiceID })
	return raised.InvoiceID, err
}

// gatewayForTopUp is one that keeps a pay method of the client's. WHMCS charges an invoice through the
// invoice's own gateway, so on a client's default of bank transfer every charge would fail.
func (a *Activities) gatewayForTopUp(ctx context.Context, user db.User) (string, error) {
	profile, err := a.clientInYen(ctx, user)
	if err != nil {
		return "", err
	}
	methods, err := a.deps.WHMCS.PayMethods(ctx, user.WHMCSClientID)
	if err != nil {
		return "", err
	}
	if len(methods) == 0 {
		return "", ordering.Fail(ordering.CodePaymentDeclined, "WHMCS client %d no longer has a pay method.", user.WHMCSClientID)
	}
	chosen := methods[0]
	for _, method := range methods {
		if method.Gateway == profile.DefaultGateway {
			chosen = method
		}
	}
	return cmp.Or(chosen.Gateway, a.deps.Business.Gateway), nil
}

func (a *Activities) createInvoice() vendorWrite[whmcs.NewInvoice] {
	invoiceEffect := func(id int) effect { return effect{ID: strconv.Itoa(id), InvoiceID: id} }
	return vendorWrite[whmcs.NewInvoice]{
		kind: kindCreateInvoice, settle: a.deps.Waits.SettleTime, looksFirst: true,
		send: func(ctx context.Context, plan whmcs.NewInvoice) (effect, error) {
			id, err := a.deps.WHMCS.CreateInvoice(ctx, plan)
			return invoiceEffect(id), err
		},
		find: func(ctx context.Context, plan whmcs.NewInvoice) (found []effect, err error) {
			invoices, err := a.deps.WHMCS.Invoices(ctx, plan.ClientID)
			for _, invoice := range invoices {
				if strings.Contains(invoice.Notes, plan.Notes) && invoice.Status != whmcs.InvoiceCancelled {
					found = append(found, invoiceEffect(invoice.ID))
				}
			}
			return found, err
		},
		fromResolution: func(context.Context, whmcs.NewInvoice, ordering.Resolution) (effect, error) {
			return effect{}, ordering.Fail(ordering.CodeOutcomeUnknown, "cancel the top-up's invoices in WHMCS, then resolve with happened false")
		},
		twin: func(_ context.Context, plan whmcs.NewInvoice, twin effect) (Twin, error) {
			return Twin{Description: "WHMCS invoice " + twin.ID, Billing: Billing{ClientID: plan.ClientID, InvoiceID: twin.InvoiceID}}, nil
		},
	}
}

// CapturePayment charges the customer's card for a top-up's invoice.
func (a *Activities) CapturePayment(ctx context.Context, requestID string) error {
	request, user, err := a.beginUsersRequest(ctx, requestID)
	if err != nil {
		return err
	}
	key := writeKey{requestWriteID(requestID, kindCapturePayment), requestID, clientWriter(user.WHMCSClientID)}
	_, err = a.capturePayment().once(ctx, a, key, func(ctx context.Context) (intent[int], error) {
		return intent[int]{Plan: request.Result.InvoiceID}, a.checkTopUpInvoice(ctx, request, user.WHMCSClientID)
	})
	// Only the gateway's "no" may send the customer to check their card.
	if errors.Is(err, whmcs.ErrDeclined) {
		return refusedAs(ordering.CodePaymentDeclined, "charge the card", err)
	}
	return refusedAs(ordering.CodeBillingRejected, "charge the card", err)
}

// checkTopUpInvoice keeps a card from being charged for more than the top-up's price, as with tax on top.
func (a *Activities) checkTopUpInvoice(ctx context.Context, request db.Request, clientID int) error {
	invoice, err := a.listedInvoice(ctx, clientID, request.Result.InvoiceID)
	if err != nil {
		return err
	}
	if err := checkCurrency(clientID, invoice.Currency); err != nil {
		return err
	}
	if err := checkCost(invoice, request.Input.TopUp.Price); err != nil {
		return err
	}
	return a.stillWanted(ctx, request.ID)
}

func (a *Activities) capturePayment() vendorWrite[int] {
	// An invoice that is not Paid proves nothing: the gateway may have charged without WHMCS hearing
	// of it. So this look-up never says "not found", and a capture with no reply is never sent again.
	find := func(ctx context.Context, invoiceID int) ([]effect, error) {
		invoice, err := a.deps.WHMCS.Invoice(ctx, invoiceID)
		if err != nil {
			return nil, err
		}
		if !charged(invoice) {
			return nil, ordering.Fail(ordering.CodeOutcomeUnknown, "WHMCS invoice %d is %s, and only the payment gateway can say whether the card was charged", invoiceID, invoice.Status)
		}
		return []effect{{}}, nil
	}
	return vendorWrite[int]{
		kind: kindCapturePayment, settle: a.deps.Waits.SettleTime, settlesAfter503: true, confirmsSuccess: true, find: find,
		send: func(ctx context.Context, invoiceID int) (effect, error) {
			err := a.deps.WHMCS.CapturePayment(ctx, invoiceID)
			if !errors.Is(err, whmcs.ErrNotUnpaid) {
				return effect{}, err
			}
			// Nothing was charged just now. The customer may have paid it in WHMCS first.
			invoice, readErr := a.deps.WHMCS.Invoice(ctx, invoiceID)
			if readErr != nil {
				return effect{}, readErr
			}
			if charged(invoice) {
				return effect{}, nil
			}
			return effect{}, err
		},
		// An operator's word is not enough: WHMCS would go on to collect an invoice that it takes for unpaid.
		fromResolution: func(ctx context.Context, invoiceID int, _ ordering.Resolution) (effect, error) {
			invoice, err := a.deps.WHMCS.Invoice(ctx, invoiceID)
			if err != nil {
				return effect{}, err
			}
			if !charged(invoice) {
				return effect{}, ordering.Fail(ordering.CodeOutcomeUnknown, "the card was charged, but WHMCS invoice %d is %s: add the gateway's payment to it, or WHMCS will charge again, and then retry", invoiceID, invoice.Status)
			}
			return effect{}, nil
		},
	}
}

// charged includes a payment that the gateway has taken and will settle later, as a bank debit does.
func charged(invoice whmcs.Invoice) bool {
	return invoice.Status == whmcs.InvoicePaid || invoice.Status == whmcs.InvoicePaymentPending
}
