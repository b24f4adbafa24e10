package e2e

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func portalVisitor(t *testing.T, box *harness.Sandbox, customer *harness.Customer) *browser.Visitor {
	t.Helper()
	visitor := browser.NewVisitor(t, box.App)
	home := visitor.Open("/login").Press("login", "email", customer.Email, "password", customer.Password)
	require.Equal(t, "/", home.URL.Path, home.Text("main"))
	return visitor
}

func portalSignupFields(c *harness.Customer) []string {
	return []string{
		"sfNumber", c.CustomerNumber, "firstName", c.FirstName, "lastName", c.LastName,
		"email", c.Email, "emailAgain", c.Email, "password", c.Password, "passwordAgain", c.Password,
	}
}

func TestPortalRefusedSignupKeepsAllButThePasswords(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	prospect := box.Prospect()
	visitor := browser.NewVisitor(t, box.App)
	visitor.Header.Set("Accept-Language", "fr, ja;q=0.8, en;q=0.5")
	form, typed := visitor.Open("/signup"), portalSignupFields(prospect)

	refused := form.Press("登録する", append(typed, "emailAgain", "other@example.com", "passwordAgain", "something else")...)
	assert.Equal(t, http.StatusUnprocessableEntity, refused.Status)
	assert.Contains(t, refused.Text("emailAgain-fault"), "一致しません")
	assert.Contains(t, refused.Text("passwordAgain-fault"), "一致しません")

	refused = form.Press("登録する", append(typed, "firstName", "", "phone", "12")...)
	assert.Regexp(t, `\p{Hiragana}`, refused.Text("firstName-fault"))
	assert.Regexp(t, `\p{Hiragana}`, refused.Text("phone-fault"))
	assert.Equal(t, "12", refused.Value("phone"))
	assert.Equal(t, prospect.Email, refused.Value("email"))
	assert.NotContains(t, refused.Source, prospect.Password)
	describedBy, _ := refused.Attribute("phone", "aria-describedby")
	assert.Equal(t, "phone-fault", describedBy)

	refused = form.Press("登録する", append(typed, "sfNumber", "C-NOBODY")...)
	assert.Contains(t, refused.Text("sfNumber-fault"), "お客様番号が見つかりません")
	assert.Empty(t, prospect.Clients())

	visitor.Open("/signup").Follow("English")
	assert.Contains(t, visitor.Open("/login").Text("main"), "Forgot your password?", "the choice outlasts the page and beats the browser's")
}

func TestPortalAddressFormTakesJapaneseInput(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	visitor := portalVisitor(t, box, box.Prospect().SignUp())

	refused := visitor.Open("/").Follow("Add address").Press("Save address", "postalCode", "123", "state", "東京都", "city", "千代田区")
	assert.Contains(t, refused.Text("postalCode-fault"), "7")
	assert.NotEmpty(t, refused.Text("street-fault"))

	home := refused.Press("Save address", "postalCode", "〒１００ー０００１", "street", "見本町1-2-3")
	assert.Contains(t, home.Text("main"), "Your address has been saved.")
	assert.NotContains(t, home.Text("main"), "Add your address")
	assert.Contains(t, visitor.Open("/account?lang=ja").Text("main"), "〒100-0001 東京都 千代田区")
}

func TestPortalPasswordsCanBeChangedAndReset(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Prospect().SignUp()
	visitor := portalVisitor(t, box, customer)

	const changed, reset = "a second password", "a third password"
	refused := visitor.Open("/account/password").Press("Save password", "currentPassword", "not this one", "newPassword", changed, "passwordAgain", changed)
	assert.NotEmpty(t, refused.Text("currentPassword-fault"))
	account := refused.Press("Save password", "currentPassword", customer.Password, "newPassword", changed, "passwordAgain", changed)
	assert.Equal(t, "/account", account.URL.Path, "this browser stays signed in")

	stranger := browser.NewVisitor(t, box.App)
	stranger.Open("/forgot-password").Press("Send the link", "email", customer.Email)
	link := regexp.MustCompile(`/reset-password\?token=\S+`).FindString(customer.AwaitMail("/reset-password?token=").Text)
	form := stranger.Open(link)
	assert.Contains(t, form.Press("Save password", "password", reset, "passwordAgain", reset).Text("main"), "Your password has been changed.")
	assert.Contains(t, form.Press("Save password", "password", reset, "passwordAgain", reset).Text("refusal"), "expired or was already used")

	customer.Password = reset
	portalVisitor(t, box, customer)
}

