package e2e

import (
	"net/http"
	"strconv"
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

const hostileRetryAfter = 10 * 365 * 24 * time.Hour

// hostileWrites are one write of an eSIM's fulfilment to each vendor.
var hostileWrites = []sim.Fault{
	{System: sim.Salesforce, Op: "update:Order"},
	{System: sim.WHMCS, Op: "AddOrder"},
	{System: sim.Freebit, Op: "activate"},
}

func hostileTopUpPath(order apiclient.Order) string {
	return "/subscriptions/" + strconv.Itoa(order.Items[0].WHMCSServiceIDs[0]) + "/topup"
}

var hostileTopUp = apiclient.TopUpRequest{PackageCode: "SIM-TOPUP-1GB"}

// hostileNeverFailed checks that the order ended as it would have with no fault, and never showed its customer a failure.
func hostileNeverFailed(t *testing.T, c *harness.Customer, id string) apiclient.Order {
	t.Helper()
	order := c.Await(id, apiclient.OrderStatusActivated)
	for _, entry := range order.Timeline {
		assert.NotContains(t, []apiclient.OrderStatus{apiclient.OrderStatusFailed, apiclient.OrderStatusAwaitingPaymentMethod}, entry.Status)
	}
	assert.Len(t, c.BillingOrders(), 1)
	assert.Len(t, c.Lines(), 1)
	return order
}

func TestAGarbledReplyIsLookedUpAndNotSentAgain(t *testing.T) {
	t.Parallel()
	for _, mode := range []sim.Mode{sim.HTMLError, sim.Truncate, sim.Endless} {
		t.Run(string(mode), func(t *testing.T) {
			t.Parallel()
			s := harness.Shared(t)
			c := s.Customer()
			unkeyed := []sim.Fault{
				{System: sim.WHMCS, Op: "AddOrder"}, {System: sim.Freebit, Op: "activate"}, {System: sim.WHMCS, Op: "CapturePayment"},
			}
			for _, fault := range append([]sim.Fault{{System: sim.Salesforce, Op: "create:Order"}}, unkeyed...) {
				fault.Mode, fault.Count = mode, 1
				c.Break(fault)
			}

			id := c.Place(drive.ESIM(c.EID))
			s.Approve(id)
			order := hostileNeverFailed(t, c, id)
			toppedUp := harness.Decode[apiclient.Progress](c.Post(hostileTopUpPath(order), hostileTopUp).Expect(http.StatusOK))

			assert.Equal(t, apiclient.ProgressStatusCompleted, toppedUp.Status)
			assert.Len(t, c.Transactions(), 1)
			assert.Len(t, c.SalesforceOrders(), 1)
			assert.Equal(t, mode, c.Calls(sim.Salesforce, "create:Order")[0].Fault)
			for _, write := range unkeyed {
				assert.Equal(t, mode, harness.Only(t, c.Calls(write.System, write.Op)).Fault)
			}
		})
	}
}

func TestAHugeRetryAfterIsHeededOnlySoFar(t *testing.T) {
	t.Parallel()
	for _, fault := range hostileWrites {
		t.Run(string(fault.System), func(t *testing.T) {
			t.Parallel()
			s := harness.Shared(t)
			c := s.Customer()
			id := c.Place(drive.ESIM(c.EID))
			fault.Mode, fault.Count, fault.Seconds = sim.RateLimit, 1, hostileRetryAfter.Seconds()
			c.Break(fault)

			s.Approve(id)
			hostileNeverFailed(t, c, id)

			longestBackoff, err := time.ParseDuration(s.Env["KAITSU_BACKOFF_MAX"])
			require.NoError(t, err)
			calls := c.Calls(fault.System, fault.Op)
			assert.Greater(t, calls[1].At.Sub(calls[0].At), longestBackoff)
		})
	}
}

func TestAnAllowListHoldsAnOrderUpAndTellsOnlyOperators(t *testing.T) {
	t.Parallel()
	for _, fault := range hostileWrites {
		t.Run(string(fault.System), func(t *testing.T) {
			t.Parallel()
			s := harness.Shared(t)
			c := s.Customer()
			id := c.Place(drive.ESIM(c.EID))
			fault.Mode = sim.Forbidden
			c.Break(fault)

			s.Approve(id)
			harness.Await(t, func() []sim.Call { return c.Calls(fault.System, fault.Op) }, func(calls []sim.Call) bool { return len(calls) > 1 })
			shown := s.Run("orders", "show", id)
			assert.Regexp(t, `Held up .*`+string(fault.System)+`.*misconfigured`, shown)
			assert.Empty(t, c.Order(id).ErrorCode)

			c.Mend()
			hostileNeverFailed(t, c, id)
		})
	}
}

func TestAChargeThatIsTurnedAwayIsNotADeclinedCard(t *testing.T) {
	t.Parallel()
	c := harness.Shared(t).Customer()
	order := c.Activate(drive.ESIM(c.EID))
	c.Break(sim.Fault{System: sim.WHMCS, Op: "CapturePayment", Mode: sim.Forbidden, Count: 1})
	c.Break(sim.Fault{System: sim.Freebit, Op: "topup", Mode: sim.Forbidden, Count: 1})

	toppedUp := harness.Decode[apiclient.Progress](c.Post(hostileTopUpPath(order), hostileTopUp).Expect(http.StatusOK))

	c.AwaitFault(sim.Forbidden)
	assert.Equal(t, apiclient.ProgressStatusCompleted, toppedUp.Status)
	assert.Len(t, c.Transactions(), 1)
	assert.Empty(t, c.Credits())
}

func TestAHostileReplyToAReadIsNeverTheCustomersFault(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	shopper := s.Customer()
	for _, mode := range []sim.Mode{sim.RateLimit, sim.HTMLError, sim.Truncate, sim.Endless, sim.Forbidden} {
		prospect := s.Prospect()
		prospect.Break(sim.Fault{System: sim.Salesforce, Op: "query:Account", Mode: mode, Seconds: hostileRetryAfter.Seconds()})
		shopper.Break(sim.Fault{System: sim.WHMCS, Mode: mode, Seconds: hostileRetryAfter.Seconds()})

		for _, reply := range []harness.Reply{
			s.Do(http.MethodPost, "/auth/signup", prospect.SignupRequest()),
			shopper.Post("/orders", drive.Cart(drive.VPN())),
		} {
			assert.Equal(t, http.StatusServiceUnavailable, reply.Status, "%s: %s", mode, reply.Body)
			assert.NotContains(t, strings.ToLower(string(reply.Body)), "html", mode)
			wait, _ := strconv.Atoi(reply.Header.Get("Retry-After")) // none is fine
			assert.LessOrEqual(t, time.Duration(wait)*time.Second, time.Hour, mode)
		}
		shopper.Mend()
	}
	assert.Empty(t, shopper.SalesforceOrders())
}
