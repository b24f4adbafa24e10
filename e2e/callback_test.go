package e2e

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// callbackAgain is a callback as Salesforce repeats it: signed afresh, under the same key.
func callbackAgain(s *harness.Sandbox, first drive.Callback) drive.Callback {
	again := s.Callback(first.OrderID)
	again.IdempotencyKey = first.IdempotencyKey
	return again
}

// callAndSettle sends one callback, and repeats it while the answer is 202.
func callAndSettle(s *harness.Sandbox, orderID string) harness.Reply {
	first := s.Callback(orderID)
	return harness.Settle(func() harness.Reply { return s.Call(callbackAgain(s, first)) })
}

func TestACallbackSaysHowItsOrderEnded(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	id := c.Place(drive.VPN())
	answer := func(status int) apiclient.Fulfillment {
		t.Helper()
		return harness.Decode[apiclient.Fulfillment](callAndSettle(s, id).Expect(status))
	}

	c.SetCard(drive.CardNone).Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Refuse})
	s.Approve(id)
	paused := answer(http.StatusConflict)
	assert.Equal(t, apiclient.FulfillmentStatusFailed, paused.Status)
	assert.Equal(t, "PAYMENT_METHOD_MISSING", paused.ErrorCode)

	c.SetCard(drive.CardValid).Await(id, apiclient.OrderStatusFailed)
	refused := answer(http.StatusBadGateway)
	assert.Equal(t, "BILLING_REJECTED", refused.ErrorCode)
	assert.Equal(t, c.Order(id).ErrorMessage, refused.ErrorMessage)

	c.Mend()
	done, order := answer(http.StatusOK), c.Order(id)
	requireBilledOnce(t, c, order)
	assert.Equal(t, apiclient.Fulfillment{
		Status: apiclient.FulfillmentStatusProvisioned, WHMCSOrderID: order.WHMCSOrderID, WHMCSServiceIDs: order.WHMCSServiceIDs,
	}, done)
	assert.Equal(t, done, answer(http.StatusOK))
}

func TestOnlyAGenuineCallbackIsTaken(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Settings: map[string]string{"SF_EVENTS_ENABLED": "false"}})
	withoutReconcile(t, s)
	c := s.Customer()
	id := c.Place(drive.VPN())
	s.Approve(id)
	genuine := s.Callback(id)

	for name, spoil := range map[string]func(*drive.Callback){
		"no token":           func(call *drive.Callback) { call.Token = "" },
		"a customer's token": func(call *drive.Callback) { call.Token = c.AccessToken() },
		"another secret":     func(call *drive.Callback) { call.Secret += "x" },
		"too old":            func(call *drive.Callback) { call.At = time.Now().Add(-6 * time.Minute) },
		"from the future":    func(call *drive.Callback) { call.At = time.Now().Add(10 * time.Minute) },
		"no UUID for nonce":  func(call *drive.Callback) { call.Nonce = "1" },
	} {
		spoilt := genuine
		spoil(&spoilt)
		assert.Equal(t, http.StatusUnauthorized, s.Call(spoilt).Status, name)
	}
	// altered sends the genuine call's headers, and more, with another path or body.
	altered := func(app, orderID, body string, header ...string) harness.Reply {
		request, err := genuine.Request(t.Context())
		require.NoError(t, err)
		for name := range request.Header {
			header = append(header, name, request.Header.Get(name))
		}
		return s.Do(http.MethodPost, app+"/api/orders/"+orderID+"/fulfill", body, header...)
	}
	altered(s.App, noSuchOrder, "{}").Refused(http.StatusUnauthorized, "UNAUTHENTICATED")
	altered(s.App, id, "{ }").Refused(http.StatusUnauthorized, "UNAUTHENTICATED")
	keyless := s.Callback(id)
	keyless.IdempotencyKey = ""
	assert.Contains(t, s.Call(keyless).Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED").Fields, "Idempotency-Key")

	// The second replica is behind a proxy, which says where each call came from.
	replica := s.Serve(map[string]string{"KAITSU_TRUSTED_PROXIES": "127.0.0.1/32", "SF_WEBHOOK_ALLOWED_IPS": "192.0.2.0/24"}, "--only", "api")
	altered(replica.App, id, "{}", "X-Forwarded-For", "198.51.100.7").Refused(http.StatusForbidden, "FORBIDDEN")
	altered(replica.App, id, "{}", "X-Forwarded-For", "192.0.2.7, 198.51.100.7").Refused(http.StatusForbidden, "FORBIDDEN")
	require.Empty(t, triggersOf(t, s, s.Temporal(), id))

	// None of those used up the nonce. This does, for every replica.
	assert.Contains(t, []int{http.StatusOK, http.StatusAccepted}, altered(replica.App, id, "{}", "X-Forwarded-For", "192.0.2.7").Status)
	s.Call(genuine).Refused(http.StatusUnauthorized, "UNAUTHENTICATED")
	requireBilledOnce(t, c, c.Await(id, apiclient.OrderStatusActivated))

	afterwards := s.Callback(id)
	s.Restart(map[string]string{"SF_WEBHOOK_SECRET": ""})
	s.Call(afterwards).Refused(http.StatusNotFound, "NOT_FOUND")
}
