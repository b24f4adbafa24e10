package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/converter"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/workflows"
)

const cardMailSubject = "Add a payment method to continue your order"

// pauseForCard approves an order whose customer has removed their card since checkout.
func (j *journey) pauseForCard(item apiclient.CartItem) *journey {
	j.t.Helper()
	j.place(item).SetCard(drive.CardNone)
	j.approve().awaitStop(ordering.CodePaymentMethodMissing)
	j.AwaitMail(cardMailSubject)
	j.assertNeverBilled()
	return j
}

func TestAPausedOrderResumesByItselfWithOneMail(t *testing.T) {
	t.Parallel()
	j := newJourney(t).pauseForCard(drive.VPN())
	j.pressRetry().awaitAttempts(2)
	j.awaitCalls(sim.WHMCS, "GetPayMethods", len(j.Calls(sim.WHMCS, "GetPayMethods"))+2)
	j.assertNeverBilled()

	j.SetCard(drive.CardValid)

	j.awaitActivated()
	assert.Len(t, j.mailAbout(cardMailSubject), 1)
}

func TestAPausedOrderResumesAtOnceWhenTheSummarySeesACard(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_POLL_INTERVAL": "1h", "KAITSU_RECHECK_MAX": "1h"}})
	j := newJourneyIn(t, s).pauseForCard(drive.VPN())

	j.SetCard(drive.CardValid).Get("/billing/payment-methods/summary").Expect(http.StatusOK)

	j.awaitActivated()
	assert.Len(t, j.mailAbout(cardMailSubject), 1)
}

func TestALongWaitCarriesOnInANewRun(t *testing.T) {
	t.Parallel()
	j := newJourney(t).pauseForCard(drive.VPN())
	temporal, first := j.s.Temporal(), j.run().GetRunId()

	// A few bulky signals stand in for weeks of looks: at 4 MB Temporal suggests a new run. Unsealed, they zip well.
	bulk, err := converter.GetDefaultDataConverter().ToPayloads(make([]byte, 450_000))
	require.NoError(t, err)
	for range 10 {
		_, err := temporal.WorkflowService().SignalWorkflowExecution(t.Context(), &workflowservice.SignalWorkflowExecutionRequest{
			Namespace: j.s.Env["TEMPORAL_NAMESPACE"], WorkflowExecution: &common.WorkflowExecution{WorkflowId: j.workflowID()},
			SignalName: workflows.SignalChanged, Input: bulk,
		})
		require.NoError(t, err)
	}
	harness.Await(t, func() string { return j.run().GetRunId() }, func(runID string) bool { return runID != "" && runID != first })

	assert.EqualValues(t, 1, j.awaitStop(ordering.CodePaymentMethodMissing).Attempts)
	j.SetCard(drive.CardValid)
	j.awaitActivated()
	assert.Len(t, j.mailAbout(cardMailSubject), 1)
}

// schedule approves an order for the day after tomorrow.
func (j *journey) schedule(item apiclient.CartItem) *journey {
	j.t.Helper()
	cart := drive.Cart(item)
	cart.Activation = &apiclient.CartActivation{Type: "Scheduled", ScheduledAt: time.Now().Add(48 * time.Hour).Format(time.RFC3339)}
	j.id = j.Checkout(cart).SFOrderID
	j.approve().awaitStatus(apiclient.OrderStatusScheduled)
	assert.Equal(j.t, "Not Started", j.s.SalesforceOrder(j.id).Activation)
	return j
}

func (j *journey) moveTo(fromNow time.Duration) time.Time {
	j.t.Helper()
	due := time.Now().Add(fromNow).Truncate(time.Second).UTC()
	j.edit(drive.Fields{"Activation_Type__c": "Scheduled", "Activation_Scheduled_At__c": due.Format(time.RFC3339)})
	return due
}

func TestAScheduledOrder(t *testing.T) {
	t.Parallel()

	t.Run("follows its date and bills nothing before it", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).schedule(drive.Internet())

		later := j.moveTo(90 * 24 * time.Hour)
		j.pressRetry().awaitProgress(func(progress workflows.Progress) bool {
			return strings.Contains(progress.Step, later.In(businessZone).Format(time.DateOnly))
		})
		assert.WithinDuration(t, later, *j.Order(j.id).ScheduledAt, 0)
		j.assertNeverBilled()

		due := j.moveTo(4 * time.Second)
		j.awaitActivated()
		assert.False(t, harness.Only(t, j.Calls(sim.WHMCS, "AddOrder")).At.Before(due), "billed early")
	})

	t.Run("starts once staff make it Immediate", func(t *testing.T) {
		t.Parallel()
		newJourney(t).schedule(drive.VPN()).edit(drive.Fields{"Activation_Type__c": "Immediate"}).awaitActivated()
	})

	t.Run("is checked on its day", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).schedule(drive.VPN())
		j.SetCard(drive.CardNone)
		j.moveTo(time.Second)
		j.awaitStop(ordering.CodePaymentMethodMissing)

		j.moveTo(time.Hour)
		j.SetCard(drive.CardValid)
		assert.Empty(t, j.awaitStatus(apiclient.OrderStatusScheduled).ErrorCode)
		written := j.s.SalesforceOrder(j.id)
		assert.Equal(t, "Not Started", written.Activation)
		assert.Empty(t, written.ErrorCode)
		j.assertNeverBilled()
	})

	t.Run("is put off while WHMCS is down", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Down})
		j.place(drive.VPN()).approve().awaitCalls(sim.WHMCS, "AddOrder", 1)

		j.moveTo(time.Hour)

		j.awaitStatus(apiclient.OrderStatusScheduled)
		require.Equal(t, "Not Started", j.s.SalesforceOrder(j.id).Activation)
		j.assertNothingLive()
	})
}

func TestASIMOrderThatIsPutOffAfterBillingIsUndoneAndWaits(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.holdBeforeFreebit()

	later := j.moveTo(time.Hour)
	assert.Contains(t, j.awaitStop(ordering.CodeOrderInvalid).ErrorMessage, "put back after billing")
	j.assertNothingLive()

	j.Mend()
	assert.WithinDuration(t, later, *j.pressRetry().awaitStatus(apiclient.OrderStatusScheduled).ScheduledAt, 0)
	j.assertNothingLive()

	j.moveTo(time.Second)
	j.awaitLineActivated()
	assert.Len(t, j.BillingOrders(), 2, "the one that was undone, and the one that stands")
}
