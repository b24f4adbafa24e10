package e2e

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/enums/v1"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestTheScheduleMakesUpForLostEvents(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	c.Break(sim.Fault{System: sim.PubSub, Mode: sim.Drop})
	c.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Refuse, Count: 1})
	approved, rejected := c.Place(drive.VPN()), c.Place(drive.Internet())

	s.Edit(rejected, drive.Fields{"Status": drive.Rejected})
	s.Approve(approved)
	c.Await(rejected, apiclient.OrderStatusCancelled)
	awaitFailedAttempt(t, s, c, approved, 1)

	s.Edit(approved, drive.Fields{"Status": drive.Reactivate})
	c.Await(approved, apiclient.OrderStatusActivated)
	assert.Equal(t, []ordering.Source{ordering.SourceReconcile}, slices.Compact(triggersOf(t, s, s.Temporal(), approved)))
	assert.EqualValues(t, 2, s.SalesforceOrder(approved).Attempts)
	assert.Len(t, c.BillingOrders(), 1)
}

func TestAReconcileIsNotARetry(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Refuse, Count: 1})
	j.place(drive.VPN()).approve().awaitStop(ordering.CodeBillingRejected)

	// The fault is spent, so a retry would bill the order. The edit puts it among a reconcile's changes.
	j.edit(drive.Fields{"Description": "Looking into it."})
	for range 3 {
		assert.NotContains(t, runJSON[activities.CatchUp](t, j.s, "reconcile").Started, j.id)
	}
	assert.EqualValues(t, 1, j.awaitStop(ordering.CodeBillingRejected).Attempts)
	assert.Len(t, j.Calls(sim.WHMCS, "AddOrder"), 1)

	j.pressRetry().awaitActivated()
	assert.EqualValues(t, 2, j.s.SalesforceOrder(j.id).Attempts)
}

func TestGoingLiveBillsNoHistory(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{NoApp: true})
	c := s.Prospect()
	typeApproved := func() string {
		id, err := s.Salesforce.TypeOrder(t.Context(), c.ID, nil, "VPN-USA")
		require.NoError(t, err)
		s.Approve(id)
		return id
	}
	history := make([]string, 20)
	for i := range history {
		history[i] = typeApproved()
		require.NoError(t, s.System.Simulators.Salesforce.Backdate(history[i], time.Now().Add(-time.Minute-time.Duration(i)*24*time.Hour)))
	}

	awaitListener(t, s, s.Serve(nil).Ops)
	c.SignUp().SetCard(drive.CardValid).SaveAddress()
	s.Edit(history[0], drive.Fields{"Description": "An edit is no approval."})
	s.Run("reconcile")

	// With no event and no Schedule, only the command can start this one.
	withoutReconcile(t, s)
	c.Break(sim.Fault{System: sim.PubSub, Mode: sim.Drop})
	fresh := typeApproved()
	assert.Equal(t, activities.CatchUp{Started: []string{fresh}}, runJSON[activities.CatchUp](t, s, "reconcile"))
	c.Await(fresh, apiclient.OrderStatusActivated)

	assert.Contains(t, harness.Only(t, c.BillingOrders()).Notes, fresh)
	temporal := s.Temporal()
	for _, id := range history {
		assert.Empty(t, triggersOf(t, s, temporal, id))
	}

	// Staff can still ask for an old one by name.
	c.Mend()
	s.PressRetry(history[1])
	harness.AwaitLen(t, c.BillingOrders, 2)
}

func TestATerminatedRunIsReportedAndNotRestarted(t *testing.T) {
	t.Parallel()
	terminate := func(t *testing.T, s *harness.Sandbox, workflowID string, reported func()) {
		t.Helper()
		temporal := s.Temporal()
		require.NoError(t, temporal.TerminateWorkflow(t.Context(), workflowID, "", "by an operator"))
		reported()
		s.Run("reconcile")
		latest, err := temporal.DescribeWorkflow(t.Context(), workflowID, "")
		require.NoError(t, err)
		require.Equal(t, enums.WORKFLOW_EXECUTION_STATUS_TERMINATED, latest.Status)
	}

	t.Run("order", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		c := s.Customer()
		c.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
		id := c.Place(drive.ESIM(c.EID))
		s.Approve(id)
		c.AwaitFault(sim.Down)

		terminate(t, s, "fulfill-"+id, func() { assert.Equal(t, "WORKFLOW_TERMINATED", c.Await(id, apiclient.OrderStatusFailed).ErrorCode) })
		assert.Equal(t, "WORKFLOW_TERMINATED", s.SalesforceOrder(id).ErrorCode)
		c.Mend()
		s.Run("orders", "retry", id)

		requireBilledOnce(t, c, c.Await(id, apiclient.OrderStatusActivated))
		assert.Len(t, c.Lines(), 1)
	})

	t.Run("top-up", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		u := esimSubscriber(t, s)
		u.Break(sim.Fault{System: sim.Freebit, Op: "topup", Mode: sim.Down})
		id := u.begin("topup", oneGigabyte)
		u.AwaitFault(sim.Down)

		terminate(t, s, "topup-"+id, func() { u.awaitRequest(id, apiclient.ProgressStatusInProgress, ordering.CodeWorkflowTerminated) })
		s.Run("requests", "retry", id)
		u.awaitRequest(id, apiclient.ProgressStatusInProgress, "")
		u.Mend()

		u.awaitRequest(id, apiclient.ProgressStatusCompleted, "")
		assert.Equal(t, oneTopUp, u.books())
	})
}
