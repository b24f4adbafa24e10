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
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// portalOutcome reloads a request's page until the request has ended.
func portalOutcome(t *testing.T, visitor *browser.Visitor, page browser.Page) browser.Page {
	t.Helper()
	return harness.Await(t, func() browser.Page { return visitor.Open(page.URL.String()) }, func(page browser.Page) bool {
		status, _ := page.Attribute("live", "data-status")
		return status != "InProgress"
	})
}

func TestPortalManagesAnESIM(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	order := customer.Activate(drive.ESIM(customer.EID))
	visitor := portalVisitor(t, box, customer)
	service := func() browser.Page { return visitor.Open("/orders/" + order.SFOrderID).Follow("Install eSIM") }
	firstCode := service().Text("activation-code")
	assert.Equal(t, harness.Decode[apiclient.ESIMProfile](customer.Get(service().URL.Path+"/esim")).ActivationCode, firstCode)
	assert.NotContains(t, service().Source, customer.EID)

	confirmation := service().Press("top-up", "choice", "3")
	assert.Contains(t, confirmation.Text("main"), "Data 3 GB Price ¥1,650")
	assert.Empty(t, customer.Transactions())
	assert.Contains(t, portalOutcome(t, visitor, confirmation.Press("confirm")).Text("main"), "Your data has been added")
	visitor.Open(confirmation.URL.String()).Press("confirm")
	assert.Len(t, customer.Transactions(), 1, "Back and resubmit pays nothing more")

	customer.SetCard(whmcssim.CardDeclining)
	assert.Contains(t, portalOutcome(t, visitor, service().Press("top-up").Press("confirm")).Text("main"), "We could not complete this")

	refused := service().Follow("reissue").Press("confirm", "eid", customer.NewEID())
	assert.Contains(t, refused.Text("password-fault"), "enter your current password")
	reissued := portalOutcome(t, visitor, refused.Press("confirm", "password", customer.Password))
	assert.NotEqual(t, firstCode, reissued.Follow("Back to your service").Text("activation-code"))

	refused = service().Follow("cancellation").Press("confirm", "reason", "Moving abroad.")
	assert.NotEmpty(t, refused.Text("month-fault"))
	filed := portalOutcome(t, visitor, refused.Press("confirm", "month", time.Now().AddDate(0, 2, 0).Format("2006-01")))
	assert.Contains(t, filed.Text("main"), "We have your cancellation request")
	assert.Len(t, customer.Cancellations(), 1)
}

func TestPortalOffersAVPNOnlyItsOwnActionsAndLeadsToItsInvoice(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	order := customer.Activate(drive.VPN())
	visitor := portalVisitor(t, box, customer)

	service := visitor.Open("/orders/" + order.SFOrderID).Follow("View service")
	assert.Contains(t, service.Text("main"), "Cancel this service")
	assert.NotContains(t, service.Text("main"), "Top up")
	assert.Equal(t, service.URL.Path, visitor.Open(service.URL.Path+"/topup").URL.Path)

	invoice := visitor.Open("/orders/" + order.SFOrderID).Follow("View invoice")
	assert.Contains(t, invoice.Text("main"), "Total ¥5,500")
	assert.Contains(t, visitor.Open("/").Source, fmt.Sprintf(`"/billing/invoices/%d"`, order.InvoiceID))
	billing := browser.NewVisitor(t, box.Env["WHMCS_URL"])
	assert.True(t, strings.HasPrefix(billing.Open(invoice.Press("Download PDF").Header.Get("Location")).Source, "%PDF"))
	require.Equal(t, http.StatusOK, billing.Open(invoice.Press("Pay now").Header.Get("Location")).Press("pay").Status)

	assert.NotContains(t, visitor.Open(invoice.URL.Path).Text("main"), "Pay now")
	assert.Contains(t, visitor.Open("/").Text("main"), "Nothing to pay")
}

func TestPortalFollowsSlowWork(t *testing.T) {
	t.Parallel()
	box := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_REQUEST_WAIT": "1s"}})
	customer := box.Customer()
	order := customer.Activate(drive.ESIM(customer.EID))
	visitor := portalVisitor(t, box, customer)

	checkout := portalCheckout(visitor, "VPN-USA")
	customer.Break(sim.Fault{System: sim.Salesforce, Op: "create:Order", Mode: sim.Down})
	placing := checkout.Press("Place order")
	assert.Contains(t, placing.Text("main"), "Placing your order")

	service := visitor.Open("/orders/" + order.SFOrderID).Follow("Install eSIM")
	customer.Break(sim.Fault{System: sim.WHMCS, Op: "CreateInvoice", Mode: sim.RateLimit, Seconds: 1})
	assert.Contains(t, service.Press("top-up").Press("confirm").Text("main"), "Adding your data")
	service = visitor.Open(service.URL.Path)
	assert.Contains(t, service.Text("main"), "Another request for this service is under way")
	assert.NotContains(t, service.Source, `id="reissue"`)

	prospect := box.Prospect()
	prospect.Break(sim.Fault{System: sim.WHMCS, Op: "AddClient", Mode: sim.RateLimit, Seconds: 1})
	login := browser.NewVisitor(t, box.App).Open("/signup").Press("Create account", portalSignupFields(prospect)...)
	assert.Contains(t, login.Text("main"), "taking longer than usual")

	box.Mend()
	assert.Contains(t, portalOutcome(t, visitor, placing).URL.Path, "/orders/")
	assert.Contains(t, portalOutcome(t, visitor, service.Follow("See progress")).Text("main"), "Your data has been added")
	prospect.AwaitMail("/login")
	portalVisitor(t, box, prospect)
}
