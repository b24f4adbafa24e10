package e2e

import (
	"context"
	"crypto/rand"
	"maps"
	"net/http"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/workflows"
)

func TestStaffCancellingUndoesPendingWorkAndFreesTheInternetSlot(t *testing.T) {
	t.Parallel()
	heldAt := func(op string) func(*journey) {
		return func(j *journey) {
			j.Break(sim.Fault{System: sim.WHMCS, Op: op, Mode: sim.Down})
			j.place(drive.Internet()).approve().awaitCalls(sim.WHMCS, op, 1)
		}
	}
	for stage, reach := range map[string]func(*journey){
		"waiting for its date": func(j *journey) { j.schedule(drive.Internet()) },
		"waiting for a card":   func(j *journey) { j.pauseForCard(drive.Internet()) },
		"failed": func(j *journey) {
			j.place(drive.Internet()).edit(drive.Fields{"Promo_Code__c": "UNHEARD-OF"}).approve().awaitStop(ordering.CodePromoCodeInvalid)
		},
		"before AddOrder":    heldAt("AddOrder"),
		"before AcceptOrder": heldAt("AcceptOrder"),
	} {
		t.Run(stage, func(t *testing.T) {
			t.Parallel()
			j := newJourney(t)
			reach(j)

			j.withdraw().awaitCancelled()

			assert.Empty(t, j.Cases())
			j.Mend()
			j.SetCard(drive.CardValid)
			j.place(drive.Internet()).approve().awaitActivated()
		})
	}

	t.Run("in review", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.Internet())
		j.Post("/orders", drive.Cart(drive.Internet())).Refused(http.StatusConflict, "INTERNET_SERVICE_EXISTS")

		j.edit(drive.Fields{"Status": drive.Rejected}).awaitStatus(apiclient.OrderStatusCancelled)

		assert.Equal(t, "Not Started", j.s.SalesforceOrder(j.id).Activation)
		j.assertNeverBilled()
		j.Place(drive.Internet())
	})

	t.Run("before Freebit, and then approving again", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.holdBeforeFreebit()

		j.withdraw().awaitCancelled()
		assert.Equal(t, "Cancelled", harness.Only(t, j.Invoices()).Status)

		j.Mend()
		j.approve().awaitLineActivated()
	})

	t.Run("by deleting the Order", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.holdBeforeFreebit()

		require.NoError(t, j.s.Salesforce.Delete(t.Context(), "Order", j.id))

		j.awaitStatus(apiclient.OrderStatusCancelled)
		assert.Empty(t, j.liveBilling())
		assert.Empty(t, j.Lines())
	})
}

func TestCancellingTooLateOpensOneCase(t *testing.T) {
	t.Parallel()
	assertTold := func(t *testing.T, j *journey) {
		t.Helper()
		assert.Contains(t, harness.AwaitLen(t, j.Cases, 1)[0].Description, j.id)
		j.awaitLineActivated()
		assert.Len(t, j.Cases(), 1)
		assert.Empty(t, j.Calls(sim.WHMCS, "CancelOrder"))
	}
	accepted := func(t *testing.T) *journey {
		t.Helper()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
		j.place(drive.ESIM(j.EID)).approve().awaitCalls(sim.WHMCS, "AcceptOrder", 1)
		return j
	}

	t.Run("staff, once Freebit has accepted", func(t *testing.T) {
		t.Parallel()
		j := accepted(t).withdraw()
		j.awaitCalls(sim.WHMCS, "AcceptOrder", 3)
		j.Mend()
		assertTold(t, j)
	})

	t.Run("an operator, once Freebit has accepted", func(t *testing.T) {
		t.Parallel()
		j := accepted(t).signal(workflows.SignalCancel, nil)
		j.Mend()
		assertTold(t, j)
	})

	t.Run("staff, after activation", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.place(drive.ESIM(j.EID)).approve().awaitLineActivated()
		assertTold(t, j.withdraw())
	})
}

func TestCancellingTheWorkflowUndoesPendingWork(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.holdBeforeFreebit()

	require.NoError(t, j.s.Temporal().CancelWorkflow(t.Context(), j.workflowID(), ""))

	j.awaitCancelled()
	j.awaitStaffTold(ordering.CodeCancelledByOperator)
	j.Mend()
	j.pressRetry().awaitLineActivated()
	assert.Empty(t, j.Cases())
}

func TestAnInvoicePaidJustBeforeAnUndoIsCreditedOnce(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	billing := j.holdBeforeFreebit()
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AddCredit", Mode: sim.LoseReply, Count: 1})
	runID := j.runID()

	require.NoError(t, j.s.Sim.PayInvoice(t.Context(), billing.InvoiceID))
	j.withdraw().awaitCancelled()

	j.AwaitFault(sim.LoseReply)
	j.Mend()
	j.resetEverywhere(runID)
	j.awaitCancelled()
	assert.Equal(t, 1100+3300, harness.Only(t, j.Credits()).Amount)
	assert.Contains(t, harness.Only(t, j.Cases()).Subject, "invoice "+strconv.Itoa(billing.InvoiceID))
}

func TestAnUndoThatFailsSaysWhatIsLeftAndIsFinishedByARetry(t *testing.T) {
	t.Parallel()

	t.Run("after Freebit refused", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse, Count: 1})
		j.Break(sim.Fault{System: sim.WHMCS, Op: "CancelOrder", Mode: sim.Refuse, Count: 1})

		written := j.place(drive.ESIM(j.EID)).approve().awaitStop(ordering.CodeUndoFailed)
		assert.Contains(t, written.ErrorMessage, "WHMCS order "+strconv.Itoa(harness.Only(t, j.liveBilling()).ID))

		j.pressRetry().awaitLineActivated()
		assert.Len(t, j.BillingOrders(), 2)
	})

	t.Run("after an operator cancelled, which the retry does not overrule", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		require.NoError(t, j.s.Sim.PayInvoice(t.Context(), j.holdBeforeFreebit().InvoiceID))
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AddCredit", Mode: sim.Refuse})

		assert.Regexp(t, `4,?400.*still owed`, j.signal(workflows.SignalCancel, nil).awaitStop(ordering.CodeUndoFailed).ErrorMessage)
		assert.Empty(t, j.Credits())

		j.Mend()
		j.signal(workflows.SignalRetry, nil).awaitCancelled()
		assert.Len(t, j.Credits(), 1)
	})
}

