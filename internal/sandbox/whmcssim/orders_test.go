package whmcssim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func TestAnOrderBecomesServicesAndAnInvoice(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com")
	placed := w.addOrder(client, "notes=sfOrderId=801",
		"pid[0]="+internet, "billingcycle[0]=annually", "configoptions[0]="+encoded(`a:1:{i:11;i:103;}`),
		"customfields[0]="+encoded(`a:1:{i:1010;s:3:"801";}`), "pid[1]="+installation, "billingcycle[1]=onetime")

	plan, fee := w.services(client).at("0"), w.services(client).at("1")
	assert.Equal(t, fee.text("id")+","+plan.text("id"), placed.text("serviceids"), "not in line order")
	assert.Equal(t, "Monthly", plan.text("billingcycle"), "an unpriced cycle falls back")
	assert.Equal(t, "PPPoE", plan.text("configoptions.configoption.0.value"))
	assert.Equal(t, "801", plan.text("customfields.customfield.0.value"))
	assert.Equal(t, "One Time", fee.text("billingcycle"))
	assert.Equal(t, "0000-00-00", fee.text("nextduedate"))
	assert.Equal(t, "27600.00", w.invoice(placed.text("invoiceid")).text("total"))
	assert.Equal(t, "sfOrderId=801", w.order(placed.text("orderid")).text("notes"))

	w.call("AcceptOrder", "orderid="+placed.text("orderid"))
	assert.Equal(t, "Active", w.services(client).text("0.status"))
	for _, action := range []string{"AcceptOrder", "CancelOrder"} {
		assert.Equal(t, "Order ID not found or Status not Pending", w.refusal(action, "orderid="+placed.text("orderid")))
	}
	assert.Contains(t, w.refusal("DeleteOrder", "orderid="+placed.text("orderid")), "must be in Cancelled or Fraud")
	w.call("PendingOrder", "orderid="+placed.text("orderid"))
	assert.Equal(t, "Pending", w.services(client).text("0.status"))
}

func TestARepeatedOrderBillsTwiceAndMayLoseItsNotes(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com")
	require.NoError(t, w.board.Add(sim.Fault{System: sim.WHMCS, Mode: sim.DropNotes, Count: 1}))
	first, second := w.addOrder(client, "pid[]="+vpn, "notes=mark"), w.addOrder(client, "pid[]="+vpn, "notes=mark")

	assert.Equal(t, "2", w.call("GetInvoices", "userid="+client).text("totalresults"))
	assert.Empty(t, w.order(first.text("orderid")).text("notes"))
	assert.Equal(t, "mark", w.order(second.text("orderid")).text("notes"))
}

func TestAddOrderRefuses(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client, closed := w.addClient("a@example.com"), w.addClient("b@example.com")
	w.call("UpdateClient", "clientid="+closed, "status=Closed")
	for param, want := range map[string]string{
		"clientid=99":          "Client ID Not Found",
		"clientid=" + closed:   "Unable to add order when client status is Closed",
		"paymentmethod=":       "Invalid Payment Method. Valid options include stripe,banktransfer",
		"pid[0]=9999":          "No items added to cart so order cannot proceed",
		"billingcycle=monthly": "Expecting parameter 'billingcycle' to be an array",
	} {
		assert.Equal(t, want, w.refusal("AddOrder", "clientid="+client, "paymentmethod=stripe", "pid[0]="+vpn, param))
	}
	assert.Equal(t, "0", w.call("GetOrders").text("totalresults"))
}

