package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

const supportPhone = "03-0000-0000"

func TestPortalShowsTheWholeCostBeforeTheButton(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	public := browser.NewVisitor(t, box.App)
	assert.Contains(t, public.Open("/catalog").Text("main"), "Installation from ¥22,800")
	assert.Contains(t, public.Open("/catalog").Text("main"), "SIM activation fee ¥3,300")
	assert.Contains(t, public.Open("/catalog/INTERNET-HOME-1G-SILVER").Text("main"), "12 instalments Weekend visit · ¥26,400 in all ¥2,200/month")

	visitor := portalVisitor(t, box, box.Customer())
	cart := visitor.Open("/catalog/INTERNET-HOME-1G-SILVER").Press("Add to cart", "installation", "INTERNET-INSTALL-12M-WEEKEND")
	checkout := cart.Press("Go to checkout", "promoCode", "WELCOME10")
	assert.Contains(t, checkout.Text("main"), "Installation, in all ¥2,200 × 12, part of Monthly ¥26,400")
	assert.Equal(t, "Discount (WELCOME10) −¥480 First payment ¥6,520", checkout.Text("first-payment"))
	assert.Contains(t, checkout.Text("customer"), "Installation address 9-9-9 Mihon-cho")
	assert.Contains(t, checkout.Text("charging"), "Nothing is charged now")
	assert.Contains(t, checkout.Text("cancelling"), "still owed")

	order := portalOutcome(t, visitor, checkout.Press("Place order"))
	assert.Contains(t, order.Text("main"), "12 payments, ¥26,400 in all")
}

func TestPortalAsksAgainWhenWhatItShowedHasChanged(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	visitor := portalVisitor(t, box, customer)
	checkout := portalCheckout(visitor, "VPN-USA")
	moved := visitor.Open("/account/address").Press("Save address", "street", "1-1-1 Elsewhere")
	assert.NotContains(t, moved.Text("main"), "keep the address")

	again := checkout.Press("Place order")
	require.Equal(t, http.StatusConflict, again.Status)
	assert.Contains(t, again.Text("customer"), "1-1-1 Elsewhere")
	assert.Empty(t, customer.SalesforceOrders())
	portalOutcome(t, visitor, again.Press("Place order"))

	moved = visitor.Open("/account/address").Press("Save address", "street", "2-2-2 Further")
	assert.Contains(t, moved.Text("main"), "keep the address that they were placed with. To change it there too, contact support. "+supportPhone)
}

func TestPortalShowsAPortInWholeAndLetsItBeEdited(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	visitor := portalVisitor(t, box, box.Customer())
	typed := append(portalPortInFields(0), "sim.mnp.phoneNumber", "０９０１１１１２２２２", "sim.mnp.dateOfBirth", "平成2年4月1日")
	checkout := portalCheckout(visitor, "SIM-VOICE-10GB", typed...)
	for _, sent := range []string{"Number to keep 090-1111-2222", "見本 花子", "ミホン カナコ", "Date of birth 1 Apr 1990", "Gender Female"} {
		assert.Contains(t, checkout.Text("main"), sent)
	}

	form := checkout.Follow("Edit : Voice SIM 10 GB")
	assert.Equal(t, "平成2年4月1日", form.Value("sim.mnp.dateOfBirth"))
	refused := form.Press("Save changes", "sim.mnp.reservationNumber", "12")
	assert.NotEmpty(t, refused.Text("sim.mnp.reservationNumber-fault"))
	edited := refused.Press("Save changes", "sim.mnp.reservationNumber", "1122334455").Press("Go to checkout")
	assert.Contains(t, edited.Text("main"), "Reservation number 1122334455")
	assert.Equal(t, 1, strings.Count(edited.Text("main"), "Number to keep 090-1111-2222"))

	cart := visitor.Open("/catalog/INTERNET-HOME-1G-SILVER").Press("Add to cart",
		"configOptions.accessMode", "PPPoE", "installation", "INTERNET-INSTALL-24M", "addOn.INTERNET-ADDON-DENWA", "1")
	unchanged := cart.Follow("Edit : Hikari Home 1G Silver").Press("Save changes")
	assert.Equal(t, cart.Text("main"), unchanged.Text("main"))
}

