package whmcssim_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func TestCallersAreTurnedAwayWith403(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{AccessKey: "key", DeniedActions: []string{"AddCredit"}, Readings: whmcssim.Readings{BanAfter: 2}})
	denial := func(action string, params ...string) string {
		status, body := w.post(action, params...)
		assert.Equal(t, http.StatusForbidden, status)
		return body.text("message")
	}

	assert.Equal(t, "Invalid IP 127.0.0.1", denial("GetProducts"))
	assert.Equal(t, `Invalid Permissions: API action "addcredit" is not allowed`, denial("AddCredit", "accesskey=key"))
	assert.Equal(t, "Authentication Failed", denial("GetProducts", "accesskey=key", "secret=wrong"))
	assert.Equal(t, "Command Not Found", w.refusal("Refund", "accesskey=key"))
	w.call("getproducts", "accesskey=key", "identifier=", "secret=", "username=id", "password=secret")

	denial("GetProducts", "accesskey=key", "secret=wrong")
	assert.Equal(t, "Invalid IP 127.0.0.1", denial("GetProducts", "accesskey=key"), "banned after two failed logins")
}

func TestRepliesAreXMLUnlessJSONIsAskedFor(t *testing.T) {
	t.Parallel()
	_, body := install(t, whmcssim.Config{}).post("GetProducts", "responsetype=")
	assert.Contains(t, body, "<result>success</result>")
}

func TestListsComeInEveryShape(t *testing.T) {
	t.Parallel()
	for shape, want := range map[whmcssim.ListShape]struct{ noOrders, noServices, firstOrder reply }{
		whmcssim.DocumentedLists: {`[]`, `""`, `[{`},
		whmcssim.KeyedLists:      {`{}`, `{}`, `{"0":{`},
		whmcssim.LoneObjects:     {`null`, `null`, `{"id":`},
		whmcssim.MissingLists:    {``, ``, `[{`},
	} {
		w := install(t, whmcssim.Config{Readings: whmcssim.Readings{Lists: shape}})
		client := w.addClient("a@example.com")
		assert.Equal(t, want.noOrders, w.call("GetOrders").at("orders"))
		assert.Equal(t, want.noServices, w.call("GetClientsProducts").at("products"))
		w.addOrder(client, "pid[0]="+vpn)
		assert.Equal(t, want.firstOrder, w.call("GetOrders").at("orders.order")[:len(want.firstOrder)])
	}
}

func TestListsArePagedBy25(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com")
	w.addOrder(w.addClient("b@example.com"), "pid[0]="+vpn)
	for range 27 {
		w.addOrder(client, "pid[0]="+vpn)
	}

	for action, total := range map[string]reply{"GetOrders": `27`, "GetInvoices": `27`, "GetClientsProducts": `"27"`} {
		page := func(start string) reply {
			return w.call(action, "userid="+client, "clientid="+client, "limitstart="+start)
		}
		assert.Equal(t, total, page("").at("totalresults"), action)
		assert.Equal(t, "25", page("").text("numreturned"), action)
		assert.Equal(t, "2", page("25").text("numreturned"), action)
		assert.Equal(t, "0", page("99").text("numreturned"), action)
	}
}

func TestFaultsCanAimAtOneClientByAnyOfItsIDs(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com")
	w.setCard(client, whmcssim.CardValid)
	mine, other := w.addOrder(client, "pid[0]="+vpn), w.addOrder(w.addClient("b@example.com"), "pid[0]="+vpn)
	require.NoError(t, w.board.Add(sim.Fault{System: sim.WHMCS, Mode: sim.Refuse, Match: " a@example.com client=" + client + ";"}))

	assert.Equal(t, "Payment Attempt Failed", w.refusal("CapturePayment", "invoiceid="+mine.text("invoiceid")))
	w.refusal("AcceptOrder", "orderid="+mine.text("orderid"))
	w.refusal("UpdateClientProduct", "serviceid="+mine.text("serviceids"))
	w.refusal("GetClientsDetails", "email=A@example.com")
	w.call("AcceptOrder", "orderid="+other.text("orderid"))

	w.board.Clear("")
	assert.Equal(t, "Unpaid", w.invoice(mine.text("invoiceid")).text("status"))
	assert.Equal(t, "Pending", w.order(mine.text("orderid")).text("status"))
}

func TestEverythingSurvivesARestart(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com", "customfields="+encoded(`a:1:{i:198;s:3:"C-1";}`))
	w.setCard(client, whmcssim.CardDeclining)
	w.setCard(client, whmcssim.CardValid)
	require.NoError(t, w.SetPrice(number(t, vpn), 2600))
	kept := w.addOrder(client, "pid[0]="+internet, "promocode=WELCOME10", "notes=kept")
	w.call("CapturePayment", "invoiceid="+kept.text("invoiceid"))
	w.call("AcceptOrder", "orderid="+kept.text("orderid"))
	w.call("AddCredit", "clientid="+client, "amount=550", "description=refund")
	deleted := w.addOrder(client, "pid[0]="+vpn).text("orderid")
	w.call("CancelOrder", "orderid="+deleted)
	w.call("DeleteOrder", "orderid="+deleted)
	everything := func() (replies []reply) {
		for _, action := range []string{
			"GetUsers", "GetClientsDetails", "GetPayMethods", "GetProducts", "GetPromotions",
			"GetOrders", "GetClientsProducts", "GetInvoices", "GetTransactions", "GetCredits",
		} {
			replies = append(replies, w.call(action, "clientid="+client))
		}
		return replies
	}
	before := everything()

	w.stop()
	w.start()

	assert.Equal(t, before, everything())
	assert.Equal(t, "A user already exists with that email address", w.refusal("AddClient", "email=a@example.com", "password2=x", "skipvalidation=1"))
	assert.Greater(t, w.addOrder(client, "pid[0]="+vpn).text("orderid"), deleted, "an id is never used twice")
}
