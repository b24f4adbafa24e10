package e2e

import (
	"encoding/json"
	"net/http"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// The sandbox is private so that every call is counted, also one that names no customer.
func TestVendorCallsAreFew(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_RECONCILE_INTERVAL": "8760h", "SF_PUBSUB_SILENCE": "5m", "SF_DESCRIBE_TTL": "1h"}})
	c := s.Customer()
	since := func(began time.Time, system sim.System) (operations []string) {
		for _, call := range s.System.Simulators.Board.Calls("") {
			if operation, _, _ := strings.Cut(call.Subject, " "); call.System == system && call.At.After(began) {
				operations = append(operations, operation)
			}
		}
		return operations
	}
	// A new listener reconciles and clears the catalog. A first order then fills the caches.
	harness.Await(t, func() []string { return since(time.Time{}, sim.Salesforce) }, func(operations []string) bool {
		return strings.Contains(strings.Join(operations, " "), "query:Order")
	})
	// An order that is activated before its receipt has gone gets none.
	first := c.Place(drive.VPN())
	harness.AwaitLen(t, c.Mail, 2)
	s.Approve(first)
	c.Await(first, apiclient.OrderStatusActivated)
	s.AwaitWorkflow("fulfill-" + first)
	withoutReconcile(t, s)
	sentinel := c.Place(drive.VPN())
	harness.AwaitLen(t, c.Mail, 4)
	c.Get("/catalog/personalized").Expect(http.StatusOK)

	began := time.Now()
	for _, path := range []string{"/catalog", "/catalog/personalized", "/catalog/VPN-USA", "/orders", "/orders/" + first} {
		c.Get(path).Expect(http.StatusOK)
	}
	assert.Empty(t, since(began, sim.Salesforce), "a cached catalog or an order read called Salesforce")
	assert.Empty(t, since(began, sim.WHMCS), "a cached catalog or an order read called WHMCS")

	measured := c.Place(drive.VPN())
	harness.AwaitLen(t, c.Mail, 5)
	s.Approve(measured)
	c.Await(measured, apiclient.OrderStatusActivated)
	s.AwaitWorkflow("fulfill-" + measured)
	// Events are handled in turn, so once this edit shows, the order's own have caused all that they will.
	s.Edit(sentinel, drive.Fields{"Status": drive.Rejected})
	c.Await(sentinel, apiclient.OrderStatusCancelled)
	// The order's receipt and activation, and the sentinel's rejection.
	harness.AwaitLen(t, func() []string { return since(began, sim.Mail) }, 3)

	const sentinelsRead = "query:Order"
	assert.Equal(t, []string{"create:Order", "query:Order", "update:Order", "update:Order", sentinelsRead}, since(began, sim.Salesforce))
	assert.ElementsMatch(t, []string{
		"GetClientsDetails", "GetPayMethods", // checkout
		"GetPayMethods", "GetClientsProducts", "AddOrder", "GetClientsProducts", "GetInvoices", "AcceptOrder",
		"GetClientsDetails", // the address for the sentinel's rejection
	}, since(began, sim.WHMCS))
}

// The cluster part is left out: it would first have to build Temporal's production server.
func TestTheBenchmarkRuns(t *testing.T) {
	t.Parallel()
	args := []string{"bench", "--quick", "--json", "orders", "catalog", "stored", "slow"}
	wanted := []string{
		"floorPerSecond", "ordersPerSecond", "floorP50Ms", "approveToActivatedP50Ms", "salesforceCallsPerOrder", "whmcsCallsPerOrder",
		"tunedFloorPerSecond", "tunedFloorP50Ms", "platformModeEventsPerOrder",
		"historyEventsPerOrder", "catalogRatio", "readRatio", "listRatio", "slowVendorsRatio",
	}
	if runtime.GOOS == "linux" {
		args, wanted = append(args, "memory", "audit"), append(wanted, "loadedMB", "loginPeakMB", "auditCallsRatio")
	}
	result := harness.Start(t, "kaitsu-sandbox", nil, args...).Result()
	require.Zero(t, result.Code)

	var figures map[string]float64
	require.NoError(t, json.Unmarshal([]byte(result.Stdout), &figures))
	for _, name := range wanted {
		assert.Positive(t, figures[name], name)
	}
	assert.Contains(t, result.Stderr, "round 1 of 1")
}
