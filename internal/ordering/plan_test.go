package ordering_test

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestEachServiceBecomesAnOrderWithItsAddOnsAndFees(t *testing.T) {
	draft := plan(t, fullCart())
	require.Len(t, draft.Orders, 3)
	internet, vpn, sim := draft.Orders[0], draft.Orders[1], draft.Orders[2]

	assert.Equal(t, []string{
		"INTERNET-HOME-1G-SILVER Service 1×4800 monthly",
		"INTERNET-ADDON-DENWA Add-on 1×550 monthly",
		"INTERNET-INSTALL-12M-WEEKEND Installation 1×2200 monthly",
	}, lines(internet))
	assert.Equal(t, &ordering.Internet{
		PlanTier: "Silver", AccessMode: "PPPoE", Speed: "1G", InstallmentPlan: ordering.Pay12Months, InstallmentMonths: 12, WeekendInstall: true,
	}, internet.Internet)
	assert.Equal(t, map[int]string{11: "103"}, internet.Lines[0].WHMCSOptions())

	assert.Equal(t, []string{"VPN-USA Service 2×2500 monthly", "VPN-ACTIVATION Installation 1×3000 onetime"}, lines(vpn))
	assert.Equal(t, "Portal order: vpn-usa × 2, vpn-activation\n\nCustomer's notes on vpn-usa:\n> For the office."+
		"\n\nCustomer's notes:\n> Ring first.\n> The bell is broken.", vpn.Description)

	assert.Equal(t, []string{"SIM-VOICE-10GB Service 1×2200 monthly", "SIM-ACTIVATION Installation 1×3300 onetime"}, lines(sim))
	assert.Equal(t, &ordering.SIM{Type: ordering.ESIM, EID: eid, PortIn: &ordering.PortIn{
		ReservationNumber: "1234567890", ExpiryDate: "2027-01-04", PhoneNumber: "09012345678",
		LastNameKanji: "山田", FirstNameKanji: "花子", LastNameKatakana: "ヤマダ", FirstNameKatakana: "ハナコ",
		Gender: ordering.Female, DateOfBirth: "1990-04-01", MVNOAccountNumber: "A-1",
	}}, sim.SIM)

	for i, orderType := range []ordering.Type{ordering.TypeInternet, ordering.TypeVPN, ordering.TypeESIM} {
		order := draft.Orders[i]
		assert.Equal(t, orderType, order.Type)
		assert.Equal(t, ordering.ReviewPending, order.Review)
		assert.Equal(t, ordering.ActivationNotStarted, order.Activation)
		assert.WithinDuration(t, time.Date(2027, time.January, 2, 1, 0, 0, 0, time.UTC), order.ScheduledAt, 0)
	}
	assert.Equal(t, ordering.Totals{catalog.Monthly: 14750, catalog.OneTime: 6300}, draft.Totals())
	assert.Equal(t, "portal", draft.PriceBookID())
}

func TestACartTypedWithAnIMEEqualsTheCleanOne(t *testing.T) {
	typed := fullCart()
	typed.Items[0] = ordering.CartItem{
		ProductID: "１０１", ConfigOptions: map[string]string{"AccessMode": "ｐｐｐｏｅ"},
		Internet: &ordering.CartInternet{InstallmentPlan: "１２回", WeekendInstall: true},
	}
	typed.Items[1] = ordering.CartItem{ProductID: "01t000000000121"}
	typed.Items[2].SKU, typed.Items[2].BillingCycle = " ｖｐｎーｕｓａ", "Monthly"
	typed.Items[3].SIM = &ordering.CartSIM{EID: "8904 9032 0000 0000 0000 1234 5678 9060", MNP: &ordering.CartMNP{
		ReservationNumber: "１２ー３４５ー６７８９０", ExpiryDate: "R9.1.4", PhoneNumber: "+81 90 1234 5678",
		LastNameKanji: "山田　", FirstNameKanji: " 花子", LastNameKatakana: "ﾔﾏﾀﾞ", FirstNameKatakana: "はなこ",
		Gender: "女性", DateOfBirth: "平成2年4月1日", MVNOAccountNumber: "Ａ－１",
	}}
	typed.Activation, typed.PromoCode = ordering.CartActivation{ScheduledAt: "2027/1/2 10:00"}, "ｗｅｌｃｏｍｅ１０"

	assert.Equal(t, plan(t, fullCart()), plan(t, typed))
}

