package e2e

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/workflows"
)

func TestAnOrderThatStaffBillDuringAnOutageIsLeftToThem(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	c := box.Customer()
	id := c.Place(drive.VPN())
	c.Break(sim.Fault{System: sim.WHMCS, Op: "GetClientsProducts", Mode: sim.Down})
	box.Approve(id)
	c.Await(id, apiclient.OrderStatusActivating)

	box.Edit(id, drive.Fields{"WHMCS_Order_ID__c": "424242"})
	box.AwaitWorkflow("fulfill-" + id)
	c.Mend()
	assert.Empty(t, c.BillingOrders())
	assert.Equal(t, "424242", box.SalesforceOrder(id).WHMCSOrderID)
}

func TestAStoppedOrderThatStaffActivateByHandShowsActivated(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.place(drive.VPN()).refuse(sim.WHMCS, "AddOrder").approve().awaitStop(ordering.CodeBillingRejected)
	j.Mend()

	j.edit(drive.Fields{"WHMCS_Order_ID__c": j.billVPNByHand(""), "Activation_Status__c": "Activated"})

	var ended workflows.Progress
	require.NoError(t, j.s.Temporal().GetWorkflow(t.Context(), j.workflowID(), "").Get(t.Context(), &ended))
	assert.EqualValues(t, apiclient.OrderStatusActivated, ended.Status)
	assert.Equal(t, apiclient.OrderStatusActivated, j.Order(j.id).Status)
}

func TestAnOrderThatStaffEnterAfterALostSendIsNotUndone(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Down, Count: 1})
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Refuse})
	j.place(drive.VPN()).approve().awaitStop(ordering.CodeBillingRejected)
	j.Mend()

	theirs := j.addInWHMCS(drive.Params{"pid[0]": "301", "billingcycle[0]": "monthly", "pid[1]": "311", "billingcycle[1]": "onetime"})
	j.edit(drive.Fields{"WHMCS_Order_ID__c": theirs})
	j.s.AwaitWorkflow(j.workflowID())

	assert.Equal(t, "Pending", harness.Only(t, j.BillingOrders()).Status)
}

func TestStaffCanKeepAnOrderThatKaitsuFailedToUndo(t *testing.T) {
	t.Parallel()
	j := newJourney(t).place(drive.VPN())
	// The list of services that is refused is the second, which follows AddOrder.
	j.Break(sim.Fault{System: sim.WHMCS, Op: "GetClientsProducts", Mode: sim.Slow, Seconds: 1, Count: 1})
	j.Break(sim.Fault{System: sim.WHMCS, Op: "GetClientsProducts", Mode: sim.Refuse})
	j.Break(sim.Fault{System: sim.WHMCS, Op: "CancelOrder", Mode: sim.Refuse})
	j.approve().awaitStop(ordering.CodeUndoFailed)
	j.Mend()

	j.edit(drive.Fields{"WHMCS_Order_ID__c": strconv.Itoa(harness.Only(t, j.BillingOrders()).ID)})
	j.s.AwaitWorkflow(j.workflowID())

	assert.Equal(t, "Pending", harness.Only(t, j.BillingOrders()).Status)
}

func TestASIMOrderThatStaffFinishIsNotActivatedAgainOnAGuess(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	c := box.Customer()
	id := c.Place(drive.ESIM(c.EID))
	c.Break(sim.Fault{System: sim.Freebit, Op: "status", Mode: sim.Down})
	box.Approve(id)
	harness.AwaitLen(t, c.BillingOrders, 1)

	cfg, err := config.Load(box.System.Env)
	require.NoError(t, err)
	console := freebit.New(cfg.Freebit, upstream.NewCaller(upstream.Freebit, harness.Patience, upstream.Hooks{}))
	_, err = console.Activate(t.Context(), ordering.SIM{Type: ordering.ESIM, EID: c.EID}, catalog.SIMSettings{PlanCode: "DATA_5G", Kind: "E2", ContractLine: "5G"}, calendar.Of(time.Now().In(cfg.Business.Zone)))
	require.NoError(t, err)
	box.Edit(id, drive.Fields{"WHMCS_Order_ID__c": "424242"})
	// Of two more tries, the second has read the Order since the edit.
	tries := len(c.Calls(sim.Freebit, "status"))
	harness.Await(t, func() int { return len(c.Calls(sim.Freebit, "status")) }, func(n int) bool { return n >= tries+2 })
	c.Mend()

	require.Equal(t, "OUTCOME_UNKNOWN", c.Await(id, apiclient.OrderStatusFailed).ErrorCode)
	line := harness.Only(t, c.Lines())
	box.Run("orders", "resolve", id, "--happened", "--phone-number", line.Account)
	c.Await(id, apiclient.OrderStatusActivated)
	assert.Len(t, c.Lines(), 1)
}
