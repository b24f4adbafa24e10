package e2e

import (
	"crypto/rand"
	"net/http"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// The sample products' ids in WHMCS.
const (
	whmcsDataSIM = 201
	whmcsVPN     = 301
)

// promote gives a promotion a code of its own unless it has one, and stores it in WHMCS.
func promote(t *testing.T, s *harness.Sandbox, promotion whmcssim.Promotion) whmcssim.Promotion {
	t.Helper()
	if promotion.Code == "" {
		promotion.Code = rand.Text()[:12]
	}
	require.NoError(t, s.Sim.PutPromotion(t.Context(), promotion))
	return promotion
}

func TestCheckoutAsksAgainWhenTheQuoteNoLongerHolds(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	promotion := promote(t, s, whmcssim.Promotion{Percent: 50, AppliesTo: []int{whmcsVPN}})
	cart := drive.Cart(drive.ESIM(c.EID), drive.VPN())
	cart.PromoCode = promotion.Code
	quote := func() apiclient.Quote {
		quoted := harness.Decode[apiclient.Quote](c.Post("/orders/quote", cart).Expect(http.StatusOK))
		cart.QuoteID = quoted.QuoteID
		return quoted
	}
	order := func() harness.Reply {
		return harness.Settle(func() harness.Reply { return c.Do(http.MethodPost, "/orders", cart, "Idempotency-Key", "one-cart") })
	}

	shown := quote()
	assert.EqualValues(t, 1250, shown.Discount)
	assert.EqualValues(t, 1100+3300+1250+3000, shown.FirstPayment)
	assert.EqualValues(t, 1250+3000, shown.Orders[1].FirstPayment)

	promotion.Percent = 10
	promote(t, s, promotion)
	order().Refused(http.StatusConflict, "QUOTE_CHANGED")

	assert.EqualValues(t, 250, quote().Discount)
	require.NoError(t, s.WHMCS.Call(t.Context(), "UpdateClient", drive.Params{"clientid": strconv.Itoa(c.ClientID), "address1": "9-9-9 Elsewhere"}, nil))
	order().Refused(http.StatusConflict, "QUOTE_CHANGED")
	assert.Empty(t, c.SalesforceOrders())

	quote()
	order().Expect(http.StatusCreated)
}

func TestATopUpAtAnotherPriceThanWasShownChargesNothing(t *testing.T) {
	t.Parallel()
	u := esimSubscriber(t, harness.Shared(t))

	for _, body := range []string{`{"amount":2,"expectedTotal":550}`, `{"amount":1,"expectedTotal":1100}`, `{"amount":1,"expectedTotal":0}`} {
		u.Post(u.path("topup"), body).Refused(http.StatusConflict, "QUOTE_CHANGED")
	}
	assert.Empty(t, u.topUpInvoices())

	u.act("topup", `{"amount":1,"expectedTotal":550}`)
	assert.Equal(t, oneTopUp, u.books())
}
