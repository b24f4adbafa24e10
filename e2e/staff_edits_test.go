package e2e

import (
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// awaitCase waits for a Case on the customer's Account that holds all the words.
func (j *journey) awaitCase(words ...string) {
	j.t.Helper()
	holdsAll := func(c drive.Case) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(c.Subject+c.Description, word) })
	}
	harness.Await(j.t, j.Cases, func(cases []drive.Case) bool { return slices.ContainsFunc(cases, holdsAll) })
}

// commitLate has the order's first status write of one kind lose its reply, and commit after later ones.
// It returns a function that waits until that has happened and Kaitsu has written again.
func (j *journey) commitLate(status string) (awaitRewrite func()) {
	j.t.Helper()
	fault := sim.Fault{System: sim.Salesforce, Op: "write", Match: j.id + " " + status, Mode: sim.LateCommit, Seconds: 8, Count: 1}
	require.NoError(j.t, j.s.Sim.AddFault(j.t.Context(), fault))
	return func() {
		j.t.Helper()
		j.AwaitFault(sim.LateCommit)
		harness.Await(j.t, func() []sim.Call { return j.Calls(sim.Salesforce, "update:Order") }, func(writes []sim.Call) bool {
			lost := writes[slices.IndexFunc(writes, func(call sim.Call) bool { return call.Fault == sim.LateCommit })]
			return writes[len(writes)-1].At.After(lost.At.Add(fault.Delay(0)))
		})
	}
}

func TestAStatusThatCommitsLateIsWrittenOver(t *testing.T) {
	t.Parallel()
	shows := func(j *journey, status string) {
		j.t.Helper()
		harness.Await(j.t, func() string { return j.s.SalesforceOrder(j.id).Activation }, func(shown string) bool { return shown == status })
	}

	t.Run("Activating on an activated order", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.VPN())
		awaitRewrite := j.commitLate("Activating")
		j.approve()
		awaitRewrite()
		shows(j, "Activated")
		j.awaitActivated()
		assert.Empty(t, j.Cases())
	})

	t.Run("Activating on a failed order", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.VPN())
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Refuse})
		awaitRewrite := j.commitLate("Activating")
		j.approve()
		awaitRewrite()
		shows(j, "Failed")
		assert.EqualValues(t, 1, j.awaitStop(ordering.CodeBillingRejected).Attempts)
	})

	t.Run("Failed on an order that a retry has activated", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.PhysicalSIM())
		awaitRewrite := j.commitLate("Failed")
		j.approve().awaitStop(ordering.CodeSIMCardNumberMissing)
		j.edit(drive.Fields{"SIM_Product_Number__c": j.CardNumber}).pressRetry()
		awaitRewrite()
		shows(j, "Activated")
		j.awaitLineActivated()
	})
}

func TestSalesforcesOwnActivateLeavesAnOrderApproved(t *testing.T) {
	t.Parallel()
	activate := drive.Fields{"Status": "Activated"}

	t.Run("scheduled", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).schedule(drive.VPN()).edit(activate)
		j.moveTo(time.Second)
		j.awaitActivated()
		assert.Empty(t, j.Cases())
	})

	t.Run("running", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.holdBeforeFreebit()
		j.edit(activate).awaitCalls(sim.Freebit, "activate", len(j.Calls(sim.Freebit, "activate"))+2)
		j.Mend()
		j.awaitLineActivated()
		assert.Len(t, j.BillingOrders(), 1)
	})

	t.Run("but approves no other", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).place(drive.VPN()).edit(activate)
		j.awaitCase(`"Activated"`, "Set it to Approved")
		j.assertNeverBilled()
		j.approve().awaitActivated()
	})
}

func TestAnUnknownStatusIsReportedEachTimeItStopsAnOrder(t *testing.T) {
	t.Parallel()
	j := newJourney(t).schedule(drive.VPN())
	j.edit(drive.Fields{"Status": "Draft"}).awaitCase(`"Draft"`, "not billed or activated")
	j.awaitStatus(apiclient.OrderStatusPendingReview)
	j.s.AwaitWorkflow("recheck-" + j.id)

	j.approve().awaitStatus(apiclient.OrderStatusScheduled)
	j.edit(drive.Fields{"Status": "Draft"})
	harness.AwaitLen(t, j.Cases, 2)
	j.assertNeverBilled()
}

