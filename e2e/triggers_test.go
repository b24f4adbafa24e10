package e2e

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/workflows"
)

const (
	platformEventTopic = "/event/OrderProvisionRequested__e"
	changeEventTopic   = "/data/OrderChangeEvent"
	// noSuchOrder is well formed.
	noSuchOrder = "801999999999999AAA"
)

// triggersOf lists the sources of the provision signals in an order's latest run; none if it has no run.
func triggersOf(t *testing.T, s *harness.Sandbox, temporal client.Client, orderID string) (sources []ordering.Source) {
	t.Helper()
	history := temporal.GetWorkflowHistory(t.Context(), "fulfill-"+orderID, "", false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT)
	for history.HasNext() {
		event, err := history.Next()
		if err != nil {
			require.ErrorAs(t, err, new(*serviceerror.NotFound))
			return nil
		}
		if signal := event.GetWorkflowExecutionSignaledEventAttributes(); signal.GetSignalName() == workflows.SignalProvision {
			var trigger ordering.Trigger
			require.NoError(t, s.Keys().DataConverter().FromPayloads(signal.GetInput(), &trigger))
			sources = append(sources, trigger.Source)
		}
	}
	return sources
}

// withoutReconcile deletes the Schedule, so that nothing but a trigger can start an order.
func withoutReconcile(t *testing.T, s *harness.Sandbox) {
	t.Helper()
	schedule := s.Temporal().ScheduleClient().GetHandle(t.Context(), "kaitsu-reconcile")
	harness.Eventually(t, func() error { return schedule.Delete(t.Context()) })
	awaitNoReconcile(t, s)
}

// awaitNoReconcile waits for the end of any reconcile that has begun.
func awaitNoReconcile(t *testing.T, s *harness.Sandbox) {
	t.Helper()
	temporal := s.Temporal()
	harness.Await(t, func() int64 {
		running, err := temporal.CountWorkflow(t.Context(), &workflowservice.CountWorkflowExecutionsRequest{
			Query: "WorkflowType = 'Reconcile' AND ExecutionStatus = 'Running'",
		})
		require.NoError(t, err)
		return running.GetCount()
	}, func(running int64) bool { return running == 0 })
}

// awaitListener waits until all of a process is ready, its subscriptions included.
func awaitListener(t *testing.T, s *harness.Sandbox, ops string) {
	t.Helper()
	harness.Await(t, func() harness.Reply { return s.Do(http.MethodGet, ops+"/readyz", nil) },
		func(reply harness.Reply) bool { return reply.Status == http.StatusOK })
}

func dropEvents(c *harness.Customer, topics ...string) {
	for _, topic := range topics {
		c.Break(sim.Fault{System: sim.PubSub, Op: topic, Mode: sim.Drop})
	}
}

func awaitFailedAttempt(t *testing.T, s *harness.Sandbox, c *harness.Customer, id string, attempt drive.Whole) {
	t.Helper()
	written := harness.Await(t, func() drive.Order { return s.SalesforceOrder(id) },
		func(order drive.Order) bool { return order.Activation == "Failed" && order.Attempts >= attempt })
	require.Equal(t, attempt, written.Attempts)
	c.Await(id, apiclient.OrderStatusFailed)
}

// defaultTriggers are all the ways in which an approval reaches Kaitsu in the default mode.
// TestThePlatformEventMode runs the same checks without the change event.
var defaultTriggers = []ordering.Source{ordering.SourcePlatformEvent, ordering.SourceChangeEvent, ordering.SourceCallback}

func TestEachTriggerActivatesAnOrderAlone(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{})
	awaitListener(t, s, s.Ops)
	withoutReconcile(t, s)
	checkEachTriggerAlone(t, s, defaultTriggers)
}

