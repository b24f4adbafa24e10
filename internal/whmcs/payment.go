package whmcs

import (
	"context"
	"net/url"

	"github.com/kaitsu/kaitsu/internal/money"
)

type gatewayRow struct {
	Module text `json:"module"`
}

func (r gatewayRow) whole() bool { return r.Module != "" }

type gatewayList struct {
	Total    *number          `json:"totalresults"`
	Gateways list[gatewayRow] `json:"paymentmethods"`
}

func (l gatewayList) whole() bool { return l.Gateways.accountedFor(l.Total) }

// Gateways lists the active payment gateways by the names that orders and invoices take.
func (c *Client) Gateways(ctx context.Context) ([]string, error) {
	reply, err := call[gatewayList](ctx, c, "GetPaymentMethods", url.Values{})
	return convert(reply.Gateways, func(row gatewayRow) string { return string(row.Module) }), err
}

// CapturePayment charges the client's pay method for an invoice. It fails with ErrDeclined or
// ErrNotUnpaid. A repeat can charge twice: after an uncertain outcome, read the invoice.
func (c *Client) CapturePayment(ctx context.Context, invoiceID int) error {
	_, err := call[acknowledgement](ctx, c, "CapturePayment", byID("invoiceid", invoiceID))
	return err
}

// Credit is one entry in a client's credit balance.
type Credit struct {
	ID          int
	Description string
	// Amount is negative where credit was spent.
	Amount money.Yen
}

// AddCredit adds to a client's balance. A repeat adds again: put a marker in the description,
// and look for it in Credits.
func (c *Client) AddCredit(ctx context.Context, clientID int, amount money.Yen, description string) error {
	form := byID("clientid", clientID)
	form.Set("amount", numeral(amount))
	form.Set("description", description)
	_, err := call[acknowledgement](ctx, c, "AddCredit", form)
	return err
}

type creditRow struct {
	ID          number `json:"id"`
	Description text   `json:"description"`
	Amount      amount `json:"amount"`
}

func (r creditRow) whole() bool { return r.ID > 0 }

type creditList struct {
	Total   *number         `json:"totalresults"`
	Credits list[creditRow] `json:"credits"`
}

func (l creditList) whole() bool { return l.Credits.accountedFor(l.Total) }

// Credits lists the entries in a client's balance.
func (c *Client) Credits(ctx context.Context, clientID int) ([]Credit, error) {
	reply, err := call[creditList](ctx, c, "GetCredits", byID("clientid", clientID))
	return convert(reply.Credits, func(row creditRow) Credit {
		return Credit{ID: int(row.ID), Description: string(row.Description), Amount: money.Yen(row.Amount)}
	}), err
}
