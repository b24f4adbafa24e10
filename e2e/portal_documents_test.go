package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

func TestAnOrderRecordsWhichDocumentsWereAccepted(t *testing.T) {
	t.Parallel()
	box := harness.Private(t, harness.Options{Documents: true, Settings: map[string]string{"KAITSU_AGREEMENT_REQUIRED": ""}})
	customer := box.Customer()
	currentVersion := func() string { return harness.Decode[apiclient.Site](customer.Get("/site")).DocumentsVersion }
	first := currentVersion()

	signup := browser.NewVisitor(t, box.App).Open("/signup")
	assert.Contains(t, signup.Text("signup-documents"), "Privacy policy (sample)")
	assert.Contains(t, signup.Text("footer"), "Seller's notice (sample)")
	assert.Contains(t, signup.Follow("Important matters (sample)").Text("main"), "This is a sample")

	customer.Post("/orders", drive.Cart(drive.VPN())).Refused(http.StatusUnprocessableEntity, "AGREEMENT_REQUIRED")
	visitor := portalVisitor(t, box, customer)
	checkout := portalCheckout(visitor, "VPN-USA")
	assert.Contains(t, checkout.Text("cancelling"), "within 8 days")
	assert.Contains(t, checkout.Press("Place order").Text("agreement-fault"), "agree")
	assert.Empty(t, customer.SalesforceOrders())

	began := time.Now().Truncate(time.Second)
	orderPage := portalOutcome(t, visitor, checkout.Press("Place order", "agreement", first))
	placed := harness.Only(t, customer.SalesforceOrders())
	assert.Contains(t, placed.Description, "accepted version "+first)
	box.Approve(placed.ID)
	agreement := customer.Await(placed.ID, apiclient.OrderStatusActivated).Agreement
	require.NotNil(t, agreement)
	assert.Equal(t, first, agreement.Version)
	assert.WithinRange(t, agreement.AcceptedAt, began, time.Now())
	mail := customer.AwaitMail("Your order is active")
	assert.Contains(t, mail.Text, "within 8 days")
	assert.Contains(t, mail.HTML, "/documents/terms?version="+first)

	// The operator changes the terms while another checkout is open.
	stale := portalCheckout(visitor, "VPN-UK")
	require.NoError(t, os.WriteFile(filepath.Join(box.Env["KAITSU_DOCUMENTS"], "terms.en.md"), []byte("\ufeffNew <script>x()</script>\r\n"), 0o600))
	box.Restart(map[string]string{"KAITSU_AGREEMENT_REQUIRED": "false"})
	again := stale.Press("Place order", "agreement", first)
	assert.Contains(t, again.Text("agreement-fault"), "have changed")
	assert.NotEqual(t, first, currentVersion())
	assert.Contains(t, visitor.Open("/documents/terms").Text("main"), "New <script>x()</script>")
	accepted := visitor.Open(orderPage.URL.Path).Follow("Terms of service").Text("main")
	assert.Contains(t, accepted, "The contract begins")
	assert.Contains(t, accepted, "no longer the current one")
	customer.Get("/documents/terms?version=%00").Refused(http.StatusNotFound, "NOT_FOUND")

	assert.Equal(t, http.StatusUnprocessableEntity, again.Press("Place order").Status, "the portal asks whatever the setting")
	assert.Nil(t, customer.Order(customer.Place(drive.VPN())).Agreement, "a front end that does not ask yet")
}