func TestDefaults(t *testing.T) {
	order := plan(t, cartOf(home)).Orders[0]

	assert.Equal(t, "INTERNET-INSTALL-SINGLE Installation 1×22800 onetime", lines(order)[1])
	assert.Equal(t, &ordering.Internet{PlanTier: "Silver", AccessMode: "IPoE-HGW", Speed: "1G", InstallmentPlan: ordering.PayAtOnce}, order.Internet)
	assert.Zero(t, order.ScheduledAt)
}

func TestAPhysicalSIMNeedsNoNumberAtCheckout(t *testing.T) {
	order := plan(t, ordering.Cart{Items: []ordering.CartItem{{SKU: "SIM-DATA-5GB", SIM: &ordering.CartSIM{Type: "physical"}}}}).Orders[0]

	assert.Equal(t, ordering.TypeSIM, order.Type)
	assert.Equal(t, &ordering.SIM{Type: ordering.PhysicalSIM}, order.SIM)
}

func TestAnAddOnJoinsTheServiceAboveItOrElseTheNext(t *testing.T) {
	draft := plan(t, cartOf("INTERNET-ADDON-DENWA", "VPN-USA", "VPN-YEARLY", home, "VPN-ADDON-IP"))

	assert.Len(t, draft.Orders[0].Lines, 2)
	assert.Equal(t, "VPN-ADDON-IP", draft.Orders[1].Lines[1].Product.SKU)
	assert.Equal(t, "INTERNET-ADDON-DENWA", draft.Orders[2].Lines[1].Product.SKU)
}

func TestRefusals(t *testing.T) {
	for name, tt := range map[string]struct {
		item ordering.CartItem
		code ordering.Code
	}{
		"unknown SKU":           {ordering.CartItem{SKU: "NOPE"}, ordering.CodeProductUnavailable},
		"unknown id":            {ordering.CartItem{ProductID: "999"}, ordering.CodeProductUnavailable},
		"ended in Tokyo":        {ordering.CartItem{SKU: "VPN-ENDED"}, ordering.CodeProductUnavailable},
		"a fee":                 {ordering.CartItem{SKU: "VPN-ACTIVATION"}, ordering.CodeProductUnavailable},
		"a top-up":              {ordering.CartItem{SKU: "SIM-TOPUP-1GB"}, ordering.CodeProductUnavailable},
		"no such installation":  {ordering.CartItem{SKU: home, Internet: &ordering.CartInternet{WeekendInstall: true}}, ordering.CodeProductUnavailable},
		"two lines in one item": {ordering.CartItem{SKU: home, Quantity: new(2)}, ordering.CodeInternetServiceExists},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := ordering.Plan(ordering.Cart{Items: []ordering.CartItem{{SKU: "VPN-USA"}, tt.item}}, products, terms)
			assertRefused(t, err, tt.code, "items[1]")
		})
	}
	t.Run("two Internet services", func(t *testing.T) {
		_, err := ordering.Plan(cartOf(home, "INTERNET-ANYWHERE"), products, terms)
		assertRefused(t, err, ordering.CodeInternetServiceExists, "items[1]")
	})
}

func TestAnActivationFeeIsWaivedOnlyByLeavingThePriceBook(t *testing.T) {
	draft, err := ordering.Plan(cartOf("VPN-USA"), productsWith("VPN-ACTIVATION", func(r *catalog.Record) { r.Active = false }), terms)
	require.NoError(t, err)
	assert.Len(t, draft.Orders[0].Lines, 1)

	_, err = ordering.Plan(cartOf("VPN-USA"), productsWith("VPN-ACTIVATION", func(r *catalog.Record) { r.PriceNumeral = "0.5" }), terms)
	assertRefused(t, err, ordering.CodeProductUnavailable, "items[0]")
}

func TestTheDraftSaysWhatMustBeLookedUp(t *testing.T) {
	mug := ordering.Cart{Items: []ordering.CartItem{{SKU: "OTHER-MUG", ConfigOptions: map[string]string{"colour": "red"}}}}
	for _, tt := range []struct {
		cart                             ordering.Cart
		payMethod, internet, eligibility bool
	}{
		{mug, false, false, false},
		{cartOf("VPN-USA"), true, false, false},
		{cartOf("INTERNET-ANYWHERE"), true, true, false},
		{cartOf("VPN-USA", home), true, true, true},
	} {
		draft := plan(t, tt.cart)
		assert.Equal(t, []bool{tt.payMethod, tt.internet, tt.eligibility},
			[]bool{draft.NeedsPaymentMethod(), draft.HasInternet(), draft.NeedsEligibility()}, tt.cart.Items)
	}
}