func TestAResetDoesNothingTwice(t *testing.T) {
	t.Parallel()

	t.Run("of a run that went straight through", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.holdBeforeFreebit()
		runID := j.runID()
		j.Mend()
		j.awaitLineActivated()

		j.resetEverywhere(runID)

		j.awaitLineActivated()
	})

	t.Run("of a run that paused, was undone and was retried", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse, Count: 1})
		j.Break(sim.Fault{System: sim.WHMCS, Op: "CancelOrder", Mode: sim.Down})
		runID := j.pauseForCard(drive.ESIM(j.EID)).runID()
		j.SetCard(drive.CardValid)
		j.awaitCalls(sim.WHMCS, "CancelOrder", 1)
		require.NoError(t, j.s.Sim.PayInvoice(t.Context(), harness.Only(t, j.Invoices()).ID))
		j.Mend()
		j.awaitStop(ordering.CodeSIMActivationFailed)
		j.pressRetry().awaitLineActivated()

		j.resetEverywhere(runID)

		j.awaitLineActivated()
		assert.Len(t, j.Credits(), 1)
		assert.Len(t, j.Cases(), 1)
	})
}

func (j *journey) runID() string {
	return j.s.Temporal().GetWorkflow(j.t.Context(), j.workflowID(), "").GetRunID()
}

// resetEverywhere resets a finished run to each of its workflow tasks in turn, the first included.
// Each new run must end, having written to no vendor and shown the customer nothing new.
func (j *journey) resetEverywhere(runID string) {
	j.t.Helper()
	temporal, writes, shown := j.s.Temporal(), j.vendorWrites(), j.Order(j.id)
	resets := 0
	for events := temporal.GetWorkflowHistory(j.t.Context(), j.workflowID(), runID, false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
		event, err := events.Next()
		require.NoError(j.t, err)
		if event.GetEventType() != enums.EVENT_TYPE_WORKFLOW_TASK_COMPLETED {
			continue
		}
		ctx, cancel := context.WithTimeout(j.t.Context(), harness.Patience)
		reset, err := temporal.ResetWorkflowExecution(ctx, &workflowservice.ResetWorkflowExecutionRequest{
			Namespace: j.s.Env["TEMPORAL_NAMESPACE"], RequestId: rand.Text(), Reason: "to see that it is safe",
			WorkflowExecution:         &common.WorkflowExecution{WorkflowId: j.workflowID(), RunId: runID},
			WorkflowTaskFinishEventId: event.GetEventId(),
		})
		if err == nil {
			err = temporal.GetWorkflow(ctx, j.workflowID(), reset.GetRunId()).Get(ctx, nil)
		}
		cancel()
		require.NoError(j.t, err, "reset to event %d", event.GetEventId())
		require.Equal(j.t, writes, j.vendorWrites(), "after a reset to event %d", event.GetEventId())
		require.Equal(j.t, shown, j.Order(j.id), "after a reset to event %d", event.GetEventId())
		resets++
	}
	require.Greater(j.t, resets, 5)
}

// vendorWrites counts the writes about the customer by operation. A Case is left out: its key makes a repeat harmless.
func (j *journey) vendorWrites() map[string]int {
	j.t.Helper()
	counts := map[string]int{}
	for system, ops := range map[sim.System][]string{
		sim.WHMCS:      {"AddOrder", "AcceptOrder", "CancelOrder", "UpdateInvoice", "AddCredit"},
		sim.Freebit:    {"activate"},
		sim.Salesforce: {"update:Order"},
		sim.Mail:       {"smtp"},
	} {
		for _, op := range ops {
			counts[op] = len(j.Calls(system, op))
		}
	}
	return counts
}

// addInWHMCS places an order in WHMCS behind Kaitsu's back, and returns its id.
func (j *journey) addInWHMCS(lines drive.Params) string {
	j.t.Helper()
	params := drive.Params{"clientid": strconv.Itoa(j.ClientID), "paymentmethod": "stripe"}
	maps.Copy(params, lines)
	var placed struct{ OrderID string }
	require.NoError(j.t, j.s.WHMCS.Call(j.t.Context(), "AddOrder", params, &placed))
	return placed.OrderID
}

func TestATwinThatCommitsAfterTheSettleTimeIsCancelled(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.LateCommit, Seconds: 24 * 60 * 60, Count: 1})
	j.place(drive.VPN()).approve().awaitActivated()
	require.Len(t, j.Calls(sim.WHMCS, "AddOrder"), 2)

	// The test makes the late commit itself, so that it comes after the resend however slow the machine is.
	twin := j.addInWHMCS(drive.Params{
		"pid[0]": "301", "billingcycle[0]": "monthly", "pid[1]": "311", "billingcycle[1]": "onetime", "notes": harness.Only(t, j.BillingOrders()).Notes,
	})

	report := harness.AwaitLen(t, j.Cases, 1)[0]
	assert.Contains(t, report.Subject, "WHMCS order "+twin)
	assert.Contains(t, report.Description, "Kaitsu has cancelled it")
	assert.Len(t, j.BillingOrders(), 2)
	j.awaitActivated()
}
