package e2e

import (
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func restoreAndRecover(t *testing.T, s *harness.Sandbox, backup harness.Backup, customers ...*harness.Customer) {
	t.Helper()
	backup.Restore()
	// Nothing retries a command's reads but the command.
	s.Break(sim.Fault{System: sim.WHMCS, Op: "GetClientsDetails", Mode: sim.LoseReply, Count: 1})
	s.Run("recover", "--since", backup.Began.Format(time.RFC3339))
	s.Run("reconcile")
	for _, c := range customers {
		require.NoError(t, c.LogIn(t.Context()))
	}
}

// restoreWhileStopped runs recover before any worker, as the procedure says to.
func restoreWhileStopped(t *testing.T, s *harness.Sandbox, replica *harness.Replica, backup harness.Backup) {
	t.Helper()
	replica.Kill()
	backup.Restore()
	s.Run("recover", "--since", backup.Began.Format(time.RFC3339))
	s.Serve(nil)
}

// sendUntilAnswered repeats a request under one key, as a front end does.
func sendUntilAnswered(t *testing.T, c *harness.Customer, path string, body any) harness.Reply {
	t.Helper()
	return harness.Await(t,
		func() harness.Reply { return c.Do(http.MethodPost, path, body, "Idempotency-Key", path) },
		func(reply harness.Reply) bool {
			return reply.Status != http.StatusAccepted && reply.Status != http.StatusServiceUnavailable
		})
}

func TestARepeatOfWhatARestoreLostIsNotDoneAgain(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true})
	u := esimSubscriber(t, s)
	u.SaveAddress()
	sendAll := func() (orderIDs []string, topUpID, reissueID string) {
		placed := sendUntilAnswered(t, u.Customer, "/orders", drive.Cart(drive.Internet(), drive.VPN())).Expect(http.StatusCreated)
		toppedUp := harness.Decode[apiclient.Progress](sendUntilAnswered(t, u.Customer, u.path("topup"), oneGigabyte))
		reissued := harness.Decode[apiclient.Progress](sendUntilAnswered(t, u.Customer, u.path("reissue-esim"), `{}`))
		assert.Equal(t, apiclient.ProgressStatusCompleted, toppedUp.Status)
		assert.Equal(t, apiclient.ProgressStatusCompleted, reissued.Status)
		for _, order := range harness.Decode[apiclient.Placement](placed).Orders {
			orderIDs = append(orderIDs, order.SFOrderID)
		}
		return orderIDs, toppedUp.RequestID, reissued.RequestID
	}
	backup := s.BackUp()
	orderIDs, topUpID, reissueID := sendAll()
	require.Len(t, orderIDs, 2)

	restoreAndRecover(t, s, backup, u.Customer)
	ordersAgain, topUpAgain, reissueAgain := sendAll()

	assert.Equal(t, orderIDs, ordersAgain)
	assert.Equal(t, []string{topUpID, reissueID}, []string{topUpAgain, reissueAgain})
	assert.Len(t, u.SalesforceOrders(), 3)
	assert.Equal(t, oneTopUp, u.books())
	line := harness.Only(t, u.Lines())
	assert.Equal(t, 1, line.Reissues)
	assert.Equal(t, input.Mask(line.ICCID), u.subscription().SIM.MaskedICCID)
}

