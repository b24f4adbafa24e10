package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/workflows"
)

type shownLine struct{ State, PhoneNumber, EID, ICCID string }

type shownAction struct{ By, Action, Reason string }

func (j *journey) awaitLog(count int) []shownAction {
	j.t.Helper()
	return harness.AwaitLen(j.t, func() []shownAction { return runJSON[struct{ Actions []shownAction }](j.t, j.s, "log", j.id).Actions }, count)
}

// update sends an Update as the Web UI would, and returns the workflow's refusal.
func (j *journey) update(name, data string) error {
	handle, err := j.s.Temporal().UpdateWorkflow(j.t.Context(), client.UpdateWorkflowOptions{
		WorkflowID: j.workflowID(), UpdateName: name, Args: []any{json.RawMessage(data)}, WaitForStage: client.WorkflowUpdateStageCompleted,
	})
	require.NoError(j.t, err)
	return handle.Get(j.t.Context(), nil)
}

func TestWhateverTheCustomerQuotesFindsTheOrderAndItsLine(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.place(drive.ESIM(j.EID)).approve().awaitLineActivated()
	order := j.Order(j.id)
	line := harness.Only(t, j.Lines())

	shown := j.s.Run("orders", "show", order.OrderNumber)
	for _, words := range []string{j.id, j.CustomerNumber, order.Items[0].SKU, "Pending Review", j.s.WorkflowURL(j.id)} {
		assert.Contains(t, shown, words)
	}
	assert.NotContains(t, shown, line.Account)
	assert.Equal(t, j.id, runJSON[shownCase](t, j.s, "orders", "show", fullWidth(strings.TrimLeft(order.OrderNumber, "0"))).SfOrderID)
	type orders struct{ Orders []shownCase }
	assert.Equal(t, j.id, harness.Only(t, runJSON[orders](t, j.s, "orders", "list", "--customer", j.CustomerNumber).Orders).SfOrderID)
	assert.Equal(t, j.id, harness.Only(t, runJSON[orders](t, j.s, "users", "show", j.Email).Orders).SfOrderID)
	assert.Len(t, runJSON[struct{ Requests []shownCase }](t, j.s, "requests", "list", "--customer", j.Email).Requests, 2, "the signup and the checkout")

	assert.Contains(t, complaint(t, j.s, "lines", "show", j.id), "--reason")
	whole := runJSON[shownLine](t, j.s, "lines", "show", strconv.Itoa(order.WHMCSServiceIDs[0]), "--reason", "customer called", "--by", "desk 3")
	assert.Equal(t, shownLine{State: "live", PhoneNumber: line.Account, EID: j.EID, ICCID: line.ICCID}, whole)
	assert.Equal(t, []shownAction{{"desk 3", "lines show", "customer called"}}, j.awaitLog(1))

	service := subscriberOf(t, j.Customer, order).service()
	assert.Equal(t, order.MaskedICCID, service.Field("ICCID"))
	assert.Equal(t, input.Mask(line.Account), service.Field("Phone Number"))
}

// loseWHMCSOrder has staff delete the WHMCS order of a line that has gone live, before Kaitsu can accept it.
func (j *journey) loseWHMCSOrder() {
	j.t.Helper()
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
	j.place(drive.ESIM(j.EID)).approve().AwaitFault(sim.Down)
	gone := drive.Params{"orderid": strconv.Itoa(harness.Only(j.t, j.BillingOrders()).ID)}
	require.NoError(j.t, j.s.WHMCS.Call(j.t.Context(), "CancelOrder", gone, nil))
	require.NoError(j.t, j.s.WHMCS.Call(j.t.Context(), "DeleteOrder", gone, nil))
	j.Mend()
	j.awaitStop(ordering.CodeBillingRejected)
}

// billVPNByHand has staff enter in WHMCS what drive.VPN orders, and returns that order's id.
func (j *journey) billVPNByHand(promoCode string) string {
	j.t.Helper()
	return j.addInWHMCS(drive.Params{
		"pid[0]": "301", "billingcycle[0]": "monthly", "pid[1]": "311", "billingcycle[1]": "onetime", "promocode": promoCode,
	})
}

