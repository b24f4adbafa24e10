package e2e

import (
	"crypto/rand"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/workflows"
)

func TestAResetDoesNothingTwice(t *testing.T) {
	t.Parallel()

	t.Run("of a run that went straight through", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.holdBeforeFreebit()
		run := j.run()
		j.Mend()
		j.awaitLineActivated()

		j.resetEverywhere(run)

		j.awaitLineActivated()
	})

	t.Run("of a run whose stop an edit ended", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.place(drive.PortIn(j.EID, drive.NewMobileNumber())).edit(drive.Fields{"MNP_Expiry_Date__c": businessDay(-2)})
		j.approve().awaitStop(ordering.CodeMNPReservationExpired)
		j.AwaitMail("reservation has expired")
		run := j.run()
		j.edit(drive.Fields{"MNP_Expiry_Date__c": businessDay(9)}).awaitStatus(apiclient.OrderStatusActivated)
		j.s.AwaitWorkflow(j.workflowID())

		j.resetEverywhere(run)

		assert.Len(t, j.Lines(), 1)
	})

	t.Run("of a run that paused, was undone and was retried", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse, Count: 1})
		j.Break(sim.Fault{System: sim.WHMCS, Op: "CancelOrder", Mode: sim.Down})
		run := j.pauseForCard(drive.ESIM(j.EID)).run()
		j.SetCard(drive.CardValid)
		j.awaitCalls(sim.WHMCS, "CancelOrder", 1)
		require.NoError(t, j.s.Sim.PayInvoice(t.Context(), harness.Only(t, j.Invoices()).ID))
		j.Mend()
		j.awaitStop(ordering.CodeSIMActivationFailed)
		j.pressRetry().awaitLineActivated()

		j.resetEverywhere(run)

		j.awaitLineActivated()
		assert.Len(t, j.Credits(), 1)
		assert.Len(t, j.Cases(), 1)
	})
}

func TestAResetOfAnActionDoesNothingTwice(t *testing.T) {
	t.Parallel()
	for action, test := range map[string]struct {
		workflow string
		body     any
	}{"topup": {"topup-", oneGigabyte}, "reissue-esim": {"reissue-", apiclient.ReissueRequest{}}} {
		t.Run(action, func(t *testing.T) {
			t.Parallel()
			j := newJourney(t).place(drive.VPN())
			u := subscriberOf(t, j.Customer, j.Activate(drive.ESIM(j.EID)))
			j.s.AwaitWorkflow("fulfill-" + u.order.SFOrderID)
			done := u.act(action, test.body)
			j.s.AwaitWorkflow(test.workflow + done.RequestID)

			j.resetEverywhere(j.runOf(test.workflow + done.RequestID))

			assert.Equal(t, done, u.awaitRequest(done.RequestID, apiclient.ProgressStatusCompleted, ""))
		})
	}
}

func TestAResetDoesNotApplyAnOldResolveToALaterSend(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.Break(sim.Fault{System: sim.Freebit, Mode: sim.NoLookup})
	j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.LateCommit, Seconds: 24 * 60 * 60, Count: 1})
	j.place(drive.ESIM(j.EID)).approve().awaitStop(ordering.CodeOutcomeUnknown)
	j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.LoseReply, Count: 1})
	j.signal(workflows.SignalResolve, ordering.Resolution{Happened: new(false)}).awaitAttempts(2)
	j.awaitStop(ordering.CodeOutcomeUnknown)

	// Temporal sends the new run every signal that came after the point of the Reset.
	run := j.run()
	events := j.history(run)
	events = events[slices.IndexFunc(events, is(enums.EVENT_TYPE_ACTIVITY_TASK_FAILED)):]
	j.reset(run, events[slices.IndexFunc(events, is(enums.EVENT_TYPE_WORKFLOW_TASK_COMPLETED))])

	harness.Await(t, func() drive.Order { return j.s.SalesforceOrder(j.id) },
		func(order drive.Order) bool { return order.Attempts > 2 && order.Activation != "Activating" })
	assert.Len(t, j.Calls(sim.Freebit, "activate"), 2)
}

