package e2e

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// pppoeChoice is WHMCS's id for the sample Internet plans' access mode PPPoE.
const pppoeChoice = 103

func setUpWHMCS(t *testing.T, s *harness.Sandbox, setup whmcssim.Setup) {
	t.Helper()
	require.NoError(t, s.Sim.SetUpWHMCS(t.Context(), setup))
}

func setTerms(t *testing.T, s *harness.Sandbox, clientID int, terms whmcssim.Terms) {
	t.Helper()
	require.NoError(t, s.Sim.SetTerms(t.Context(), clientID, terms))
}

// liveInvoice is the invoice of the one WHMCS order that is not cancelled.
func (j *journey) liveInvoice() drive.Invoice {
	j.t.Helper()
	id := harness.Only(j.t, j.liveBilling()).InvoiceID
	for _, invoice := range j.Invoices() {
		if invoice.ID == id {
			return invoice
		}
	}
	require.FailNow(j.t, "the order has no invoice")
	return drive.Invoice{}
}

// The cases run in turn, since each changes the whole installation.
func TestWHMCSNeverBillsMoreThanWasAgreed(t *testing.T) {
	t.Parallel()
	box := harness.Private(t, harness.Options{})
	u := esimSubscriber(t, box) // this also fills the cache of WHMCS's prices

	t.Run("a price that has gone up since it was cached", func(t *testing.T) {
		s := box.In(t)
		first := newJourneyIn(t, s).place(drive.VPN())
		next := newJourneyIn(t, s).place(drive.VPN())
		require.NoError(t, s.Sim.SetPrice(t.Context(), whmcsVPN, 2600))

		assert.Regexp(t, `2,600.*2,500`, first.approve().awaitStop(ordering.CodePriceMismatch).ErrorMessage)
		first.assertNothingLive()
		next.approve().awaitStop(ordering.CodePriceMismatch)
		next.assertNeverBilled()

		s.PutRight(first.id, ordering.CodePriceMismatch, func() {
			require.NoError(t, s.Sim.SetPrice(t.Context(), whmcsVPN, 2500))
			first.pressRetry().awaitActivated()
		})
	})

	t.Run("a priced option", func(t *testing.T) {
		s := box.In(t)
		setUpWHMCS(t, s, whmcssim.Setup{OptionPrices: map[int]int64{pppoeChoice: 330}})
		internet := drive.Internet()
		internet.ConfigOptions = map[string]string{"accessMode": "PPPoE"}
		j := newJourneyIn(t, s).place(internet)

		j.approve().awaitStop(ordering.CodePriceMismatch)
		j.assertNothingLive()

		j.pressRetry()
		harness.Await(t, func() drive.Order { return s.SalesforceOrder(j.id) }, func(order drive.Order) bool {
			return order.Attempts == 2 && order.Activation == "Failed"
		})
		assert.Contains(t, s.SalesforceOrder(j.id).ErrorMessage, "Access Mode: PPPoE")
	})

	t.Run("tax on top of an order, before the line is opened", func(t *testing.T) {
		s := box.In(t)
		setUpWHMCS(t, s, whmcssim.Setup{TaxPercent: 10})
		j := newJourneyIn(t, s)

		assert.Regexp(t, `4,840.*4,400`, j.place(drive.ESIM(j.EID)).approve().awaitStop(ordering.CodePriceMismatch).ErrorMessage)
		j.assertNothingLive()
	})

	t.Run("prorata that no setting allows", func(t *testing.T) {
		s := box.In(t)
		setUpWHMCS(t, s, whmcssim.Setup{ProrataDays: 10})

		assert.Contains(t, newJourneyIn(t, s).place(drive.VPN()).approve().awaitStop(ordering.CodePriceMismatch).ErrorMessage, "WHMCS_PRORATA")
	})

	setUpWHMCS(t, box, whmcssim.Setup{TaxPercent: 10})
	assert.Equal(t, "PRICE_MISMATCH", u.act("topup", oneGigabyte).ErrorCode)
	assert.Equal(t, topUpBooks{Invoices: []string{"605 Cancelled"}}, u.books())
}

