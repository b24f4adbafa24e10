package whmcssim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func (w *installed) topUpInvoice(clientID string, params ...string) (id string) {
	params = append(params, "userid="+clientID, "itemdescription1=1 GB <top-up>", "itemamount1=550")
	return w.call("CreateInvoice", params...).text("invoiceid")
}

func TestCaptureNeedsACardThatWorks(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com")
	id := w.topUpInvoice(client)
	assert.Equal(t, "0000-00-00 00:00:00", w.invoice(id).text("lastcaptureattempt"))

	for _, state := range []whmcssim.CardState{whmcssim.CardNone, whmcssim.CardDeclining} {
		w.setCard(client, state)
		assert.Equal(t, "Payment Attempt Failed", w.refusal("CapturePayment", "invoiceid="+id))
	}
	assert.Equal(t, "RemoteCreditCard", w.call("GetPayMethods", "clientid="+client).text("paymethods.0.type"))
	assert.Equal(t, "2027-01-15 10:00:00", w.invoice(id).text("lastcaptureattempt"))
	assert.Equal(t, reply(`""`), w.invoice(id).at("transactions"))

	w.setCard(client, whmcssim.CardValid)
	w.call("CapturePayment", "invoiceid="+id)
	assert.Equal(t, "Paid", w.invoice(id).text("status"))
	assert.Equal(t, "0.00", w.invoice(id).text("balance"))
	assert.Equal(t, "Invoice Not Found or Not Unpaid", w.refusal("CapturePayment", "invoiceid="+id))
}

func TestCancellingReturnsNoMoney(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com")
	placed := w.addOrder(client, "pid[0]="+vpn)
	id := placed.text("invoiceid")
	require.NoError(t, w.PayInvoice(number(t, id)))
	assert.Equal(t, "2027-02-15", w.services(client).text("0.nextduedate"))

	w.call("CancelOrder", "orderid="+placed.text("orderid"))
	assert.Equal(t, "Paid", w.invoice(id).text("status"))
	w.call("UpdateInvoice", "invoiceid="+id, "status=Cancelled")
	assert.Equal(t, "Cancelled", w.invoice(id).text("status"))
	assert.Equal(t, "2500.00", w.invoice(id).text("transactions.transaction.0.amountin"))
	assert.Equal(t, "0.00", w.call("GetClientsDetails", "clientid="+client).text("client.credit"))
	assert.ErrorContains(t, w.PayInvoice(number(t, id)), "Cancelled")
}

func TestCreditAddsUpAndPaysInvoices(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com")
	add := []string{"clientid=" + client, "description=refund", "amount=200.00"}
	w.call("AddCredit", add...)
	assert.Equal(t, "400.00", w.call("AddCredit", add...).text("newbalance"), "a repeat credits again")
	for _, sum := range []string{"-5", "1,100", "5.555", "¥5"} {
		assert.Equal(t, "Amount must be in decimal format: ### or ###.##", w.refusal("AddCredit", append(add, "amount="+sum)...))
	}

	invoice := w.invoice(w.topUpInvoice(client, "autoapplycredit=1"))
	assert.Equal(t, []string{"550.00", "400.00", "150.00"}, []string{invoice.text("subtotal"), invoice.text("credit"), invoice.text("total")})
	assert.Equal(t, "-400.00", w.call("GetCredits", "clientid="+client).text("credits.credit.2.amount"))
}

func TestTransactionsKeepTheBooks(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	id, other := w.topUpInvoice(w.addClient("a@example.com")), w.addClient("b@example.com")
	half := []string{"invoiceid=" + id, "paymentmethod=banktransfer", "amountin=275", "transid=T1"}

	w.call("AddTransaction", half...)
	assert.Equal(t, "Unpaid", w.invoice(id).text("status"))
	assert.Equal(t, "Transaction ID must be Unique", w.refusal("AddTransaction", half...))
	assert.Equal(t, "User ID does not own the given Invoice ID", w.refusal("AddTransaction", append(half, "userid="+other)...))
	w.call("AddTransaction", append(half, "transid=T2")...)
	assert.Equal(t, "Paid", w.invoice(id).text("status"))
	assert.Equal(t, "1", w.call("GetTransactions", "transid=T2").text("totalresults"))
}

func TestUpdateInvoiceEditsLines(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	id := w.topUpInvoice(w.addClient("a@example.com"), "duedate=2027-01-14")
	line := w.invoice(id).text("items.item.0.id")

	assert.Contains(t, w.refusal("UpdateInvoice", "invoiceid="+id, "itemamount["+line+"]=1"), "Missing Variables:")
	assert.Equal(t, "Invalid status Void", w.refusal("UpdateInvoice", "invoiceid="+id, "status=Void"))
	assert.Equal(t, "Invoice must be in Draft status to be published", w.refusal("UpdateInvoice", "invoiceid="+id, "publish=1"))
	for range 2 {
		w.call("UpdateInvoice", "invoiceid="+id, "newitemdescription[]=Fee", "newitemamount[]=100", "deletelineids[]="+line)
	}
	assert.Equal(t, "200.00", w.call("GetInvoices", "status=Overdue").text("invoices.invoice.0.total"))
}

func TestReadingsChangeHowInvoicesArePaid(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{Readings: whmcssim.Readings{
		ImmutableInvoices: true, CaptureSettlesLater: true, AcceptNeedsPayment: true, ApplyCreditToOrders: true,
	}})
	client := w.addClient("a@example.com")
	w.setCard(client, whmcssim.CardValid)
	w.call("AddCredit", "clientid="+client, "description=gift", "amount=500")
	placed := w.addOrder(client, "pid[0]="+vpn)
	id := placed.text("invoiceid")

	assert.Equal(t, "2000.00", w.invoice(id).text("balance"))
	w.refusal("UpdateInvoice", "invoiceid="+id, "status=Cancelled")
	w.call("CapturePayment", "invoiceid="+id)
	assert.Equal(t, "Payment Pending", w.invoice(id).text("status"))
	w.refusal("AcceptOrder", "orderid="+placed.text("orderid"))
	require.NoError(t, w.PayInvoice(number(t, id)))
	w.call("AcceptOrder", "orderid="+placed.text("orderid"))
}
