package e2e

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/attention"
	"github.com/kaitsu/kaitsu/internal/audit"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

type auditResult struct {
	Findings    []attention.Item
	CouldNotAsk []audit.Result
}

// runAudit runs kaitsu audit, and checks that its status and its progress fit its result.
func runAudit(t *testing.T, s *harness.Sandbox) (result auditResult) {
	t.Helper()
	ran := s.RunWith(nil, "audit", "--json")
	require.NoError(t, json.Unmarshal([]byte(ran.Stdout), &result), ran.Stderr)
	assert.Equal(t, min(len(result.Findings)+len(result.CouldNotAsk), 1), ran.Code)
	assert.Contains(t, ran.Stderr, "Audit: ")
	return result
}

// stakes sums the yen at stake by cause.
func (r auditResult) stakes() map[ordering.Code]money.Yen {
	stakes := map[ordering.Code]money.Yen{}
	for _, finding := range r.Findings {
		stakes[finding.Cause] += finding.YenAtStake
	}
	return stakes
}

// billingStaff change WHMCS behind Kaitsu's back.
type billingStaff struct {
	t *testing.T
	s *harness.Sandbox
}

// do runs an action on one record, and returns the id of any order or invoice that it made.
func (b billingStaff) do(action, idName string, id int, params drive.Params) int {
	b.t.Helper()
	params[idName] = strconv.Itoa(id)
	var made struct{ OrderID, InvoiceID int }
	require.NoError(b.t, b.s.WHMCS.Call(b.t.Context(), action, params, &made))
	if action == "AddOrder" {
		return made.OrderID
	}
	return made.InvoiceID
}

func (b billingStaff) editService(id int, name, value string) {
	b.t.Helper()
	b.do("UpdateClientProduct", "serviceid", id, drive.Params{name: value})
}

func (b billingStaff) addVPN(clientID int, notes string) int {
	b.t.Helper()
	return b.do("AddOrder", "clientid", clientID, drive.Params{"paymentmethod": whmcssim.Gateway, "pid[0]": "301", "billingcycle[0]": "monthly", "notes": notes})
}

func (b billingStaff) cancelOrder(id int) {
	b.t.Helper()
	b.do("CancelOrder", "orderid", id, drive.Params{})
}

func callsSince(t *testing.T, s *harness.Sandbox, since time.Time, system sim.System, op string) []sim.Call {
	t.Helper()
	calls, err := s.Sim.Calls(t.Context(), "")
	require.NoError(t, err)
	return slices.DeleteFunc(calls, func(call sim.Call) bool {
		return call.At.Before(since) || call.System != system || !strings.HasPrefix(call.Op, op)
	})
}