func TestAPromoCodeThatDoesNotApplyIsIgnored(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client, vpnOnly := w.addClient("a@example.com"), []int{number(t, vpn)}
	for _, p := range []whmcssim.Promotion{
		{Code: "LASTDAY", AppliesTo: vpnOnly, Start: "2027-01-15", Expiry: "2027-01-15"},
		{Code: "ONCE", AppliesTo: vpnOnly, MaxUses: 1},
		{Code: "LAPSED", AppliesTo: vpnOnly, Expiry: "2027-01-14"},
		{Code: "EARLY", AppliesTo: vpnOnly, Start: "2027-01-16"},
		{Code: "YEARLY", AppliesTo: vpnOnly, Cycles: []string{"Annually"}},
		{Code: "BUNDLE", AppliesTo: vpnOnly, Requires: []int{number(t, internet)}},
		{Code: "OTHER"},
	} {
		p.Yen = 500
		require.NoError(t, w.PutPromotion(p))
	}
	billed := func(params ...string) string {
		return w.invoice(w.addOrder(client, append(params, "pid[0]="+vpn)...).text("invoiceid")).text("total")
	}

	assert.Equal(t, "2250.00", billed("promocode=welcome10"))
	assert.Equal(t, "2000.00", billed("promocode=LASTDAY"))
	assert.Equal(t, "2000.00", billed("promocode=ONCE"))
	assert.Equal(t, "2000.00", billed("promocode=OTHER", "promooverride=1"))
	for _, code := range []string{"ONCE", "LAPSED", "EARLY", "YEARLY", "BUNDLE", "OTHER", "UNKNOWN"} {
		assert.Equal(t, "2500.00", billed("promocode="+code), code)
	}
	assert.Equal(t, reply(`10`), w.call("GetPromotions", "code=WELCOME10").at("promotions.promotion.0.value"))
}

func TestReadingsChangeWhatIsUndocumented(t *testing.T) {
	t.Parallel()
	type outcome struct{ recurring, freeInvoice, firstListed, accepted, cancelledInvoice string }
	observe := func(readings whmcssim.Readings) outcome {
		w := install(t, whmcssim.Config{Readings: readings})
		client := w.addClient("a@example.com")
		free, billed := w.addOrder(client, "pid[0]="+vpn, "priceoverride[0]=0"), w.addOrder(client, "pid[0]="+vpn)
		w.call("AcceptOrder", "orderid="+free.text("orderid"))
		w.call("CancelOrder", "orderid="+billed.text("orderid"))
		return outcome{
			w.services(client).text("0.recurringamount"), free.text("invoiceid"), w.call("GetOrders").text("orders.order.0.status"),
			w.services(client).text("0.status"), w.invoice(billed.text("invoiceid")).text("status"),
		}
	}

	assert.Equal(t, outcome{"0.00", "0", "Cancelled", "Active", "Cancelled"}, observe(whmcssim.Readings{}))
	assert.Equal(t, outcome{"2500.00", "5001", "Active", "Pending", "Unpaid"}, observe(whmcssim.Readings{
		OverrideFirstPaymentOnly: true, InvoiceFreeOrders: true, OldestOrdersFirst: true,
		AcceptLeavesServicesPending: true, CancelLeavesInvoiceUnpaid: true,
	}))
}

func TestAdminOnlyFieldsAreNotOnTheOrderForm(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client, iccid := w.addClient("a@example.com"), encoded(`a:1:{i:2012;s:4:"5676";}`)
	assert.NotContains(t, w.call("GetProducts", "pid=201"), "ICCID")

	service := w.addOrder(client, "pid[0]=201", "customfields[0]="+iccid).text("serviceids")
	assert.JSONEq(t, `{"id":"2012","name":"ICCID","value":""}`, w.services(client).text("0.customfields.customfield.2"))

	w.call("UpdateClientProduct", "serviceid="+service, "notes=first")
	w.call("UpdateClientProduct", "serviceid="+service, "notes=second", "customfields="+iccid)
	assert.Equal(t, "5676", w.services(client).text("0.customfields.customfield.2.value"))
	assert.Equal(t, "second", w.services(client).text("0.notes"))
	assert.Equal(t, "0", w.call("GetClientsProducts", "serviceid="+service, "clientid="+w.addClient("b@example.com")).text("totalresults"))
}

func TestAOneTimePriceSitsInMonthly(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	require.NoError(t, w.SetPrice(number(t, installation), 23000))
	assert.ErrorIs(t, w.SetPrice(9999, 1), whmcssim.ErrNotFound)

	product := w.call("GetProducts", "pid="+installation).at("products.product.0")
	assert.Equal(t, "onetime", product.text("paytype"))
	assert.Equal(t, "23000.00", product.text("pricing.JPY.monthly"))
	assert.Equal(t, "-1.00", product.text("pricing.JPY.annually"))
}