func TestPortalKeepsTheCartsDateAndCodeFromOlderTabs(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	visitor := portalVisitor(t, box, box.Customer())
	oldProduct := visitor.Open("/catalog/VPN-UK")
	oldCart := visitor.Open("/catalog/VPN-USA").Press("Add to cart")
	day := time.Now().AddDate(0, 0, 7).Format(time.DateOnly)
	visitor.Open("/cart").Press("Apply", "activation.scheduledAt", day, "promoCode", "WELCOME10")

	assert.Equal(t, day, oldProduct.Press("Add to cart").Value("activation.scheduledAt"))
	cart := oldCart.Press("Apply")
	assert.Equal(t, day, cart.Value("activation.scheduledAt"))
	assert.Equal(t, "WELCOME10", cart.Value("promoCode"))
	assert.Empty(t, cart.Press("Apply", "activation.scheduledAt", "").Value("activation.scheduledAt"), "a date that was shown can be cleared")
}

func TestAPromoCodeIsRefusedByItsRealCause(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	refusalOf := func(code string) string {
		cart := drive.Cart(drive.VPN())
		cart.PromoCode = code
		return customer.Post("/orders/quote", cart).Refused(http.StatusUnprocessableEntity, "PROMO_CODE_INVALID").Fields["promoCode"]
	}
	assert.Contains(t, refusalOf("WELCOM10"), "could not find")

	vpn := []int{301}
	for cause, promotion := range map[string]whmcssim.Promotion{
		"expired on 2020-01-01":  {Code: "OLD", AppliesTo: vpn, Expiry: "2020-01-01"},
		"used from 2999-01-01":   {Code: "SOON", AppliesTo: vpn, Start: "2999-01-01"},
		"as often as it can be":  {Code: "SPENT", AppliesTo: vpn, MaxUses: 1, Uses: 1},
		"does not apply to what": {Code: "UK", AppliesTo: []int{302}},
	} {
		promotion.Code += customer.CustomerNumber
		promotion.Percent = 5
		require.NoError(t, box.Sim.PutPromotion(t.Context(), promotion))
		assert.Contains(t, refusalOf(promotion.Code), cause)
	}

	once := drive.Cart(drive.VPN())
	once.PromoCode = "ONCE" + customer.CustomerNumber
	require.NoError(t, box.Sim.PutPromotion(t.Context(), whmcssim.Promotion{Code: once.PromoCode, Percent: 5, AppliesTo: vpn, OncePerClient: true}))
	id := customer.Checkout(once).SFOrderID
	box.Approve(id)
	customer.Await(id, apiclient.OrderStatusActivated)
	assert.Contains(t, refusalOf(once.PromoCode), "you have used it before")
}

func TestPortalTellsAnUnsurveyedHomeHowToBeSurveyed(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	visitor := portalVisitor(t, box, box.Customer(func(a *drive.Account) {
		a.Dwelling = ""
		a.Tier = ""
	}))
	assert.Contains(t, visitor.Open("/catalog").Text("main"), "Contact support, and we will check. "+supportPhone)
	refusal := visitor.Open("/catalog/INTERNET-HOME-1G-SILVER").Press("Add to cart").Text("refusal")
	assert.Contains(t, refusal, "We need to check your home first")
	assert.Contains(t, refusal, supportPhone)

	flat := box.Customer(func(a *drive.Account) { a.Dwelling = "Apartment" })
	assert.Contains(t, flat.Post("/orders/quote", drive.Cart(drive.Internet())).Refused(http.StatusUnprocessableEntity, "NOT_ELIGIBLE").Detail, "not offered")
}

func TestTheCatalogIsInTheCallersLanguage(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	english := box.Do(http.MethodGet, "/catalog", nil)
	japanese := box.Do(http.MethodGet, "/catalog", nil, "Accept-Language", "ja", "If-None-Match", english.Header.Get("ETag")).Expect(http.StatusOK)
	assert.Contains(t, japanese.Header.Values("Vary"), "Accept-Language")
	for _, product := range harness.Decode[apiclient.Catalog](japanese).Products {
		for _, text := range append(product.FeatureBullets, product.Name, product.Description) {
			assert.Regexp(t, `[\p{Han}\p{Hiragana}\p{Katakana}]`, text, product.SKU)
		}
	}
	assert.NotRegexp(t, `\p{Katakana}`, string(english.Body))
}
