package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// TestPortalPagesAreAccessibleAndFit takes every page in English on a laptop and in Japanese on a
// phone. With KAITSU_SCREENSHOTS set to a folder, it saves each in both languages at both widths.
func TestPortalPagesAreAccessibleAndFit(t *testing.T) {
	t.Parallel()
	axe, box := browser.LoadAxe(t), harness.Shared(t)
	tab := browser.Start(t)
	named := func(a *drive.Account) { a.FirstName, a.LastName = "Hanako", "Mihon" }
	newcomer, regular := box.Prospect(named).SignUp(), box.Customer(named)
	esim := regular.Activate(drive.ESIM(regular.EID))
	waiting, paused := regular.Place(drive.Internet()), regular.Place(drive.VPN())
	held := regular.Place(drive.PhysicalSIM())
	box.Approve(held) // without the card's number
	regular.Await(held, apiclient.OrderStatusFailed)
	shipped := regular.Place(drive.HeldPortIn(businessDay(2)))
	clearHold(t, box, shipped, drive.IdentityVerifiedAt)
	box.Edit(shipped, drive.Fields{"SIM_Product_Number__c": regular.CardNumber, "Shipment_Tracking__c": "1234-5678-9012", "Status": drive.Approved})
	awaitHolds(t, regular, shipped, "Delivery")
	regular.SetCard(whmcssim.CardNone)
	box.Approve(paused)
	regular.Await(paused, apiclient.OrderStatusAwaitingPaymentMethod)

	check := portalPageChecker(t, tab, axe, box.App)
	submit := func() { tab.Follow("form.fields > button") }

	tab.Visit(box.App)
	check("catalog-public", "/")
	check("product-public", "/catalog/VPN-USA")
	check("product-public-internet", "/catalog/INTERNET-HOME-1G-SILVER")
	check("signup-refused", "/signup", submit)
	check("login", "/login")
	check("forgot-password", "/forgot-password")
	check("reset-password", "/reset-password?token=sample")
	check("not-found", "/nowhere")

	portalSignIn(tab, box.App, newcomer)
	check("home-new", "/")
	check("address", "/account/address")
	check("orders-empty", "/orders")
	check("product-internet", "/catalog/INTERNET-HOME-1G-SILVER")
	submit()
	check("product-sim", "/catalog/SIM-VOICE-10GB", func() { tab.Click(`[name="portIn"]`) })
	tab.Click(`[name="portIn"]`)
	tab.Fill("sim.eid", newcomer.EID)
	submit()
	tab.Fill("promoCode", "WELCOME10")
	submit()
	check("cart", "/cart")
	check("checkout-blocked", "/checkout")
	newcomer.Break(sim.Fault{System: sim.WHMCS, Mode: sim.Down})
	check("home-outage", "/")
	check("outage", "/billing/invoices")
	newcomer.Mend()
	tab.Visit(box.App + "/account")
	tab.Follow(`[action="/logout"] button`)

	portalSignIn(tab, box.App, regular)
	check("home", "/")
	check("order-waiting", "/orders/"+waiting)
	check("order-paused", "/orders/"+paused)
	regular.SetCard(whmcssim.CardValid)
	check("order-activated", "/orders/"+esim.SFOrderID)
	check("order-on-hold", "/orders/"+held)
	check("order-shipped", "/orders/"+shipped)
	check("order-sim-received", "/orders/"+shipped+"/sim-received")
	check("order-reservation", "/orders/"+shipped+"/mnp")
	check("order-withdraw", "/orders/"+shipped+"/withdraw")
	check("orders", "/orders")
	check("account", "/account")
	check("profile", "/account/profile")
	check("change-email", "/account/email")
	check("confirm-email", "/confirm-email?token=sample")
	check("change-password", "/account/password")
	service := fmt.Sprint("/subscriptions/", esim.WHMCSServiceIDs[0])
	check("subscriptions", "/subscriptions")
	check("subscription", service)
	check("reissue", service+"/reissue")
	check("cancellation", service+"/cancellation")
	regular.SetCard(whmcssim.CardNone)
	check("top-up-no-card", service+"/topup?choice=1&key=no-card", submit)
	regular.SetCard(whmcssim.CardValid)
	check("top-up", service+"/topup?choice=2&key=tour")
	submit()
	tab.AwaitElement(`[data-status="Completed"]`)
	check("top-up-done", browser.Read[string](tab, `location.pathname + location.search`))
	check("invoices", "/billing/invoices")
	check("invoice", fmt.Sprint("/billing/invoices/", esim.InvoiceID))

	regular.Break(sim.Fault{System: sim.Freebit, Mode: sim.NeverLive})
	other := tab.NewTab()
	other.Visit(box.App + service + "/reissue")
	other.Do(`document.getElementById("confirm").click()`)
	request := harness.Await(t, func() string {
		return harness.Decode[apiclient.Subscription](regular.Get(service)).PendingRequestID
	}, func(id string) bool { return id != "" })
	check("subscription-busy", service)
	check("request-slow", "/requests/"+request)
}

// portalPageChecker's function opens a page in each language, takes the steps that lead to the state
// to be judged, and checks that the page fits and that axe finds nothing.
func portalPageChecker(t *testing.T, tab *browser.Tab, axe browser.Axe, site string) func(name, path string, steps ...func()) {
	t.Helper()
	return func(name, path string, steps ...func()) {
		for lang, auditWidth := range map[string]int64{"en": browser.Laptop, "ja": browser.Phone} {
			browser.Read[int](tab, `fetch("/nowhere?lang=`+lang+`").then(reply => reply.status)`)
			tab.Visit(site + path)
			for _, step := range steps {
				step()
			}
			require.Equal(t, lang, browser.Read[string](tab, `document.documentElement.lang`))
			for _, width := range []int64{browser.Phone, browser.Laptop} {
				tab.Resize(width)
				view := fmt.Sprintf("%s-%s-%d", name, lang, width)
				assert.LessOrEqual(t, browser.Read[int64](tab, `document.documentElement.scrollWidth`), width, view)
				if width == auditWidth {
					assert.Empty(t, axe.Violations(tab), view)
				}
				saveScreenshot(tab, view)
			}
		}
	}
}

func saveScreenshot(tab *browser.Tab, name string) {
	if folder := os.Getenv("KAITSU_SCREENSHOTS"); folder != "" {
		tab.Screenshot(filepath.Join(folder, name+".png"))
	}
}