func TestNoOrderOrRequestIsStuckForEver(t *testing.T) {
	eachInParallel(t, map[string]func(*testing.T, *journey){
		"resolve adopts an order that staff made": func(t *testing.T, j *journey) {
			j.loseWHMCSOrder()
			wrong := j.addInWHMCS(drive.Params{"pid[0]": "301", "billingcycle[0]": "monthly"})
			assert.Contains(t, complaint(t, j.s, "orders", "resolve", j.id, "--whmcs-order-id", wrong), "this Order's products")
			require.NoError(t, j.s.WHMCS.Call(t.Context(), "CancelOrder", drive.Params{"orderid": wrong}, nil))

			byHand := j.addInWHMCS(drive.Params{"pid[0]": "201", "billingcycle[0]": "monthly", "pid[1]": "211", "billingcycle[1]": "onetime"})
			j.s.Run("orders", "resolve", j.id, "--whmcs-order-id", byHand)

			j.awaitLineActivated()
			order := j.Order(j.id)
			assert.Equal(t, byHand, strconv.Itoa(order.WHMCSOrderID))
			assert.Equal(t, apiclient.ProgressStatusCompleted, subscriberOf(t, j.Customer, order).act("topup", oneGigabyte).Status)
		},
		"resolve adopts an order that used up the promo code": func(t *testing.T, j *journey) {
			code := promote(t, j.s, whmcssim.Promotion{Percent: 50, AppliesTo: []int{whmcsVPN}, MaxUses: 1}).Code
			j.placeWithCode(code, drive.VPN()).refuse(sim.WHMCS, "AddOrder").approve().awaitStop(ordering.CodeBillingRejected)
			j.Mend()

			byHand := j.billVPNByHand(code)
			j.s.Run("orders", "resolve", j.id, "--whmcs-order-id", byHand)

			assert.Equal(t, byHand, strconv.Itoa(j.awaitStatus(apiclient.OrderStatusActivated).WHMCSOrderID))
		},
		"resolve adopts nothing before the Order's date": func(t *testing.T, j *journey) {
			j.place(drive.VPN()).refuse(sim.WHMCS, "AddOrder").approve().awaitStop(ordering.CodeBillingRejected)
			j.Mend()
			j.moveTo(48 * time.Hour)
			harness.Await(t, func() apiclient.Order { return j.Order(j.id) }, func(order apiclient.Order) bool { return order.ScheduledAt != nil })

			byHand := j.billVPNByHand("")
			assert.Contains(t, complaint(t, j.s, "orders", "resolve", j.id, "--whmcs-order-id", byHand), "its date")
		},
		"resolve adopts nothing while Kaitsu's own billing is being undone": func(t *testing.T, j *journey) {
			j.refuse(sim.WHMCS, "CancelOrder").holdBeforeFreebit()
			j.signal(workflows.SignalCancel, nil).awaitStop(ordering.CodeUndoFailed)

			byHand := j.addInWHMCS(drive.Params{"pid[0]": "201", "billingcycle[0]": "monthly", "pid[1]": "211", "billingcycle[1]": "onetime"})
			assert.Contains(t, complaint(t, j.s, "orders", "resolve", j.id, "--whmcs-order-id", byHand), "take back its own billing")
		},
		"resolve takes no other Order's billing for an AddOrder in doubt": func(t *testing.T, j *journey) {
			others := strconv.Itoa(j.Activate(drive.VPN()).WHMCSOrderID)
			j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.LoseReply, Count: 1})
			j.Break(sim.Fault{System: sim.WHMCS, Op: "GetOrders", Mode: sim.Refuse})
			stopped := j.place(drive.VPN()).approve().awaitStatus(apiclient.OrderStatusFailed)
			require.EqualValues(t, ordering.CodeOutcomeUnknown, stopped.ErrorCode)
			j.Mend()

			assert.Contains(t, complaint(t, j.s, "orders", "resolve", j.id, "--whmcs-order-id", others), "is not a Pending or Active order")
		},
		"close ends one whose line is live as Activated": func(t *testing.T, j *journey) {
			j.loseWHMCSOrder()
			assert.Contains(t, complaint(t, j.s, "orders", "close", j.id), "--reason")
			j.s.Run("orders", "close", j.id, "--reason", "billed on the company account")

			j.awaitStatus(apiclient.OrderStatusActivated)
			assert.Equal(t, "Activated", j.s.SalesforceOrder(j.id).Activation)
			assert.Contains(t, j.s.Run("orders", "show", j.id), "billed on the company account")
			assert.Empty(t, j.BillingOrders())
		},
		"close ends any other for good": func(t *testing.T, j *journey) {
			j.loseActivationReply().s.Run("orders", "close", j.id, "--reason", "ended at Freebit")
			needsNobody(t, j.s, j.id, ordering.CodeClosedByOperator, j.awaitStatus(apiclient.OrderStatusCancelled).ErrorCode)

			assert.Contains(t, complaint(t, j.s, "orders", "retry", j.id), "for good")
			assert.Equal(t, http.StatusBadGateway, callAndSettle(j.s, j.id).Status)
			assert.Len(t, j.Calls(sim.Freebit, "activate"), 1)
		},
		"close frees a SIM from a top-up in doubt": func(t *testing.T, j *journey) {
			u := subscriberOf(t, j.Customer, j.Activate(drive.ESIM(j.EID)))
			u.Break(sim.Fault{System: sim.WHMCS, Op: "CapturePayment", Mode: sim.LateCommit, Seconds: 3600, Count: 1})
			id := u.begin("topup", oneGigabyte)
			u.awaitRequest(id, apiclient.ProgressStatusInProgress, ordering.CodeOutcomeUnknown)

			j.s.Run("requests", "close", id, "--reason", "refunded at the gateway")

			u.awaitRequest(id, apiclient.ProgressStatusFailed, ordering.CodeClosedByOperator)
			assert.Equal(t, apiclient.ProgressStatusCompleted, u.act("topup", oneGigabyte).Status)
			assert.Equal(t, 1024, u.books().AddedMB)
		},
	})
}

