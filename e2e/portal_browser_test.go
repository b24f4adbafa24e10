package e2e

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func portalSignIn(tab *browser.Tab, site string, customer *harness.Customer) {
	tab.Visit(site + "/login")
	tab.Fill("email", customer.Email, "password", customer.Password)
	tab.Follow("#login")
}

func TestPortalJourneyFromSignupToTopUp(t *testing.T) {
	t.Parallel()
	tab := browser.Start(t)
	// The back office lists only the newest orders, and a signup that outlasted the wait would go to the login page.
	box := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_REQUEST_WAIT": "1m"}})
	customer := box.Prospect()

	// Signup, by keyboard alone: the skip link, then each field in turn.
	tab.Visit(box.App + "/signup?lang=en")
	tab.Keys("\t\r\t" + strings.Join([]string{
		customer.CustomerNumber, customer.FirstName, customer.LastName, customer.Email, customer.Email, customer.Password, "mistyped",
	}, "\t"))
	tab.Enter()
	assert.Equal(t, "passwordAgain", browser.Read[string](tab, `document.activeElement.id`), "focus goes to the mistake")
	tab.Fill("password", customer.Password)
	tab.Keys(customer.Password)
	tab.Enter()
	require.Contains(t, tab.Text("main"), "Add your address")
	assert.Empty(t, browser.Read[string](tab, `document.cookie`), "script can read no cookie")
	assert.False(t, browser.Read[bool](tab, `document.body.append(Object.assign(document.createElement("script"), {text: "window.ran = true"})), !!window.ran`),
		"inline script is blocked")

	tab.Follow(`.banner a[href^="/account/address"]`)
	tab.Fill("postalCode", "１００－０００１", "state", "東京都", "city", "千代田区", "street", "見本町1-2-3")
	tab.Follow("form.fields button")

	tab.Follow(`[data-destination="paymentMethods"]`)
	tab.Follow("#add-card")
	tab.Follow("nav a")
	assert.NotContains(t, tab.Text("main"), "Add a payment method")

	tab.Follow(`nav a[href="/catalog"]`)
	tab.Follow(`a[href="/catalog/SIM-DATA-5GB"]`)
	tab.Fill("sim.eid", customer.EID)
	tab.Follow("form.fields button")
	tab.Follow(`[value="checkout"]`)
	tab.Do(`document.getElementById("place-order").click(); document.getElementById("place-order").click()`)
	tab.AwaitElement(`[data-status="Pending Review"]`)
	orderPage := browser.Read[string](tab, `location.href`)
	tab.Back()
	tab.Await(`document.body.innerText.includes("Your cart is empty")`)
	id := harness.Only(t, customer.SalesforceOrders()).ID

	// With the page's timers stopped, only the stream can move it. A reload would lose the mark.
	tab.Visit(orderPage)
	tab.Do(`for (let timer = setTimeout(() => {}); timer > 0; timer--) clearInterval(timer); window.mark = true`)
	staff := tab.NewTab()
	staff.Visit(box.BackOffice)
	staff.Do(`document.querySelector('#order-` + id + ` [value="approve"]').click()`)
	tab.AwaitElement(`[data-status="Activated"]`)
	assert.True(t, browser.Read[bool](tab, `window.mark === true`))
	assert.Regexp(t, `(?s)Review.*Activation.*Activated`, tab.Text(".timeline"))
	assert.Equal(t, 3, browser.Read[int](tab, `document.querySelectorAll(".timeline time").length`))
	assert.Equal(t, "Your eSIM is ready", tab.Text("#announcer"))

	tab.Follow("#to-service")
	tab.AwaitElement("svg.qr")
	tab.Fill("choice", "2")
	tab.Follow("#top-up")
	tab.Follow("#confirm")
	tab.AwaitElement(`[data-status="Completed"]`)
	assert.Contains(t, tab.Text("main"), "Your data has been added")
	customer.ClientID = harness.Only(t, customer.Clients()).ID
	assert.Len(t, customer.Transactions(), 1)
}

func TestPortalPausedOrderResumesOnceACardIsAdded(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	tab, customer := browser.Start(t), box.Customer()
	id := customer.Place(drive.VPN())
	customer.SetCard(whmcssim.CardNone)
	tab.Resize(browser.Phone)
	portalSignIn(tab, box.App, customer)
	tab.Visit(box.App + "/orders/" + id + "?lang=ja")

	box.Approve(id)
	tab.AwaitElement(`[data-status="Awaiting Payment Method"]`)
	assert.Contains(t, tab.Text("main"), "お支払い方法をご登録ください")
	tab.Follow(`[data-destination="paymentMethods"]`)
	tab.Follow("#add-card")
	tab.Visit(box.App + "/orders/" + id)
	tab.AwaitElement(`[data-status="Activated"]`)
	assert.Len(t, customer.BillingOrders(), 1)
}

func TestPortalOrderPagePollsWhereStreamsDoNotGetThrough(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	app, err := url.Parse(box.App)
	require.NoError(t, err)
	routes := http.NewServeMux()
	routes.Handle("/", httputil.NewSingleHostReverseProxy(app))
	routes.Handle("/orders/{id}/events", http.NotFoundHandler())
	proxy := httptest.NewServer(routes)
	t.Cleanup(proxy.Close)

	tab, customer := browser.Start(t), box.Customer()
	id := customer.Place(drive.VPN())
	portalSignIn(tab, proxy.URL, customer)
	tab.Visit(proxy.URL + "/orders/" + id)
	tab.Do(`window.mark = true`)
	box.Approve(id)
	tab.AwaitElement(`[data-status="Activated"]`)
	assert.True(t, browser.Read[bool](tab, `window.mark === true`))
}

func TestPortalOrderPageLosesNoClickOrFocusToAnUpdate(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	tab := browser.Start(t)
	customer := box.Customer()
	id := customer.Place(drive.HeldInternet())
	portalSignIn(tab, box.App, customer)
	orderPage := box.App + "/orders/" + id + "?lang=en"

	tab.Visit(orderPage)
	tab.FollowSlowly("#withdraw", func() {
		box.Edit(id, drive.Fields{"Installation_Date__c": businessDay(5)})
		awaitOrder(t, customer, id, func(order apiclient.Order) bool { return order.InstallationDate != "" })
		tab.Await(`performance.getEntriesByType("resource").some((loaded) => loaded.initiatorType === "fetch")`)
	})
	assert.Contains(t, tab.Text("main"), "This cannot be undone")

	tab.Visit(orderPage)
	tab.Do(`document.getElementById("withdraw").focus()`)
	box.Approve(id)
	tab.AwaitElement(`[data-status="Scheduled"]`)
	assert.Equal(t, "withdraw", browser.Read[string](tab, `document.activeElement.id`))
}
