package whmcs_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func (w installation) bill(t *testing.T, clientID int) int {
	t.Helper()
	id, err := w.CreateInvoice(t.Context(), whmcs.NewInvoice{
		ClientID: clientID, Gateway: whmcssim.Gateway, Description: "1 GB & more", Amount: 550, Notes: "topup-1", Date: "2030-01-05",
	})
	require.NoError(t, err)
	return id
}

func TestInvoiceFromDeclinedToPaid(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		ctx, clientID := t.Context(), w.signUp(t, "hanako@example.com")
		id := w.bill(t, clientID)
		read := func() whmcs.Invoice {
			invoice, err := w.Invoice(ctx, id)
			require.NoError(t, err)
			return invoice
		}
		unpaid := read()
		assert.Equal(t, whmcs.InvoiceUnpaid, unpaid.Status)
		assert.Equal(t, money.Yen(550), unpaid.Balance)
		assert.Equal(t, calendar.Date("2030-01-05"), unpaid.DueDate)
		assert.Empty(t, unpaid.PaidDate)
		require.Len(t, unpaid.Items, 1)
		assert.Equal(t, "1 GB & more", unpaid.Items[0].Description)

		require.NoError(t, w.sim.SetCard(clientID, whmcssim.CardDeclining))
		requireRefused(t, w.CapturePayment(ctx, id), whmcs.ErrDeclined)
		assert.Zero(t, read().Received())

		require.NoError(t, w.sim.SetCard(clientID, whmcssim.CardValid))
		require.NoError(t, w.CapturePayment(ctx, id))
		requireRefused(t, w.CapturePayment(ctx, id), whmcs.ErrNotUnpaid)
		assert.Equal(t, whmcs.InvoicePaid, read().Status)

		require.NoError(t, w.CancelInvoice(ctx, id))
		assert.Equal(t, whmcs.InvoiceCancelled, read().Status)
		assert.Equal(t, money.Yen(550), read().Received(), "cancelling gives nothing back")

		_, err := w.Invoice(ctx, id+1)
		requireRefused(t, err, whmcs.ErrNotFound)
	})
}

func TestSixtyInvoicesAreAllListed(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	clientID := w.signUp(t, "hanako@example.com")
	w.bill(t, w.signUp(t, "taro@example.com"))
	var newest int
	for range 60 {
		newest = w.bill(t, clientID)
	}
	invoices, err := w.Invoices(t.Context(), clientID)
	require.NoError(t, err)
	require.Len(t, invoices, 60)
	assert.Equal(t, newest, invoices[0].ID)
	assert.Equal(t, "topup-1", invoices[0].Notes)
}

func TestCredits(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		clientID := w.signUp(t, "hanako@example.com")
		credits, err := w.Credits(t.Context(), clientID)
		require.NoError(t, err)
		assert.Empty(t, credits)

		require.NoError(t, w.AddCredit(t.Context(), clientID, 22800, "Refund 'undo-1'"))
		credits, err = w.Credits(t.Context(), clientID)
		require.NoError(t, err)
		require.Len(t, credits, 1)
		assert.Equal(t, whmcs.Credit{ID: credits[0].ID, Description: "Refund 'undo-1'", Amount: 22800}, credits[0])
	})
}

func TestReceivedCountsCreditAndRefunds(t *testing.T) {
	t.Parallel()
	invoice, err := succeeding(t, `"invoiceid":"5","userid":1,"status":"Cancelled","credit":"100.00","transactions":{"transaction":[
		{"id":1,"amountin":"1000.00","amountout":"0.00"},{"id":2,"amountin":"0.00","amountout":"300.00"}]}`).Invoice(t.Context(), 5)
	require.NoError(t, err)
	assert.Equal(t, money.Yen(800), invoice.Received())
	assert.Equal(t, "5", invoice.Number)
}

func TestAmountForms(t *testing.T) {
	t.Parallel()
	for total, want := range map[string]money.Yen{
		`"1100.00"`: 1100, `1100`: 1100, `"¥22,800 JPY"`: 22800, `"-550.00"`: -550,
		`"1234.49"`: 1234, `"1234.50"`: 1235, `""`: 0, `null`: 0,
	} {
		invoice, err := succeeding(t, `"invoiceid":5,"userid":1,"status":"Paid","total":`+total).Invoice(t.Context(), 5)
		require.NoError(t, err, total)
		assert.Equal(t, want, invoice.Total, total)
	}
	_, err := succeeding(t, `"invoiceid":5,"userid":1,"status":"Paid","total":"$15.95 USD"`).Invoice(t.Context(), 5)
	assert.Error(t, err, "dollars are not yen")
}

func TestOnlyMoneyCountsAsReceived(t *testing.T) {
	t.Parallel()
	for row, want := range map[string]struct {
		received money.Yen
		unknown  bool
	}{
		`"gateway":"stripe"`:                                      {received: 550},
		`"gateway":"stripe","type":"gateway_funds_in"`:            {received: 550},
		`"gateway":"","type":"invoice_credit_applied"`:            {received: 550},
		`"gateway":"","type":"invoice_billing_adjustment_credit"`: {},
		`"gateway":"","billingnoteid":"4"`:                        {},
		`"gateway":"stripe","type":"loyalty_points"`:              {unknown: true},
		`"gateway":""`: {unknown: true},
	} {
		reply := `"invoiceid":1,"userid":1,"status":"Cancelled","transactions":[{"id":1,"amountin":"550.00",` + row + `}]`
		invoice, err := succeeding(t, reply).Invoice(t.Context(), 1)
		require.NoError(t, err)
		unknown := invoice.Doubtful() == 550
		assert.Equal(t, want.received, invoice.Received(), row)
		assert.Equal(t, want.unknown, unknown, row)
	}
}

func TestACardLastsToTheEndOfItsMonth(t *testing.T) {
	t.Parallel()
	now := time.Now().UTC()
	for expiry, want := range map[string]bool{
		now.Format("01/06"):                           true,
		now.AddDate(0, 0, -now.Day()).Format("01/06"): false,
		"12/99": true,
		"":      true,
	} {
		has, err := succeeding(t, `"paymethods":[{"id":1,"expiry_date":"`+expiry+`"}]`).HasPayMethod(t.Context(), 1)
		require.NoError(t, err)
		assert.Equal(t, want, has, expiry)
	}
}
