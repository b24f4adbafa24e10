package e2e

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// submit posts a back office form, and returns the page that it leads to.
func submit(s *harness.Sandbox, path string, form url.Values) string {
	return string(s.Do(http.MethodPost, s.BackOffice+path, form.Encode(), "Content-Type", "application/x-www-form-urlencoded").
		Expect(http.StatusOK).Body)
}

func TestStaffWorkInTheBackOffice(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{})
	page := func(path string) string {
		return string(s.Do(http.MethodGet, s.BackOffice+path, nil).Expect(http.StatusOK).Body)
	}

	account := drive.NewAccount()
	assert.Contains(t, submit(s, "/accounts", url.Values{
		"customerNumber": {account.CustomerNumber}, "firstName": {"<b>Taro</b>"}, "lastName": {"Mihon"}, "email": {"other@example.com"},
	}), "&lt;b&gt;Taro&lt;/b&gt; Mihon")
	c := s.Person(account).SignUp().SetCard(drive.CardValid).SaveAddress()
	harness.Await(t, func() string { return page("/cases") }, func(cases string) bool { return strings.Contains(cases, c.Email) })

	card := c.Place(drive.PhysicalSIM())
	submit(s, "/orders/"+card, url.Values{"action": {"approve"}})
	c.Await(card, apiclient.OrderStatusFailed)
	assert.Contains(t, page("/"), "SIM_CARD_NUMBER_MISSING")
	submit(s, "/orders/"+card, url.Values{"action": {"retry"}, "cardNumber": {c.CardNumber}})
	c.Await(card, apiclient.OrderStatusActivated)

	for _, action := range []string{"reject", "cancel"} {
		id := c.Place(drive.VPN())
		submit(s, "/orders/"+id, url.Values{"action": {action}})
		c.Await(id, apiclient.OrderStatusCancelled)
	}

	c.AwaitMail(card)
	assert.Contains(t, page("/inbox"), c.Email)
	assert.Contains(t, page("/inbox/1"), c.Mail()[0].HTML)

	assert.Contains(t, submit(s, "/faults", url.Values{"fault": {"salesforce down"}}), "Switch all off")
	assert.Contains(t, page("/"), card, "staff still reach Salesforce")
	assert.Contains(t, submit(s, "/faults/clear", nil), "Every vendor is behaving")
}

func TestSimRoutesChangeWHMCS(t *testing.T) {
	t.Parallel()
	s, ctx := harness.Private(t, harness.Options{}), t.Context()
	c := s.Customer()
	const vpnUSA, vpnUK = 301, 302

	require.NoError(t, s.Sim.SetPrice(ctx, vpnUK, 9999))
	require.NoError(t, s.Sim.PutPromotion(ctx, whmcssim.Promotion{Code: "HALF", Percent: 50, AppliesTo: []int{vpnUSA}}))

	discounted := c.Checkout(apiclient.OrderRequest{Items: []apiclient.CartItem{drive.VPN()}, PromoCode: "HALF"}).SFOrderID
	repriced, err := s.Salesforce.TypeOrder(ctx, c.ID, nil, "VPN-UK")
	require.NoError(t, err)
	s.Approve(discounted)
	s.Approve(repriced)
	c.Await(discounted, apiclient.OrderStatusActivated)
	assert.Equal(t, "PRICE_MISMATCH", c.Await(repriced, apiclient.OrderStatusFailed).ErrorCode)

	require.NoError(t, s.Sim.PayInvoice(ctx, harness.Only(t, c.Invoices()).ID))
	assert.Equal(t, 2500/2+3000, harness.Only(t, c.Transactions()).AmountIn)
}

func TestSimRoutesRefuseWhatTheyDoNotUnderstand(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	routes := s.BackOffice + "/sim"

	s.Do(http.MethodPost, routes+"/faults", `{"system":"whmcs","mode":"silent"}`).Expect(http.StatusBadRequest)
	s.Do(http.MethodPost, routes+"/faults", `{"system":"whmcs","mode":"down","match":"nobody","cuont":1}`).Expect(http.StatusBadRequest)
	s.Do(http.MethodPut, routes+"/cards/999999", `{"state":"valid"}`).Expect(http.StatusNotFound)
	s.Do(http.MethodDelete, routes+"/faults?match=nobody", nil, "Sec-Fetch-Site", "cross-site").Expect(http.StatusForbidden)
	assert.JSONEq(t, `[]`, string(s.Do(http.MethodGet, routes+"/mail?to=nobody@example.com", nil).Body))
}

func TestAFaultHitsOnlyItsCustomer(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	unlucky, lucky := s.Customer(), s.Customer()

	unlucky.Break(sim.Fault{System: sim.WHMCS, Mode: sim.Down})
	unlucky.Get("/billing/invoices").Refused(http.StatusServiceUnavailable, "TRY_AGAIN_LATER")
	lucky.Get("/billing/invoices").Expect(http.StatusOK)

	unlucky.Mend()
	unlucky.Get("/billing/invoices").Expect(http.StatusOK)
}

func TestKaitsuServeRunsOnTheSandboxsSettings(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{NoApp: true})
	s.Run("migrate")
	replica := s.Serve(nil)

	c := s.Customer()
	requireBilledOnce(t, c, c.Activate(drive.VPN()))

	assert.Zero(t, replica.Interrupt().Code)
}
