package e2e

import (
	"crypto/rand"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestACallersCorrelationIDReachesTheVendors(t *testing.T) {
	t.Parallel()
	u := esimSubscriber(t, harness.Shared(t))
	post := func(path string, body any, status int) (correlationID string) {
		correlationID = rand.Text()
		harness.Settle(func() harness.Reply {
			return u.Do(http.MethodPost, path, body, "Idempotency-Key", "key-"+correlationID, "X-Correlation-Id", correlationID)
		}).Expect(status)
		return correlationID
	}
	latest := func(system sim.System, op string) string {
		calls := u.Calls(system, op)
		require.NotEmpty(t, calls, op)
		return calls[len(calls)-1].CorrelationID
	}

	checkout := post("/orders", drive.Cart(drive.VPN()), http.StatusCreated)
	topUp := post(u.path("topup"), oneGigabyte, http.StatusOK)

	assert.Equal(t, checkout, latest(sim.Salesforce, "create:Order"))
	assert.Equal(t, topUp, latest(sim.WHMCS, "CreateInvoice"))
	assert.Equal(t, topUp, latest(sim.WHMCS, "CapturePayment"))
	assert.Equal(t, topUp, latest(sim.Freebit, "topup"))
}
