//go:build release

package release

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
)

// liveBilling is the customer's WHMCS orders, less the cancelled ones.
func (c *customer) liveBilling() []drive.BillingOrder {
	c.t.Helper()
	orders, err := c.site.WHMCS.Orders(c.t.Context(), c.clientID)
	require.NoError(c.t, err)
	return slices.DeleteFunc(orders, func(order drive.BillingOrder) bool { return order.Status == "Cancelled" })
}

func (c *customer) lines() []freebitsim.Line {
	c.t.Helper()
	lines, err := c.site.Sim.Lines(c.t.Context(), c.eid)
	require.NoError(c.t, err)
	return lines
}

// countInSalesforce counts an object's records that meet a SOQL condition.
func (c *customer) countInSalesforce(object, condition string) int {
	c.t.Helper()
	records, err := drive.Query[struct{}](c.t.Context(), c.site.Salesforce, "SELECT Id FROM "+object+" WHERE "+condition)
	require.NoError(c.t, err)
	return len(records)
}

func (c *customer) isActivatedOnce(mailSubject string) {
	c.t.Helper()
	c.awaitOrder("Activated", "")
	c.awaitMail(mailSubject)
	assert.Equal(c.t, "Active", harness.Only(c.t, c.liveBilling()).Status)
	assert.Equal(c.t, 1, c.countInSalesforce("Order", "Activation_Status__c = 'Activated' AND AccountId = "+drive.Quote(c.ID)))
}

func (c *customer) hasOneVPN() {
	c.t.Helper()
	c.isActivatedOnce("Your order is active")
}

func (c *customer) hasOneESIM() {
	c.t.Helper()
	c.isActivatedOnce("Your eSIM is ready to install")
	assert.Equal(c.t, "active", harness.Only(c.t, c.lines()).State)
}

func (c *customer) isCancelledAndUnbilled() {
	c.t.Helper()
	c.awaitOrder("Cancelled", "")
	assert.Empty(c.t, c.liveBilling())
	assert.Empty(c.t, c.lines())
}

func (c *customer) hasOneLogin() {
	c.t.Helper()
	c.awaitMail("/login")
	c.complete(http.MethodPost, "/auth/login", fmt.Sprintf(`{"email":%q,"password":%q}`, c.Email, password))
	clients, err := c.site.WHMCS.Clients(c.t.Context(), c.Email)
	require.NoError(c.t, err)
	assert.Len(c.t, clients, 1)
}

func (c *customer) hasOneOrderInSalesforce() {
	c.t.Helper()
	c.awaitRequestCompleted()
	assert.Equal(c.t, 1, c.countInSalesforce("Order", "AccountId = "+drive.Quote(c.ID)))
}

func (c *customer) isToppedUpOnce() {
	c.t.Helper()
	c.awaitRequestCompleted()
	assert.Equal(c.t, 1024, harness.Only(c.t, c.lines()).TopUpMB)
	payments, err := c.site.WHMCS.Transactions(c.t.Context(), c.clientID)
	require.NoError(c.t, err)
	assert.Len(c.t, payments, 1)
}

func (c *customer) isReissuedOnce() {
	c.t.Helper()
	c.awaitRequestCompleted()
	assert.Equal(c.t, 1, harness.Only(c.t, c.lines()).Reissues)
}

func (c *customer) hasOneCancellationRequest() {
	c.t.Helper()
	c.awaitRequestCompleted()
	assert.Equal(c.t, 1, c.countInSalesforce("Cancellation__c", "Account__c = "+drive.Quote(c.ID)))
}