func TestWorkThatWentOnAfterTheBackupEndsAsItDid(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true})
	fibre := newJourneyIn(t, s)
	fibre.SaveAddress()
	fibre.place(drive.Internet())
	code := promote(t, s, whmcssim.Promotion{Percent: 50, AppliesTo: []int{whmcsVPN}, MaxUses: 1}).Code
	discounted := newJourneyIn(t, s).placeWithCode(code, drive.VPN())
	refused := esimSubscriber(t, s)
	topUpID := refused.payWhileFreebitIsDown()
	moved := newJourneyIn(t, s)
	edited := newJourneyIn(t, s)
	lostTerms := newJourneyIn(t, s)
	backup := s.BackUp()

	edited.place(drive.VPN()).approve().awaitActivated()
	lostTerms.placeWithCode(promote(t, s, whmcssim.Promotion{Percent: 50, AppliesTo: []int{whmcsVPN}}).Code, drive.VPN())
	edited.Break(sim.Fault{System: sim.PubSub, Mode: sim.Drop})
	edited.editLine("VPN-USA", drive.Fields{"Quantity": 2})
	moved.place(drive.VPN()).edit(drive.Fields{"AccountId": refused.ID})
	for _, j := range []*journey{fibre, discounted} {
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
		j.approve().AwaitFault(sim.Down)
	}
	// Aimed by part of the EID, this fault outlasts Mend.
	refused.Break(sim.Fault{System: sim.Freebit, Op: "topup", Mode: sim.Refuse, Match: refused.EID[1:]})
	refused.Mend()
	refused.awaitRequest(topUpID, apiclient.ProgressStatusFailed, ordering.CodeTopUpRefused)
	s.AwaitWorkflow("topup-" + topUpID)

	restoreAndRecover(t, s, backup, fibre.Customer, discounted.Customer, refused.Customer, moved.Customer, lostTerms.Customer)

	for _, j := range []*journey{fibre, discounted} {
		j.awaitStatus(apiclient.OrderStatusActivated)
		assert.Equal(t, "Active", harness.Only(t, j.BillingOrders()).Status, "its own service and its own use of the code do not stop it")
	}
	refused.awaitRequest(topUpID, apiclient.ProgressStatusFailed, ordering.CodeTopUpRefused)
	assert.Equal(t, topUpBooks{Invoices: []string{"550 Paid"}, Charges: []int{550}, Credits: []int{550}}, refused.books())
	edited.awaitCase("but is still billed as 1 ×")
	assert.Contains(t, lostTerms.approve().awaitStaffTold(ordering.CodePromoCodeInvalid).ErrorMessage, "A restore has lost the discount")
	lostTerms.awaitStatus(apiclient.OrderStatusFailed)
	lostTerms.pressRetry().awaitStatus(apiclient.OrderStatusActivated)
	moved.approve().awaitStaffTold(ordering.CodeCustomerNotMapped)
	assert.Len(t, refused.BillingOrders(), 1, "nobody is billed for an Order that was moved to their Account")
	assert.Empty(t, runAudit(t, s).Findings)
}

func TestARestoreBillsNothingTwiceWhereWHMCSKeepsNoMark(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true, NoApp: true})
	replica := s.Serve(nil)
	c := newJourneyIn(t, s)
	// Aimed by part of the address, a fault outlasts Mend.
	s.Break(sim.Fault{System: sim.WHMCS, Mode: sim.DropNotes, Match: c.Email[1:]})
	c.place(drive.VPN())
	later := c.Place(drive.VPN())
	c.Break(sim.Fault{System: sim.WHMCS, Op: "GetClientsProducts", Mode: sim.Down})
	c.approve().AwaitFault(sim.Down)
	backup := s.BackUp()

	s.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down, Match: c.Email[1:]})
	c.Mend()
	forgotten := harness.AwaitLen(t, c.BillingOrders, 1)[0]
	require.Empty(t, forgotten.Notes)
	s.Approve(later)
	harness.AwaitLen(t, c.BillingOrders, 2)
	s.Break(sim.Fault{System: sim.Salesforce, Op: "write", Mode: sim.Down, Match: c.id})
	require.NoError(t, s.Sim.ClearFaults(t.Context(), c.Email[1:]))
	activated := c.Await(later, apiclient.OrderStatusActivated)

	restoreWhileStopped(t, s, replica, backup)
	require.NoError(t, c.LogIn(t.Context()))

	assert.Equal(t, activated.WHMCSOrderID, c.Order(later).WHMCSOrderID)
	s.AwaitAlert(c.id, ordering.CodeOutcomeUnknown)
	resolve := func(whmcsOrderID int) harness.Result {
		return s.RunWith(nil, "orders", "resolve", c.id, "--happened", "--whmcs-order-id", strconv.Itoa(whmcsOrderID))
	}
	assert.Contains(t, resolve(activated.WHMCSOrderID).Stderr, "bills another Order")
	harness.Await(t, func() int { return resolve(forgotten.ID).Code }, func(code int) bool { return code == 0 })
	assert.Equal(t, forgotten.ID, c.awaitStatus(apiclient.OrderStatusActivated).WHMCSOrderID)
	assert.Len(t, c.BillingOrders(), 2)
}

func TestARestoreForgetsNoAttemptWhoseOrderCannotBeReadAtFirst(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true, NoApp: true})
	replica := s.Serve(nil)
	j := newJourneyIn(t, s).place(drive.VPN())
	backup := s.BackUp()
	j.Break(sim.Fault{System: sim.WHMCS, Mode: sim.DropNotes})
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
	j.approve().awaitCalls(sim.WHMCS, "AcceptOrder", 1)

	replica.Kill()
	backup.Restore()
	s.Run("recover", "--since", backup.Began.Format(time.RFC3339))
	j.Break(sim.Fault{System: sim.Salesforce, Op: "query:Order", Mode: sim.Down})
	s.Serve(nil)
	j.awaitShown("ReadOrder, try")
	j.Mend()

	j.awaitStaffTold(ordering.CodeOutcomeUnknown)
	assert.Len(t, j.BillingOrders(), 1)
}

