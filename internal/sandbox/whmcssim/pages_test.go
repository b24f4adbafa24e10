package whmcssim_test

import (
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

const cardsPath = "index.php?rp=/account/paymentmethods"

type browser struct {
	t      *testing.T
	client http.Client
}

func (w *installed) browser() *browser {
	jar, err := cookiejar.New(nil)
	require.NoError(w.t, err)
	return &browser{t: w.t, client: http.Client{Jar: jar, Transport: w.server.Client().Transport}}
}

func (w *installed) link(clientID, path string) string {
	return w.call("CreateSsoToken", "client_id="+clientID, "destination=sso:custom_redirect", "sso_redirect_path="+path).text("redirect_url")
}

func (b *browser) open(address string, wantStatus int) string {
	b.t.Helper()
	resp, err := b.client.Get(address)
	require.NoError(b.t, err)
	assert.Equal(b.t, wantStatus, resp.StatusCode, address)
	return read(b.t, resp)
}

func (b *browser) submit(address string, form url.Values) string {
	b.t.Helper()
	resp, err := b.client.PostForm(address, form)
	require.NoError(b.t, err)
	return read(b.t, resp)
}

func TestASignOnLinkWorksOnceAndForAMinute(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client := w.addClient("a@example.com")
	used, stale := w.link(client, cardsPath), w.link(client, cardsPath)

	w.browser().open(w.url+"/"+cardsPath, http.StatusForbidden)
	assert.Contains(t, w.browser().open(used, http.StatusOK), `href="http://portal.example.com/"`)
	w.browser().open(used, http.StatusForbidden)
	w.elapsed.Add(int64(time.Minute))
	w.browser().open(stale, http.StatusForbidden)

	assert.Equal(t, "Invalid client_id", w.refusal("CreateSsoToken", "client_id=99"))
	for _, path := range []string{"", "https://example.com/", "//example.com/"} {
		assert.Equal(t, "Invalid destination", w.refusal("CreateSsoToken", "client_id="+client, "destination=sso:custom_redirect", "sso_redirect_path="+path))
	}
}

func TestACustomerAddsACardAndPays(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	client, b := w.addClient("a@example.com"), w.browser()
	id := w.topUpInvoice(client)
	cards, invoice := w.url+"/"+cardsPath, w.url+"/viewinvoice.php?id="+id

	assert.Contains(t, b.open(w.link(client, "viewinvoice.php?id="+id), http.StatusOK), "1 GB &lt;top-up&gt;")
	b.submit(cards, url.Values{"add": {"declining"}})
	assert.Contains(t, b.submit(invoice, nil), "The payment was declined")

	declining := w.call("GetPayMethods", "clientid="+client).text("paymethods.0.id")
	assert.Contains(t, b.submit(cards, url.Values{"remove": {declining}}), "no payment method yet")
	assert.Contains(t, b.submit(cards, url.Values{"add": {"valid"}}), "4242")
	b.submit(invoice, nil)
	b.submit(invoice, nil)
	assert.Equal(t, "Paid", w.invoice(id).text("status"))
	assert.Equal(t, "1", w.call("GetTransactions", "invoiceid="+id).text("totalresults"))

	assert.Contains(t, b.open(w.url+"/clientarea.php", http.StatusOK), "#"+id)
	assert.Regexp(t, `(?s)^%PDF-.*%%EOF\s*$`, b.open(w.url+"/dl.php?type=i&id="+id, http.StatusOK))
}

func TestACustomerReachesOnlyTheirOwn(t *testing.T) {
	t.Parallel()
	w := install(t, whmcssim.Config{})
	other, b := w.addClient("b@example.com"), w.browser()
	w.setCard(other, whmcssim.CardValid)
	id, card := w.topUpInvoice(other), w.call("GetPayMethods", "clientid="+other).text("paymethods.0.id")

	b.open(w.link(w.addClient("a@example.com"), "viewinvoice.php?id="+id), http.StatusNotFound)
	b.open(w.url+"/dl.php?type=i&id="+id, http.StatusNotFound)
	b.submit(w.url+"/viewinvoice.php?id="+id, nil)
	b.submit(w.url+"/"+cardsPath, url.Values{"remove": {card}})

	assert.Equal(t, "Unpaid", w.invoice(id).text("status"))
	assert.Equal(t, card, w.call("GetPayMethods", "clientid="+other).text("paymethods.0.id"))
}