func TestTheAuditFindsEachKindOfFault(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_AUDIT_LINE_PERCENT": "100"}})
	staff := billingStaff{t, s}
	withoutReconcile(t, s)
	c := s.Customer()
	terminated := subscriberOf(t, c, c.Activate(drive.ESIM(c.EID)))
	dead := esimSubscriber(t, s)
	vpn := subscriberOf(t, c, c.Activate(drive.VPN()))
	setLine := func(u subscriber, state string) {
		require.NoError(t, s.Sim.SetLineState(t.Context(), harness.Only(t, u.Lines()).Account, state))
	}

	// What staff bill by themselves is none of the audit's business.
	staff.addVPN(c.ClientID, "Taken over the phone")
	require.Equal(t, apiclient.ProgressStatusCompleted, dead.act("topup", oneGigabyte).Status)
	require.Empty(t, runAudit(t, s).Findings)

	renewal := vpn.service().Recurring
	staff.editService(terminated.serviceID, "status", "Terminated")
	setLine(dead, "obsolete")
	staff.editService(vpn.serviceID, "recurringamount", strconv.Itoa(renewal+500))
	staff.do("UpdateInvoice", "invoiceid", vpn.order.InvoiceID, drive.Params{"duedate": "2020-01-01"})
	second := staff.addVPN(c.ClientID, ordering.NotesMark+vpn.order.SFOrderID)
	const lostOrder = "801999999999999AAA"
	unknown := staff.addVPN(c.ClientID, ordering.NotesMark+lostOrder)
	lostTopUp := uuid.NewString()
	paid := staff.do("CreateInvoice", "userid", c.ClientID,
		drive.Params{"status": "Unpaid", "itemdescription1": "Data", "itemamount1": "2750", "notes": "kaitsu-topup-" + lostTopUp})
	require.NoError(t, s.Sim.PayInvoice(t.Context(), paid))
	unbilled := c.Place(drive.VPN())
	s.Edit(unbilled, drive.Fields{"Activation_Status__c": "Activated", "WHMCS_Order_ID__c": "999999"})
	s.Run("reconcile")
	c.Await(unbilled, apiclient.OrderStatusActivated)
	waiting := s.Customer()
	deleted := waiting.Activate(drive.VPN())
	s.AwaitWorkflow("fulfill-" + deleted.SFOrderID)
	waiting.Break(sim.Fault{System: sim.PubSub, Mode: sim.Drop})
	require.NoError(t, s.Salesforce.Delete(t.Context(), "Order", deleted.SFOrderID))
	unattended := waiting.Place(drive.VPN())
	s.Approve(unattended)

	// The Schedule finds them, and the command then finds each no second time.
	began := time.Now()
	require.NoError(t, s.Temporal().ScheduleClient().GetHandle(t.Context(), "kaitsu-audit").Trigger(t.Context(), client.ScheduleTriggerOptions{}))
	s.AwaitAlert(dead.order.SFOrderID, ordering.CauseLineDead)
	found := runAudit(t, s)
	require.Len(t, found.Findings, 10)
	stakes := found.stakes()
	require.Len(t, stakes, 10)
	assert.NotContains(t, slices.Collect(maps.Values(stakes)), money.Yen(0))
	assert.EqualValues(t, 500, stakes[ordering.CauseRenewalTooHigh])
	assert.EqualValues(t, 2750, stakes[ordering.CauseTopUpWithoutData])
	assert.Len(t, callsSince(t, s, began, sim.WHMCS, ""), len(callsSince(t, s, began, sim.WHMCS, "Get")), "the audit only reads")
	assert.Len(t, callsSince(t, s, began, sim.Freebit, ""), len(callsSince(t, s, began, sim.Freebit, "status")))

	// A vendor that is down closes none of the findings that depend on it.
	s.Break(sim.Fault{System: sim.Freebit, Mode: sim.Forbidden})
	blind := runAudit(t, s)
	assert.NotEmpty(t, blind.CouldNotAsk)
	assert.Contains(t, blind.stakes(), ordering.CauseLineNotBilled)
	assert.Contains(t, blind.stakes(), ordering.CauseLineDead)

	thenAudit := func(mend func()) func() {
		return func() {
			mend()
			runAudit(t, s)
		}
	}
	s.PutRight("freebit", ordering.CauseAuditIncomplete, thenAudit(func() { require.NoError(t, s.Sim.ClearFaults(t.Context(), "")) }))
	s.PutRight(terminated.order.SFOrderID, ordering.CauseLineNotBilled, thenAudit(func() { setLine(terminated, "obsolete") }))
	s.PutRight(dead.order.SFOrderID, ordering.CauseLineDead, thenAudit(func() { setLine(dead, "active") }))
	s.PutRight(vpn.order.SFOrderID, ordering.CauseOrderBilledTwice, thenAudit(func() { staff.cancelOrder(second) }))
	s.PutRight(lostOrder, ordering.CauseBillingUnknown, thenAudit(func() { staff.cancelOrder(unknown) }))
	s.PutRight(vpn.order.SFOrderID, ordering.CauseFirstInvoiceUnpaid, thenAudit(func() { require.NoError(t, s.Sim.PayInvoice(t.Context(), vpn.order.InvoiceID)) }))
	s.PutRight(lostTopUp, ordering.CauseTopUpWithoutData, thenAudit(func() { staff.do("UpdateInvoice", "invoiceid", paid, drive.Params{"status": "Refunded"}) }))
	s.PutRight(unbilled, ordering.CauseOrderNotBilled, thenAudit(func() { s.Edit(unbilled, drive.Fields{"Status": drive.Cancelled}) }))
	s.PutRight(deleted.SFOrderID, ordering.CauseOrderDeleted, thenAudit(func() {
		for _, serviceID := range deleted.WHMCSServiceIDs {
			staff.editService(serviceID, "status", "Terminated")
		}
	}))
	s.PutRight(unattended, ordering.CauseOrderUnattended, thenAudit(func() {
		s.Run("reconcile")
		waiting.Await(unattended, apiclient.OrderStatusActivated)
	}))

	raised := found.Findings[slices.IndexFunc(found.Findings, func(item attention.Item) bool { return item.Cause == ordering.CauseRenewalTooHigh })]
	s.PutRight(vpn.order.SFOrderID, ordering.CauseRenewalTooHigh, func() { s.Run("attention", "close", raised.ID, "--reason", "The customer agreed") })
	assert.Empty(t, runAudit(t, s).Findings, "an accepted finding stays closed")
	staff.editService(vpn.serviceID, "recurringamount", strconv.Itoa(renewal+900))
	assert.Equal(t, map[ordering.Code]money.Yen{ordering.CauseRenewalTooHigh: 900}, runAudit(t, s).stakes(), "until it gets worse")
}