func TestASettingAllowsProrataAndNothingElse(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Traits: []string{"whmcs-prorata"}})
	j := newJourneyIn(t, s)
	j.place(drive.VPN()).approve().awaitActivated()
	assert.Equal(t, 2500+833+3000, j.liveInvoice().Total)

	setUpWHMCS(t, s, whmcssim.Setup{ProrataDays: 10, TaxPercent: 10})
	newJourneyIn(t, s).place(drive.VPN()).approve().awaitStop(ordering.CodePriceMismatch)
}

func TestLessThanWasAgreedIsFine(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	setTerms(t, j.s, j.ClientID, whmcssim.Terms{GroupDiscountPercent: 20})

	j.place(drive.VPN()).approve().awaitActivated()

	assert.Equal(t, 4400, j.liveInvoice().Total)
}

func TestAClientInAnotherCurrencyIsNeverBilled(t *testing.T) {
	t.Parallel()
	dollars := whmcssim.Terms{Currency: "USD"}

	t.Run("an order", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		setTerms(t, j.s, j.ClientID, dollars)

		assert.Contains(t, j.place(drive.VPN()).approve().awaitStop(ordering.CodeCurrencyMismatch).ErrorMessage, "USD")
		j.assertNeverBilled()
	})

	t.Run("an order whose client is changed after checkout", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.VPN())
		setTerms(t, j.s, j.ClientID, dollars)

		j.approve().awaitStop(ordering.CodeCurrencyMismatch)
		j.assertNothingLive()

		j.s.PutRight(j.id, ordering.CodeCurrencyMismatch, func() {
			setTerms(t, j.s, j.ClientID, whmcssim.Terms{})
			j.pressRetry().awaitActivated()
		})
	})

	t.Run("a top-up", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		u := esimSubscriber(t, s)
		setTerms(t, s, u.ClientID, dollars)

		failed := u.act("topup", oneGigabyte)

		assert.Equal(t, "CURRENCY_MISMATCH", failed.ErrorCode)
		assert.Equal(t, topUpBooks{}, u.books())
		s.PutRight(failed.RequestID, ordering.CodeCurrencyMismatch, func() {
			setTerms(t, s, u.ClientID, whmcssim.Terms{})
			u.act("topup", oneGigabyte)
		})
		assert.Equal(t, oneTopUp, u.books())
	})
}

func TestATopUpNeedsACurrentCardAndGoesToItsGateway(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	u := esimSubscriber(t, s)

	u.SetCard(drive.CardExpired)
	u.Post(u.path("topup"), oneGigabyte).Refused(http.StatusConflict, "PAYMENT_METHOD_MISSING")
	u.Post("/orders", drive.Cart(drive.VPN())).Refused(http.StatusConflict, "PAYMENT_METHOD_MISSING")

	require.NoError(t, s.Sim.SetCardAt(t.Context(), u.ClientID, "othercards"))
	require.NoError(t, s.WHMCS.Call(t.Context(), "UpdateClient", drive.Params{"clientid": strconv.Itoa(u.ClientID), "paymentmethod": "banktransfer"}, nil))
	u.act("topup", oneGigabyte)
	assert.Equal(t, oneTopUp, u.books())
}

func (j *journey) placeWithCode(code string, item apiclient.CartItem) *journey {
	j.t.Helper()
	cart := drive.Cart(item)
	cart.PromoCode = code
	j.id = j.Checkout(cart).SFOrderID
	return j
}