func TestAnOperatorsWordIsNeverDropped(t *testing.T) {
	eachInParallel(t, map[string]func(*testing.T, *journey){
		"as a signal": func(t *testing.T, j *journey) {
			j.loseActivationReply().signal(workflows.SignalResolve, json.RawMessage(`{"happpened": true}`))
			j.awaitProgress(func(progress workflows.Progress) bool {
				return strings.Contains(progress.Remedy, `"happpened" is not one of`)
			})

			typed := fmt.Sprintf(`{"happened": "true", "phone_number": %q, "reason": "saw it at Freebit"}`, harness.Only(t, j.Lines()).Account)
			j.signal(workflows.SignalResolve, json.RawMessage(typed)).awaitLineActivated()
			logged := j.awaitLog(2)[1]
			assert.Equal(t, "saw it at Freebit", logged.Reason)
			assert.Contains(t, logged.By, "@", "the identity of the test's Temporal client")
		},
		"as an Update": func(t *testing.T, j *journey) {
			j.place(drive.PhysicalSIM()).approve().awaitStop(ordering.CodeSIMCardNumberMissing)
			assert.ErrorContains(t, j.update(workflows.SignalResolve, `"maybe"`), "must be true, false")
			assert.ErrorContains(t, j.update(workflows.SignalResolve, `false`), "nothing to resolve")
			assert.ErrorContains(t, j.update(workflows.SignalResolve, `{"whmcsOrderId": 999999}`), "not taken")

			require.NoError(t, j.update(workflows.SignalRetry, `null`))
			j.awaitAttempts(2)
			require.NoError(t, j.update(workflows.SignalCancel, `{"reason": "no cards left"}`))
			j.awaitCancelled()
			assert.Equal(t, "no cards left", j.awaitLog(3)[2].Reason)
		},
	})
}

func TestAServiceLeftPendingByACancelledOrderBlocksNoCheckout(t *testing.T) {
	t.Parallel()
	j := newJourney(t).refuse(sim.WHMCS, "AcceptOrder").place(drive.Internet())
	j.approve().awaitStop(ordering.CodeBillingRejected)
	j.withdraw().awaitCancelled()
	j.Mend()
	left := strconv.Itoa(outcomeService(t, j.Services(), 101).ID)
	require.NoError(t, j.s.WHMCS.Call(t.Context(), "UpdateClientProduct", drive.Params{"serviceid": left, "status": "Pending"}, nil))

	j.Activate(drive.Internet())
}
