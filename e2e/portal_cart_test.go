package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func portalCheckout(visitor *browser.Visitor, sku string, fields ...string) browser.Page {
	return visitor.Open("/catalog/"+sku).Press("Add to cart", fields...).Press("Go to checkout")
}

func portalPortInFields(n int) []string {
	return []string{
		"sim.eid", drive.NewEID(), "portIn", "yes",
		"sim.mnp.phoneNumber", "0901" + drive.NewCardNumber()[8:], "sim.mnp.reservationNumber", drive.NewCardNumber()[5:],
		"sim.mnp.expiryDate", time.Now().AddDate(0, 0, 10).Format(time.DateOnly),
		"sim.mnp.lastNameKanji", "見本", "sim.mnp.firstNameKanji", string([]rune{'花' + rune(n), '子' + rune(n)}),
		"sim.mnp.lastNameKatakana", "ミホン", "sim.mnp.firstNameKatakana", string([]rune{'カ' + rune(n), 'ナ', 'コ' + rune(n)}),
		"sim.mnp.gender", "Female", "sim.mnp.dateOfBirth", fmt.Sprintf("%d年4月%d日", 1970+n, 1+n),
	}
}

func TestPortalOrdersInternetAsConfigured(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	visitor := portalVisitor(t, box, customer)
	assert.Contains(t, browser.NewVisitor(t, box.App).Open("/catalog").Text("main"), "Hikari Apartment")
	assert.NotContains(t, visitor.Open("/catalog").Text("main"), "Hikari Apartment")

	day := time.Now().AddDate(0, 0, 14)
	cart := visitor.Open("/catalog/INTERNET-HOME-1G-SILVER").Press("Add to cart", "configOptions.accessMode", "PPPoE",
		"installation", "INTERNET-INSTALL-12M-WEEKEND", "addOn.INTERNET-ADDON-DENWA", "1", "activation.scheduledAt", day.Format(time.DateOnly))
	assert.Contains(t, cart.Text("main"), "Monthly ¥7,550 One-time ¥0")
	cart = visitor.Open("/catalog/VPN-UK").Press("Add to cart", "quantity", "2")
	assert.Contains(t, cart.Text("main"), "Monthly ¥12,550 One-time ¥3,000")

	refused := cart.Press("Apply", "promoCode", "NOSUCH")
	assert.NotEmpty(t, refused.Text("promoCode-fault"))
	assert.Equal(t, "NOSUCH", refused.Value("promoCode"))
	assert.Contains(t, refused.Text("main"), "Monthly ¥12,550 One-time ¥3,000")
	checkout := refused.Press("Remove : VPN Router UK").Press("Go to checkout", "promoCode", "welcome10")

	order := customer.Order(strings.TrimPrefix(portalOutcome(t, visitor, checkout.Press("Place order")).URL.Path, "/orders/"))
	assert.Equal(t, "WELCOME10", order.PromoCode)
	require.Len(t, order.Items, 3)
	assert.Equal(t, "PPPoE", order.Items[0].ConfigOptions["accessMode"])
	assert.ElementsMatch(t, []string{"INTERNET-ADDON-DENWA", "INTERNET-INSTALL-12M-WEEKEND"}, []string{order.Items[1].SKU, order.Items[2].SKU})
	assert.Contains(t, visitor.Open("/orders/"+order.SFOrderID).Text("main"), "Activation date "+day.Format("2 Jan 2006"))
}

func TestPortalShowsASIMsMistakesAtTheirFields(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	visitor := portalVisitor(t, box, box.Customer())
	visitor.Open("/catalog/VPN-USA").Press("Add to cart")

	refused := visitor.Open("/catalog/SIM-VOICE-10GB").Press("Add to cart", append(portalPortInFields(0), "sim.eid", "8904", "sim.mnp.gender", "")...)
	assert.Contains(t, refused.Text("sim.eid-fault"), "32")
	assert.NotEmpty(t, refused.Text("sim.mnp.gender-fault"))
	assert.Equal(t, "ミホン", refused.Value("sim.mnp.lastNameKatakana"))

	cart := refused.Press("Add to cart", "sim.type", "Physical SIM", "sim.mnp.gender", "Male")
	assert.Contains(t, cart.Text("main"), "SIM card · Number transfer ****", "the EID of the hidden field is left out")
}