func TestAResetToAnEarlierStopGoesOnToThePresentOne(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.Break(sim.Fault{System: sim.Freebit, Mode: sim.NoLookup})
	j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.LoseReply, Count: 1})
	j.place(drive.PortIn(j.EID, drive.NewMobileNumber()))
	j.edit(drive.Fields{"MNP_Expiry_Date__c": businessDay(-2)}).approve().awaitStop(ordering.CodeMNPReservationExpired)
	run := j.run()
	stopped := harness.Await(t, func() []*history.HistoryEvent { return j.history(run) }, func(events []*history.HistoryEvent) bool {
		isWaiting := is(enums.EVENT_TYPE_WORKFLOW_TASK_COMPLETED)(events[len(events)-1])
		return isWaiting && slices.ContainsFunc(events, is(enums.EVENT_TYPE_ACTIVITY_TASK_COMPLETED))
	})
	j.edit(drive.Fields{"MNP_Expiry_Date__c": businessDay(12)}).awaitStop(ordering.CodeOutcomeUnknown)

	j.reset(run, stopped[len(stopped)-1])

	resolve := func() int { return j.s.RunWith(nil, "orders", "resolve", j.id, "--happened").Code }
	harness.Await(t, resolve, func(code int) bool { return code == 0 })
	j.awaitLineActivated()
	assert.Len(t, j.Calls(sim.Freebit, "activate"), 1)
}

func (j *journey) run() *common.WorkflowExecution { return j.runOf(j.workflowID()) }

func (j *journey) runOf(workflowID string) *common.WorkflowExecution {
	return &common.WorkflowExecution{WorkflowId: workflowID, RunId: j.s.Temporal().GetWorkflow(j.t.Context(), workflowID, "").GetRunID()}
}

func (j *journey) history(run *common.WorkflowExecution) (all []*history.HistoryEvent) {
	j.t.Helper()
	events := j.s.Temporal().GetWorkflowHistory(j.t.Context(), run.GetWorkflowId(), run.GetRunId(), false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT)
	for events.HasNext() {
		event, err := events.Next()
		require.NoError(j.t, err)
		all = append(all, event)
	}
	return all
}

func is(kind enums.EventType) func(*history.HistoryEvent) bool {
	return func(event *history.HistoryEvent) bool { return event.GetEventType() == kind }
}

func (j *journey) reset(run *common.WorkflowExecution, task *history.HistoryEvent) {
	j.t.Helper()
	_, err := j.s.Temporal().ResetWorkflowExecution(j.t.Context(), &workflowservice.ResetWorkflowExecutionRequest{
		Namespace: j.s.Env["TEMPORAL_NAMESPACE"], RequestId: rand.Text(), Reason: "to see that it is safe",
		WorkflowExecution: run, WorkflowTaskFinishEventId: task.GetEventId(),
	})
	require.NoError(j.t, err, "reset to event %d", task.GetEventId())
}

// resetEverywhere resets a finished run to each of its workflow tasks in turn, the first included.
// Each new run must end, having written to no vendor and shown the customer nothing new.
func (j *journey) resetEverywhere(run *common.WorkflowExecution) {
	j.t.Helper()
	j.AwaitMail(receivedSubject)
	writes, shown, resets := j.vendorWrites(), j.Order(j.id), 0
	for _, event := range j.history(run) {
		if event.GetEventType() != enums.EVENT_TYPE_WORKFLOW_TASK_COMPLETED {
			continue
		}
		j.reset(run, event)
		j.s.AwaitWorkflow(run.GetWorkflowId())
		require.Equal(j.t, writes, j.vendorWrites(), "after a reset to event %d", event.GetEventId())
		require.Equal(j.t, shown, j.Order(j.id), "after a reset to event %d", event.GetEventId())
		resets++
	}
	require.Greater(j.t, resets, 3)
}

// vendorWrites counts the writes about the customer by operation. A Case is left out: its key makes a repeat harmless.
func (j *journey) vendorWrites() map[string]int {
	j.t.Helper()
	counts := map[string]int{}
	for system, ops := range map[sim.System][]string{
		sim.WHMCS:      {"AddOrder", "AcceptOrder", "CancelOrder", "UpdateInvoice", "AddCredit", "CreateInvoice", "CapturePayment", "UpdateClientProduct"},
		sim.Freebit:    {"activate", "topup", "reissue"},
		sim.Salesforce: {"update:Order"},
		sim.Mail:       {"smtp"},
	} {
		for _, op := range ops {
			counts[op] = len(j.Calls(system, op))
		}
	}
	return counts
}