func checkEachTriggerAlone(t *testing.T, s *harness.Sandbox, triggers []ordering.Source) {
	t.Helper()
	temporal := s.Temporal()
	otherTopics := map[ordering.Source][]string{
		ordering.SourcePlatformEvent: {changeEventTopic},
		ordering.SourceChangeEvent:   {platformEventTopic},
		ordering.SourceCallback:      {platformEventTopic, changeEventTopic},
	}

	for _, source := range triggers {
		c := s.Customer()
		dropEvents(c, otherTopics[source]...)
		id := c.Place(drive.VPN())
		s.Approve(id)
		if source == ordering.SourceCallback {
			callAndSettle(s, id).Expect(http.StatusOK)
		}

		requireBilledOnce(t, c, c.Await(id, apiclient.OrderStatusActivated))
		assert.Equal(t, []ordering.Source{source}, slices.Compact(triggersOf(t, s, temporal, id)))
	}
}

// approveEveryWay holds an order at AddOrder until all the triggers have reached its workflow,
// the callback by the 15-character id. It returns that callback.
func approveEveryWay(t *testing.T, s *harness.Sandbox, c *harness.Customer, id string, triggers []ordering.Source) drive.Callback {
	t.Helper()
	c.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Down})
	s.Approve(id)
	callback := s.Callback(id[:15])
	assert.Equal(t, id, harness.Decode[apiclient.Progress](s.Call(callback).Expect(http.StatusAccepted)).RequestID)

	temporal := s.Temporal()
	harness.Await(t, func() []ordering.Source { return triggersOf(t, s, temporal, id) }, func(sources []ordering.Source) bool {
		return !slices.ContainsFunc(triggers, func(trigger ordering.Source) bool { return !slices.Contains(sources, trigger) })
	})
	require.NoError(t, s.Sim.ClearFaults(t.Context(), c.Email))
	return callback
}

func TestThreeTriggersMakeOneAttempt(t *testing.T) {
	t.Parallel()

	t.Run("at an order that activates, after which none changes anything", func(t *testing.T) {
		t.Parallel()
		checkOneAttemptThatActivates(t, harness.Shared(t), defaultTriggers)
	})

	t.Run("at an order that fails, after which each later one is a retry", func(t *testing.T) {
		t.Parallel()
		checkOneAttemptThatFails(t, harness.Shared(t), defaultTriggers)
	})
}

func checkOneAttemptThatActivates(t *testing.T, s *harness.Sandbox, triggers []ordering.Source) {
	t.Helper()
	c := s.Customer()
	id := c.Place(drive.ESIM(c.EID))
	c.AwaitMail(receivedSubject)
	approveEveryWay(t, s, c, id, triggers)
	c.Await(id, apiclient.OrderStatusActivated)
	s.AwaitWorkflow("fulfill-" + id)
	order, writes := c.Order(id), len(c.Calls(sim.Salesforce, "write"))

	s.PressRetry(id)
	s.Edit(id, drive.Fields{"Status": drive.Reactivate})
	callAndSettle(s, id).Expect(http.StatusOK)
	s.Customer().Activate(drive.VPN()) // its events come after these

	requireBilledOnce(t, c, order)
	assert.Equal(t, order.Timeline, c.Order(id).Timeline)
	assert.EqualValues(t, 1, s.SalesforceOrder(id).Attempts)
	assert.Len(t, c.Calls(sim.Salesforce, "write"), writes)
	assert.Len(t, c.Lines(), 1)
	harness.AwaitLen(t, c.Mail, 3) // the welcome, the receipt and the activation
}