func TestPortalRefusesFormsThatAreNotItsOwn(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	visitor := portalVisitor(t, box, box.Prospect().SignUp())
	account := visitor.Open("/account")

	assert.Equal(t, http.StatusForbidden, account.Press("Sign out", "csrf", "").Status)
	assert.Equal(t, http.StatusForbidden, account.Press("Sign out", "csrf", "another browser's").Status)
	for name, value := range map[string]string{"Sec-Fetch-Site": "same-site", "Origin": "https://elsewhere.example"} {
		request := account.Submission("Sign out")
		request.Header.Set(name, value)
		assert.Equal(t, http.StatusForbidden, visitor.Send(request).Status, name)
	}
	assert.Equal(t, "/account", visitor.Open("/account").URL.Path)
}

func TestPortalLoginReturnsToThePageAskedForButNeverLeavesTheSite(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Prospect().SignUp()
	logIn := func(path string) browser.Page {
		return browser.NewVisitor(t, box.App).Open(path).Press("login", "email", customer.Email, "password", customer.Password)
	}
	assert.Equal(t, "/billing/invoices?status=Paid", logIn("/billing/invoices?status=Paid").URL.RequestURI())
	assert.Equal(t, box.App+"/", logIn("/login?next="+url.QueryEscape("//elsewhere.example/")).URL.String())
}

func TestPortalShowsWhatItCanWhileBillingIsDown(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	customer.Place(drive.VPN())
	visitor := portalVisitor(t, box, customer)
	address := visitor.Open("/account/address")
	customer.Break(sim.Fault{System: sim.WHMCS, Mode: sim.Down})

	home := visitor.Open("/").Text("main")
	assert.Contains(t, home, "VPN Router USA")
	assert.Contains(t, home, "We could not load this")
	assert.NotContains(t, home, "Add a payment method", "not knowing is not the same as having none")

	visitor.Header.Set("X-Correlation-Id", "portal-outage")
	invoices := visitor.Open("/billing/invoices")
	assert.Equal(t, http.StatusServiceUnavailable, invoices.Status)
	assert.NotEmpty(t, invoices.Header.Get("Retry-After"))
	assert.Contains(t, invoices.Text("main"), "portal-outage", "the API answered under the page's correlation id")
	assert.Equal(t, "Typed 4-5-6", address.Press("Save address", "street", "Typed 4-5-6").Value("street"))

	customer.Mend()
	assert.Equal(t, http.StatusOK, invoices.Follow("Try again").Status)
}

func TestPortalHidesOtherCustomersPages(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	order := box.Customer().Place(drive.VPN())
	visitor := portalVisitor(t, box, box.Prospect().SignUp())
	for _, path := range []string{"/orders/" + order, "/orders/" + order + "/events", "/subscriptions/x", "/catalog/SIM-ACTIVATION", "/nowhere"} {
		assert.Equal(t, http.StatusNotFound, visitor.Open(path).Status, path)
	}
}

func TestPortalShowsMarkupAsText(t *testing.T) {
	t.Parallel()
	const markup = `<b id="x">R&D</b>`
	box := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_BRAND_NAME": "Mihon <Net>", "KAITSU_REQUEST_WAIT": "1m"}})
	products, err := drive.Query[struct{ ID string }](t.Context(), box.Salesforce, "SELECT Id FROM Product2 WHERE StockKeepingUnit = 'VPN-USA'")
	require.NoError(t, err)
	require.NoError(t, box.Salesforce.Update(t.Context(), "Product2", products[0].ID, drive.Fields{"Portal_Description__c": markup}))

	visitor := browser.NewVisitor(t, box.App)
	product := harness.Await(t, func() browser.Page { return visitor.Open("/catalog/VPN-USA") }, func(page browser.Page) bool {
		return strings.Contains(page.Text("main"), markup)
	})
	assert.Contains(t, product.Source, "| Mihon &lt;Net&gt;</title>")
	assert.Contains(t, product.Header.Get("Content-Security-Policy"), "script-src 'self';")

	visitor.Open("/signup").Press("Create account", append(portalSignupFields(box.Prospect()), "firstName", markup, "company", markup)...)
	account := visitor.Open("/account")
	assert.Equal(t, 2, strings.Count(account.Text("main"), markup), account.Text("main"))
	assert.NotContains(t, account.Source, markup)
}

func TestPortalCanBeSwitchedOff(t *testing.T) {
	t.Parallel()
	box := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_PORTAL": "false"}})
	visitor := browser.NewVisitor(t, box.App)
	assert.Equal(t, http.StatusNotFound, visitor.Open("/login").Status)
	assert.Equal(t, http.StatusOK, visitor.Open("/api/catalog").Status)
}
