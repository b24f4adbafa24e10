package e2e

import (
	"maps"
	"net/http"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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
	run := j.run()

	require.NoError(t, j.s.Sim.PayInvoice(t.Context(), billing.InvoiceID))
	j.withdraw().awaitCancelled()

	j.AwaitFault(sim.LoseReply)
	j.Mend()
	j.AwaitMail("Your order has been cancelled")
	j.resetEverywhere(run)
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
	j.place(drive.VPN()).approve().awaitStatus(apiclient.OrderStatusActivated)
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