func TestPortalCartHoldsTwentyPortIns(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	visitor := portalVisitor(t, box, customer)
	product := visitor.Open("/catalog/SIM-VOICE-10GB")
	for n := range 20 {
		cart := product.Press("Add to cart", portalPortInFields(n)...)
		require.Equal(t, "/cart", cart.URL.Path, cart.Text("main"))
	}
	for _, cookie := range visitor.Cookies() {
		assert.Less(t, len(cookie.String()), 4096)
	}
	assert.Contains(t, product.Press("Add to cart", portalPortInFields(20)...).Text("refusal"), "20")

	visitor.Open("/checkout").Press("Place order")
	harness.AwaitLen(t, customer.SalesforceOrders, 20)
}

func TestPortalCheckoutSaysWhyItsButtonIsDisabled(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Prospect().SignUp()
	visitor := portalVisitor(t, box, customer)

	checkout := portalCheckout(visitor, "VPN-USA")
	_, disabled := checkout.Attribute("Place order", "disabled")
	assert.True(t, disabled)
	assert.Equal(t, "Add a payment method first. Add your full address first.", checkout.Text("order-terms"))
	assert.Equal(t, http.StatusConflict, checkout.Press("Place order").Status)
	assert.True(t, strings.HasPrefix(checkout.Press("Add a card").Header.Get("Location"), box.Env["WHMCS_URL"]))

	customer.SaveAddress().SetCard(drive.CardValid)
	checkout = visitor.Open("/checkout")
	_, disabled = checkout.Attribute("Place order", "disabled")
	assert.False(t, disabled)
	checkout.Press("Place order")
	harness.AwaitLen(t, customer.SalesforceOrders, 1)
}

func TestPortalOrdersOneCartOnce(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	visitor := portalVisitor(t, box, customer)
	firstTab, secondTab := portalCheckout(visitor, "VPN-USA"), visitor.Open("/checkout")
	replyLost := visitor.Copy()

	clicks := []*browser.Visitor{visitor, visitor.Copy(), visitor.Copy()}
	portalAtOnce(t, clicks, func() *http.Request { return firstTab.Submission("Place order") })
	assert.Contains(t, firstTab.Press("Place order").Text("main"), "already ordered", "Back and resubmit")
	assert.Contains(t, secondTab.Press("Place order").Text("main"), "already ordered")
	assert.Contains(t, portalCheckout(replyLost, "VPN-UK").Press("Place order").Text("main"), "already ordered")
	harness.AwaitLen(t, customer.SalesforceOrders, 1)

	again := portalCheckout(visitor, "VPN-USA")
	assert.Contains(t, secondTab.Press("Place order").Text("main"), "already ordered", "an old tab does not order the new cart")
	again.Press("Place order")
	harness.AwaitLen(t, customer.SalesforceOrders, 2)
}

func TestPortalDoesNotOrderWhatAnotherTabAdded(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	visitor := portalVisitor(t, box, customer)
	stale := portalCheckout(visitor, "VPN-USA")
	visitor.Open("/catalog/VPN-UK").Press("Add to cart")

	assert.Contains(t, stale.Press("Place order").Text("main"), "Your cart has changed")
	assert.Empty(t, customer.SalesforceOrders())
}

func TestPortalKeepsTheCartOfAFailedCheckout(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	checkout := portalCheckout(portalVisitor(t, box, customer), "VPN-USA")
	customer.Break(sim.Fault{System: sim.Salesforce, Op: "create:Order", Mode: sim.Refuse})

	failed := checkout.Press("Place order")
	require.Equal(t, http.StatusBadGateway, failed.Status)
	customer.Mend()
	failed.Press("Place order")
	harness.AwaitLen(t, customer.SalesforceOrders, 1)
}