func TestTheAuditFindsABadWHMCSIDAndAFeeThatRenews(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{})
	c := s.Customer()
	for _, service := range c.Activate(drive.VPN()).WHMCSServiceIDs {
		billingStaff{t, s}.do("UpdateClientProduct", "serviceid", service, drive.Params{"billingcycle": "Monthly", "recurringamount": "2000"})
	}
	assert.Equal(t, map[ordering.Code]money.Yen{ordering.CauseRenewalTooHigh: 2000}, runAudit(t, s).stakes())

	for _, typed := range []string{"999999", "n/a"} {
		id := c.Place(drive.VPN())
		s.Edit(id, drive.Fields{"WHMCS_Order_ID__c": typed, "Status": drive.Approved})
		harness.Await(t, func() auditResult { return runAudit(t, s) }, func(found auditResult) bool { return len(found.Findings) == 2 })
		s.PutRight(id, ordering.CauseOrderNotBilled, func() {
			s.Edit(id, drive.Fields{"WHMCS_Order_ID__c": nil})
			c.Await(id, apiclient.OrderStatusActivated)
			runAudit(t, s)
		})
	}
}

func TestAnAuditResumesAfterAKillAndNamesWhatItMayNotRead(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{
		NoApp: true, RateLimits: true, Settings: map[string]string{"KAITSU_AUDIT_LINE_PERCENT": "0"},
		Tweaks: sandbox.Tweaks{WHMCS: func(billing *whmcssim.Config) { billing.DeniedActions = []string{"GetInvoice"} }},
	})
	staff := billingStaff{t, s}
	worker := s.Serve(nil)
	u := esimSubscriber(t, s)
	s.AwaitWorkflow("fulfill-" + u.order.SFOrderID)

	began := time.Now()
	s.Break(sim.Fault{System: sim.WHMCS, Op: "GetInvoices", Mode: sim.HoldBefore, Count: 1})
	command := harness.Start(t, "kaitsu", s.System.Env, "audit")
	harness.AwaitLen(t, func() []sim.Call { return callsSince(t, s, began, sim.WHMCS, "GetInvoices") }, 1)
	worker.Kill()
	s.Serve(nil, "--only", "worker")

	result := command.Result()
	assert.Zero(t, result.Code)
	assert.Contains(t, result.Stdout, "No finding is open.")
	assert.Len(t, callsSince(t, s, began, sim.WHMCS, "GetOrders"), 1, "a list that was read is not read again")
	assert.Empty(t, callsSince(t, s, began, sim.Freebit, ""), "Freebit is not asked about a line that is no suspect")

	staff.do("UpdateInvoice", "invoiceid", u.order.InvoiceID, drive.Params{"duedate": "2020-01-01"})
	staff.editService(u.serviceID, "status", "Suspended")
	result = s.RunWith(nil, "audit")
	assert.Equal(t, 1, result.Code)
	assert.Regexp(t, `first invoices and top-ups +could not be asked: whmcs GetInvoice`, result.Stdout)
	assert.Contains(t, result.Stdout, string(ordering.CauseLineNotBilled), "the other checks are still made")
}