func TestEligibility(t *testing.T) {
	draft := plan(t, cartOf("VPN-USA", "VPN-ADDON-IP", home))

	assert.NoError(t, draft.CheckEligibility(catalog.Eligibility{Dwelling: "Home", Tier: "1G"}))
	assertRefused(t, draft.CheckEligibility(catalog.Eligibility{Dwelling: "Apartment", Tier: "1G"}), ordering.CodeNotEligible, "items[2]")
}

func TestAPromoCodeGoesOnTheFirstOrderThatItFits(t *testing.T) {
	draft := plan(t, fullCart())
	assertRefused(t, draft.ApplyPromotion(ordering.Promotion{}, today), ordering.CodePromoCodeInvalid, "promoCode")

	require.NoError(t, draft.ApplyPromotion(ordering.Promotion{Code: "Welcome10", AppliesTo: []int{202, 301}}, today))
	assert.Equal(t, []string{"", "Welcome10", ""}, []string{draft.Orders[0].PromoCode, draft.Orders[1].PromoCode, draft.Orders[2].PromoCode})
}

func TestPromotionConditions(t *testing.T) {
	order := plan(t, cartOf("VPN-USA")).Orders[0]
	for _, tt := range []struct {
		promotion ordering.Promotion
		fits      bool
	}{
		{ordering.Promotion{Start: today, Expiry: today}, true},
		{ordering.Promotion{Start: today.AddDays(1)}, false},
		{ordering.Promotion{Expiry: today.AddDays(-1)}, false},
		{ordering.Promotion{MaxUses: 2, Uses: 1}, true},
		{ordering.Promotion{MaxUses: 2, Uses: 2}, false},
		{ordering.Promotion{Requires: []int{311}}, true},
		{ordering.Promotion{Requires: []int{311, 101}}, false},
		{ordering.Promotion{Cycles: []catalog.Cycle{catalog.Monthly}}, true},
		{ordering.Promotion{Cycles: []catalog.Cycle{catalog.OneTime}}, false},
	} {
		tt.promotion.AppliesTo = []int{301}
		assert.Equal(t, tt.fits, tt.promotion.Fits(order, today), "%+v", tt.promotion)
	}
}

func TestTheReviewFlagHeadsEveryDescription(t *testing.T) {
	draft := plan(t, fullCart())
	draft.FlagForReview()

	for _, order := range draft.Orders {
		assert.Regexp(t, `^REVIEW: .*\n\nPortal order: `, order.Description)
	}
}

func TestAnySoundCartAddsUpAndIsBillable(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		var cart ordering.Cart
		want, services := ordering.Totals{}, 0
		add := func(item ordering.CartItem, cycle catalog.Cycle, totals ordering.Totals) {
			cart.Items = append(cart.Items, item)
			want[cycle] += totals[cycle]
			want[catalog.OneTime] += totals[catalog.OneTime]
			if !strings.Contains(item.SKU, "-ADDON") {
				services++
			}
		}
		add(ordering.CartItem{SKU: home}, catalog.Monthly, ordering.Totals{catalog.Monthly: 4800, catalog.OneTime: 22800})
		if random.IntN(2) == 0 {
			add(ordering.CartItem{SKU: "INTERNET-ADDON-DENWA"}, catalog.Monthly, ordering.Totals{catalog.Monthly: 550})
		}
		for range random.IntN(19) {
			switch n := 1 + random.IntN(5); random.IntN(3) {
			case 0:
				add(ordering.CartItem{SKU: "VPN-USA", Quantity: &n}, catalog.Monthly, ordering.Totals{catalog.Monthly: 2500 * money.Yen(n), catalog.OneTime: 3000})
			case 1:
				add(ordering.CartItem{SKU: "VPN-YEARLY", Quantity: &n}, catalog.Annually, ordering.Totals{catalog.Annually: 24000 * money.Yen(n), catalog.OneTime: 3000})
			default:
				add(ordering.CartItem{SKU: "SIM-DATA-5GB", SIM: &ordering.CartSIM{Type: "Physical SIM"}}, catalog.Monthly, ordering.Totals{catalog.Monthly: 1100, catalog.OneTime: 3300})
			}
		}
		random.Shuffle(len(cart.Items), func(i, j int) { cart.Items[i], cart.Items[j] = cart.Items[j], cart.Items[i] })

		draft := plan(t, cart)
		require.Equal(t, want, draft.Totals())
		require.Len(t, draft.Orders, services)
		for _, order := range draft.Orders {
			if order.NeedsSIM() {
				order.SIM.CardNumber = "AB1234567890123"
			}
			require.Equal(t, order, order.Normalized())
			require.Nil(t, order.CheckBillable(today))
		}
	}
}