func TestARestoreForgetsNoLineNoPaymentAndNoLaterEdit(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true, NoApp: true})
	replica := s.Serve(nil)
	unbilled := newJourneyIn(t, s)
	unbilled.place(drive.PortIn(unbilled.EID, drive.NewMobileNumber()))
	unbilled.Break(sim.Fault{System: sim.WHMCS, Op: "GetClientsProducts", Mode: sim.Down})
	unbilled.approve().AwaitFault(sim.Down)
	paid := newJourneyIn(t, s)
	rebuilt := newJourneyIn(t, s)
	rebuilt.place(drive.ESIM(rebuilt.EID))
	backup := s.BackUp()

	// Its line opens, and staff then cancel its WHMCS order. Aimed by part of the address, the fault outlasts Mend.
	s.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down, Match: unbilled.Email[1:]})
	unbilled.Mend()
	line := harness.AwaitLen(t, unbilled.Lines, 1)[0]
	billingStaff{t, s}.cancelOrder(harness.Only(t, unbilled.BillingOrders()).ID)
	// It is paid for and refused, and its undo gets as far as the credit.
	s.Break(sim.Fault{System: sim.WHMCS, Op: "AddCredit", Mode: sim.Down, Match: paid.Email[1:]})
	require.NoError(t, s.Sim.PayInvoice(t.Context(), paid.holdBeforeFreebit().InvoiceID))
	s.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse, Match: paid.EID[1:]})
	paid.Mend()
	paid.awaitCalls(sim.WHMCS, "AddCredit", 1)
	rebuilt.approve().awaitLineActivated()

	restoreWhileStopped(t, s, replica, backup)

	harness.AwaitLen(t, paid.Credits, 1)
	s.AwaitAlert(unbilled.id, ordering.CodeOutcomeUnknown)
	assert.Equal(t, line.Account, harness.Only(t, unbilled.Lines()).Account)
	rebuilt.edit(drive.Fields{"EID__c": drive.NewEID()}).awaitCase("the line was not opened on it")
}

func TestARestoreBillsNothingTwiceAndHidesNothingThatStaffChangedSince(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true, NoApp: true})
	replica := s.Serve(nil)
	marked := newJourneyIn(t, s).place(drive.VPN())
	unmarked := newJourneyIn(t, s).place(drive.VPN())
	deleted := newJourneyIn(t, s)
	deleted.place(drive.ESIM(deleted.EID))
	backup := s.BackUp()

	unmarked.Break(sim.Fault{System: sim.WHMCS, Mode: sim.DropNotes})
	for _, j := range []*journey{marked, unmarked} {
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
		j.approve().awaitCalls(sim.WHMCS, "AcceptOrder", 1)
		j.editLine("VPN-USA", drive.Fields{"Quantity": 2})
	}
	activated := deleted.approve().awaitStatus(apiclient.OrderStatusActivated)
	s.AwaitWorkflow(deleted.workflowID())
	require.NoError(t, s.WHMCS.CancelOrder(t.Context(), activated.WHMCSOrderID))
	billingStaff{t, s}.do("DeleteOrder", "orderid", activated.WHMCSOrderID, drive.Params{})

	restoreWhileStopped(t, s, replica, backup)

	s.AwaitAlert(marked.id, ordering.CodeBillingRejected)
	assert.Equal(t, "Cancelled", harness.Only(t, marked.BillingOrders()).Status, "a retry bills the Order as it is now")
	s.AwaitAlert(unmarked.id, ordering.CodeOutcomeUnknown)
	assert.Len(t, unmarked.BillingOrders(), 1)
	require.NoError(t, deleted.LogIn(t.Context()))
	assert.Equal(t, activated.MaskedICCID, deleted.awaitStatus(apiclient.OrderStatusActivated).MaskedICCID)
	runAudit(t, s)
	s.AwaitAlert(deleted.id, ordering.CauseOrderNotBilled)
}