func TestAnEditAfterActivationReachesStaff(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.place(drive.PhysicalSIM()).edit(drive.Fields{"SIM_Product_Number__c": j.CardNumber}).approve().awaitLineActivated()

	entry := priceBookEntryOf(t, j.s, "VPN-USA")
	_, err := j.s.Salesforce.Create(t.Context(), "OrderItem", drive.Fields{"OrderId": j.id, "PricebookEntryId": entry.ID, "Quantity": 1, "UnitPrice": entry.UnitPrice})
	require.NoError(t, err)
	j.edit(drive.Fields{"Status": drive.Reactivate}).awaitCase("VPN-USA", "was added, and was not billed")
	j.s.AwaitWorkflow("recheck-" + j.id)
	j.edit(drive.Fields{"Description": "An edit that billing does not use."})
	j.s.Run("reconcile")
	j.s.AwaitWorkflow("recheck-" + j.id)
	assert.Len(t, j.Cases(), 1)

	elsewhere := j.s.Prospect()
	j.editLine("SIM-DATA-5GB", drive.Fields{"UnitPrice": 1})
	require.NoError(t, j.s.Salesforce.Delete(t.Context(), "OrderItem", j.lineID("SIM-ACTIVATION")))
	j.edit(drive.Fields{
		"Promo_Code__c": "WELCOME10", "SIM_Product_Number__c": drive.NewCardNumber(), "WHMCS_Order_ID__c": "424242", "AccountId": elsewhere.ID,
		"Activation_Type__c": "Scheduled", "Activation_Scheduled_At__c": time.Now().Add(time.Hour).Format(time.RFC3339),
	})
	j.awaitCase("SIM-DATA-5GB is now 1 × ¥1", "SIM-ACTIVATION was removed", "WELCOME10", "card or port-in number", "424242", elsewhere.ID, "activation date")

	assert.Len(t, j.BillingOrders(), 1)
	assert.Empty(t, j.Order(j.id).PromoCode, "the customer sees what was billed")
}

func TestAnEditWhileTheOrderIsBeingBilledReachesStaff(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	neighbour := j.s.Customer()
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.LoseReply, Count: 1})
	j.Break(sim.Fault{System: sim.WHMCS, Op: "GetOrders", Mode: sim.Down})
	j.place(drive.VPN()).approve()
	harness.AwaitLen(t, j.BillingOrders, 1)

	j.edit(drive.Fields{"AccountId": neighbour.ID, "Promo_Code__c": "WELCOME10"})
	harness.Await(t, func() string { return j.Order(j.id).PromoCode }, func(code string) bool { return code != "" })
	j.Mend()

	assert.Empty(t, j.awaitStatus(apiclient.OrderStatusActivated).PromoCode, "the customer sees what was billed")
	j.awaitCase("WELCOME10", neighbour.ID)
	harness.AwaitLen(t, j.activationMail, 1)
	assert.Empty(t, neighbour.BillingOrders())
}

func TestACloneIsNotTakenForAnOrderThatStaffBilled(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	original := j.Activate(drive.VPN())
	j.typeIn(drive.Fields{"WHMCS_Order_ID__c": strconv.Itoa(original.WHMCSOrderID), "Activation_Status__c": "Activated"}, "VPN-USA").approve()

	assert.Equal(t, string(ordering.CodeOrderCloned), j.awaitStatus(apiclient.OrderStatusFailed).ErrorCode)
	told := j.s.SalesforceOrder(j.id)
	assert.Equal(t, "Failed", told.Activation)
	assert.Contains(t, told.ErrorMessage, j.s.SalesforceOrder(original.SFOrderID).OrderNumber)
	assert.Contains(t, told.ErrorMessage, "WHMCS_Order_ID__c")

	j.s.PutRight(j.id, ordering.CodeOrderCloned, func() {
		j.edit(drive.Fields{"WHMCS_Order_ID__c": nil, "ESIM_ICCID__c": nil, "Activation_Status__c": "Not Started"}).pressRetry()
	})
	assert.NotEqual(t, original.WHMCSOrderID, j.awaitStatus(apiclient.OrderStatusActivated).WHMCSOrderID)
	assert.Len(t, j.BillingOrders(), 2)
}

func TestTheReconcileNoticesADeletedOrder(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.Break(sim.Fault{System: sim.PubSub, Mode: sim.Drop})
	j.place(drive.Internet())
	require.NoError(t, j.s.Salesforce.Delete(t.Context(), "Order", j.id))

	j.awaitStatus(apiclient.OrderStatusCancelled)
	assert.NotEqual(t, j.id, j.Place(drive.Internet()))
}