func TestACodeForOneUseGoesToOneOfFourOrders(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	code := promote(t, s, whmcssim.Promotion{Percent: 50, AppliesTo: []int{whmcsVPN}, MaxUses: 1}).Code
	var journeys []*journey
	for range 4 {
		j := newJourney(t).placeWithCode(code, drive.VPN())
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Slow, Seconds: 2})
		journeys = append(journeys, j)
	}
	for _, j := range journeys {
		j.approve()
	}

	activated := 0
	for _, j := range journeys {
		ended := harness.Await(t, func() apiclient.Order { return j.Order(j.id) }, func(order apiclient.Order) bool {
			return order.Status == apiclient.OrderStatusActivated || order.Status == apiclient.OrderStatusFailed
		})
		if ended.Status == apiclient.OrderStatusActivated {
			activated++
			assert.Equal(t, 1250+3000, j.liveInvoice().Total)
			continue
		}
		j.awaitStop(ordering.CodePromoCodeInvalid)
		j.assertNothingLive()
	}
	assert.Equal(t, 1, activated)
}

func TestACodeThatGivesLessThanAtCheckoutStopsTheOrder(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	promotion := promote(t, j.s, whmcssim.Promotion{Percent: 50, AppliesTo: []int{whmcsVPN}})
	j.placeWithCode(promotion.Code, drive.VPN())
	promotion.Percent = 10
	promote(t, j.s, promotion)

	assert.Regexp(t, `250.*1,250`, j.approve().awaitStop(ordering.CodePromoCodeInvalid).ErrorMessage)
	j.assertNeverBilled()
}

func TestAnUndoDoesNotCostTheCustomerTheirDiscount(t *testing.T) {
	t.Parallel()
	undone := func(t *testing.T, promotion whmcssim.Promotion) *journey {
		t.Helper()
		j := newJourney(t)
		promotion.Percent = 50
		promotion.MaxUses = 1
		promotion.AppliesTo = []int{whmcsDataSIM}
		j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse, Count: 1})
		j.placeWithCode(promote(t, j.s, promotion).Code, drive.ESIM(j.EID)).approve().awaitStop(ordering.CodeSIMActivationFailed)
		return j
	}

	for renewal, promotion := range map[int]whmcssim.Promotion{1100: {}, 550: {Recurring: true}} {
		t.Run("renewing at "+strconv.Itoa(renewal), func(t *testing.T) {
			t.Parallel()
			j := undone(t, promotion)

			services := j.pressRetry().awaitActivated()

			assert.Equal(t, 550+3300, j.liveInvoice().Total)
			assert.Equal(t, renewal, outcomeService(t, services, whmcsDataSIM).Recurring)
		})
	}

	t.Run("a discount for three renewals, which only the code can give", func(t *testing.T) {
		t.Parallel()
		j := undone(t, whmcssim.Promotion{Recurring: true, RecurFor: 3})

		assert.Contains(t, j.pressRetry().awaitStop(ordering.CodePromoCodeInvalid).ErrorMessage, "which Kaitsu cancelled")
		j.assertNothingLive()
	})
}

func TestAnAmountThatStaffRaiseWhileAnOrderWaitsStopsIt(t *testing.T) {
	t.Parallel()

	t.Run("the invoice, before Freebit", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		billing := j.holdBeforeFreebit()
		billingStaff{t, j.s}.do("UpdateInvoice", "invoiceid", billing.InvoiceID, drive.Params{
			"newitemdescription[0]": "Handling", "newitemamount[0]": "2000", "newitemtaxed[0]": "0",
		})

		j.awaitStop(ordering.CodePriceMismatch)
		j.assertNothingLive()
		assert.Empty(t, j.Lines())
	})

	t.Run("a renewal, before AcceptOrder", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
		j.place(drive.VPN()).approve().awaitCalls(sim.WHMCS, "AcceptOrder", 1)
		for _, service := range j.Services() {
			billingStaff{t, j.s}.editService(service.ID, "recurringamount", "9900")
		}

		j.awaitStop(ordering.CodePriceMismatch)
		j.assertNothingLive()
	})
}