func checkOneAttemptThatFails(t *testing.T, s *harness.Sandbox, triggers []ordering.Source) {
	t.Helper()
	c := s.Customer()
	id := c.Place(drive.ESIM(c.EID))
	c.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse})
	c.Break(sim.Fault{System: sim.PubSub, Mode: sim.Duplicate})
	callback := approveEveryWay(t, s, c, id, triggers)
	awaitFailedAttempt(t, s, c, id, 1)

	// Salesforce sends its callback again, under the same key.
	echo := harness.Decode[apiclient.Fulfillment](s.Call(callbackAgain(s, callback)).Expect(http.StatusBadGateway))
	assert.Equal(t, "SIM_ACTIVATION_FAILED", echo.ErrorCode)
	assert.Len(t, c.Calls(sim.Freebit, "activate"), 1)

	s.PressRetry(id[:15])
	awaitFailedAttempt(t, s, c, id, 2)
	s.Edit(id, drive.Fields{"Status": drive.Reactivate})
	awaitFailedAttempt(t, s, c, id, 3)
	assert.Len(t, c.Calls(sim.Freebit, "activate"), 3)

	c.Mend()
	callAndSettle(s, id).Expect(http.StatusOK)
	assert.EqualValues(t, 4, s.SalesforceOrder(id).Attempts)
	var billing []string
	for _, order := range c.BillingOrders() {
		billing = append(billing, order.Status)
	}
	assert.ElementsMatch(t, []string{"Cancelled", "Cancelled", "Cancelled", "Active"}, billing)
}

func TestATriggerIsNoApproval(t *testing.T) {
	t.Parallel()
	checkATriggerIsNoApproval(t, harness.Shared(t))
}

func checkATriggerIsNoApproval(t *testing.T, s *harness.Sandbox) {
	t.Helper()
	c := s.Customer()
	pending, rejected := c.Place(drive.VPN()), c.Place(drive.Internet())
	s.Edit(rejected, drive.Fields{"Status": drive.Rejected})
	temporal := s.Temporal()

	s.PressRetry("not an id")
	s.PressRetry(c.ID)
	for _, id := range []string{pending, rejected, noSuchOrder} {
		s.PressRetry(id)
		harness.Await(t, func() []ordering.Source { return triggersOf(t, s, temporal, id) },
			func(sources []ordering.Source) bool { return len(sources) > 0 })
		s.AwaitWorkflow("fulfill-" + id)
	}
	callAndSettle(s, pending).Refused(http.StatusConflict, "ORDER_NOT_APPROVED")
	callAndSettle(s, rejected).Refused(http.StatusConflict, "ORDER_NOT_APPROVED")
	callAndSettle(s, noSuchOrder).Refused(http.StatusNotFound, "NOT_FOUND")
	callAndSettle(s, c.ID).Refused(http.StatusNotFound, "NOT_FOUND")

	assert.Empty(t, c.BillingOrders())
	assert.Empty(t, c.Calls(sim.Salesforce, "update:Order"))
	assert.Equal(t, apiclient.OrderStatusPendingReview, c.Order(pending).Status)
	assert.Equal(t, apiclient.OrderStatusCancelled, c.Order(rejected).Status)

	s.Approve(pending)
	c.Await(pending, apiclient.OrderStatusActivated)
}

func TestAStandbyListenerTakesOverAndMissesNothing(t *testing.T) {
	t.Parallel()
	for mode, traits := range map[string][]string{"cdc": nil, "platform": {"platform-events"}} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			settings := map[string]string{"SF_EVENTS_ENABLED": "false", "SF_LISTENER_LEASE": "20s"}
			checkAStandbyTakesOver(t, harness.Private(t, harness.Options{Traits: traits, Settings: settings}))
		})
	}
}

func checkAStandbyTakesOver(t *testing.T, s *harness.Sandbox) {
	t.Helper()
	withoutReconcile(t, s)
	listen := func() *harness.Replica {
		replica := s.Serve(map[string]string{"SF_EVENTS_ENABLED": "true"}, "--only", "listener")
		awaitListener(t, s, replica.Ops)
		return replica
	}
	subscribed := func(replica *harness.Replica) bool {
		return strings.Contains(replica.Output(), "listening to Salesforce")
	}
	leader, standby := listen(), listen()
	c := s.Customer()
	c.Activate(drive.VPN())
	id := c.Place(drive.Internet())
	require.True(t, subscribed(leader))
	require.False(t, subscribed(standby))

	// A killed leader keeps its lease for a while, so nobody hears this approval when it is made.
	leader.Kill()
	s.Approve(id)

	c.Await(id, apiclient.OrderStatusActivated)
	assert.True(t, subscribed(standby))
	assert.Len(t, c.BillingOrders(), 2)
}