func TestAReissueWhoseFirstTryIsInTheBackupIsNotMadeAgain(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true, NoApp: true})
	replica := s.Serve(nil)
	u := esimSubscriber(t, s)
	u.Break(sim.Fault{System: sim.WHMCS, Op: "UpdateClientProduct", Mode: sim.Down})
	id := u.begin("reissue-esim", `{}`)
	u.AwaitFault(sim.Down)
	backup := s.BackUp()
	u.Mend()
	u.awaitRequest(id, apiclient.ProgressStatusCompleted, "")

	restoreWhileStopped(t, s, replica, backup)
	s.Run("reconcile")
	require.NoError(t, u.LogIn(t.Context()))

	u.awaitRequest(id, apiclient.ProgressStatusCompleted, "")
	assert.Equal(t, 1, harness.Only(t, u.Lines()).Reissues)
}

func TestAnUndoAfterARestoreLeavesNoLineUnbilled(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true, NoApp: true})
	replica := s.Serve(nil)
	deleted := newJourneyIn(t, s)
	deleted.Break(sim.Fault{System: sim.Freebit, Op: "status", Mode: sim.Down})
	deleted.place(drive.ESIM(deleted.EID)).approve().AwaitFault(sim.Down)
	retried := newJourneyIn(t, s)
	first := retried.holdBeforeFreebit()
	retried.Break(sim.Fault{System: sim.WHMCS, Op: "CancelOrder", Mode: sim.Down})
	billingStaff{t, s}.editService(retried.Order(retried.id).Items[0].WHMCSServiceIDs[0], "status", "Terminated")
	retried.awaitCalls(sim.WHMCS, "CancelOrder", 1)
	backup := s.BackUp()

	deleted.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down, Match: deleted.Email[1:]})
	deleted.Mend()
	deleted.awaitCalls(sim.WHMCS, "AcceptOrder", 1)
	deleted.deleteOrder()
	require.NoError(t, s.Sim.ClearFaults(t.Context(), deleted.Email[1:]))
	deleted.awaitStatus(apiclient.OrderStatusActivated)
	retried.Mend()
	retried.awaitStop(ordering.CodeBillingWithdrawn)
	retried.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
	retried.pressRetry().awaitCalls(sim.WHMCS, "AcceptOrder", 1)
	require.NotEqual(t, first.ID, harness.Only(t, retried.liveBilling()).ID)

	restoreWhileStopped(t, s, replica, backup)
	retried.Mend()

	s.AwaitAlert(deleted.id, ordering.CodeOutcomeUnknown)
	assert.Equal(t, "Active", harness.Only(t, deleted.BillingOrders()).Status)
	s.AwaitAlert(retried.id, ordering.CodeBillingRejected)
	assert.Len(t, retried.Lines(), 1)
}

func TestALineFollowsBillingThatWasAdoptedAfterTheBackup(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true, Settings: map[string]string{"FREEBIT_LOOKUPS": "false"}})
	j := newJourneyIn(t, s)
	j.loseWHMCSOrder()
	assert.Empty(t, runAudit(t, s).Findings, "the stop says to bill the line, so nothing may say to end it")
	backup := s.BackUp()
	byHand := j.addInWHMCS(drive.Params{"pid[0]": "201", "billingcycle[0]": "monthly", "pid[1]": "211", "billingcycle[1]": "onetime"})
	s.Run("orders", "resolve", j.id, "--whmcs-order-id", byHand)
	j.awaitStatus(apiclient.OrderStatusActivated)

	restoreAndRecover(t, s, backup, j.Customer)

	assert.Empty(t, runAudit(t, s).Findings)
	assert.NotEmpty(t, subscriberOf(t, j.Customer, j.Order(j.id)).activationCode())
}

func TestRecoverGivesAnAccountToItsLatestSignup(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true})
	owner := s.Prospect()
	backup := s.BackUp()
	impostor := s.Person(owner.Account)
	impostor.Email = "other-" + owner.Email
	impostor.SignUp()
	s.Run("users", "unlink", impostor.Email)
	owner.SignUp()

	restoreAndRecover(t, s, backup)

	assert.Contains(t, s.Run("users", "show", owner.Email), owner.ID)
	assert.NotContains(t, s.Run("users", "show", impostor.Email), owner.ID)
}

func TestAnOrderByHandIsNotAdoptedBesideOneThatKaitsuHasForgotten(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	j := newJourney(t)
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Refuse, Count: 1})
	j.typeIn(nil, "VPN-USA").approve().awaitStop(ordering.CodeBillingRejected)
	staff := billingStaff{t, s}
	forgotten := staff.addVPN(j.ClientID, ordering.NotesMark+j.id)
	byHand := staff.addVPN(j.ClientID, "")

	refused := s.RunWith(nil, "orders", "resolve", j.id, "--whmcs-order-id", strconv.Itoa(byHand))

	assert.Contains(t, refused.Stderr, "WHMCS order "+strconv.Itoa(forgotten)+" bears this Order's mark")
}
