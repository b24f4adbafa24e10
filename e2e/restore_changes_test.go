package e2e

// In these tests, staff delete an Order, or change its SIM or its promotion, around a restore.

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func (j *journey) deleteOrder() {
	j.t.Helper()
	require.NoError(j.t, j.s.Salesforce.Delete(j.t.Context(), "Order", j.id))
}

// awaitShown waits until kaitsu orders show has these words.
func (j *journey) awaitShown(words string) {
	j.t.Helper()
	harness.Await(j.t,
		func() string { return j.s.Run("orders", "show", j.id) },
		func(shown string) bool { return strings.Contains(shown, words) })
}

func TestARestoreForgetsNoOrderThatWasDeletedSince(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true, NoApp: true})
	replica := s.Serve(nil)
	activated := newJourneyIn(t, s)
	unmarked := newJourneyIn(t, s)
	inCheckout := newJourneyIn(t, s)
	inCheckout.Break(sim.Fault{System: sim.Salesforce, Op: "write", Mode: sim.Down})
	checkout := harness.Decode[apiclient.Progress](inCheckout.Do(http.MethodPost, "/orders", drive.Cart(drive.VPN()), "Idempotency-Key", "first").Expect(http.StatusAccepted))
	backup := s.BackUp()

	inCheckout.Mend()
	s.AwaitWorkflow("order-" + checkout.RequestID)
	inCheckout.id = harness.Only(t, inCheckout.SalesforceOrders()).ID
	inCheckout.deleteOrder()
	activated.place(drive.ESIM(activated.EID)).approve().awaitLineActivated()
	activated.deleteOrder()
	// Aimed by part of the address, the fault outlasts Mend.
	s.Break(sim.Fault{System: sim.WHMCS, Mode: sim.DropNotes, Match: unmarked.Email[1:]})
	unmarked.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
	unmarked.place(drive.VPN()).approve().awaitCalls(sim.WHMCS, "AcceptOrder", 1)
	replica.Kill()
	unmarked.deleteOrder()

	restoreWhileStopped(t, s, replica, backup)
	s.Run("reconcile")

	s.AwaitWorkflow("order-" + checkout.RequestID)
	assert.Empty(t, inCheckout.SalesforceOrders(), "its checkout does not create it again")

	require.NoError(t, activated.LogIn(t.Context()))
	serviceID := activated.awaitStatus(apiclient.OrderStatusActivated).Items[0].WHMCSServiceIDs[0]
	activated.awaitCase("cancelled too late")
	s.Run("lines", "link", strconv.Itoa(serviceID), harness.Only(t, activated.Lines()).Account)

	s.AwaitWorkflow(unmarked.workflowID())
	forgotten := harness.Only(t, unmarked.BillingOrders())
	require.Empty(t, forgotten.Notes)
	finding := harness.Only(t, runAudit(t, s).Findings)
	assert.Equal(t, ordering.CauseBillingUnknown, finding.Cause)
	assert.Contains(t, finding.Detail, "WHMCS order "+strconv.Itoa(forgotten.ID))
	require.NoError(t, s.WHMCS.CancelOrder(t.Context(), forgotten.ID))
	assert.Empty(t, runAudit(t, s).Findings)
}

func TestARestoreForgetsNoLineOnAnEarlierSIM(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true, NoApp: true})
	replica := s.Serve(nil)
	strangers := harness.Only(t, esimSubscriber(t, s).Lines())
	j := newJourneyIn(t, s)
	j.place(drive.ESIM(j.EID))
	sameCard := newJourneyIn(t, s)
	otherCard := newJourneyIn(t, s)
	backup := s.BackUp()
	sameCard.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
	sameCard.place(drive.PhysicalSIM()).edit(drive.Fields{"SIM_Product_Number__c": sameCard.CardNumber}).approve().awaitCalls(sim.WHMCS, "AcceptOrder", 1)
	otherCard.place(drive.PhysicalSIM()).edit(drive.Fields{"SIM_Product_Number__c": otherCard.CardNumber}).approve().awaitLineActivated()
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.Down})
	j.approve().awaitCalls(sim.WHMCS, "AcceptOrder", 1)
	line := harness.Only(t, j.Lines())
	newEID := drive.NewEID()
	j.edit(drive.Fields{"EID__c": newEID})
	replica.Kill()
	otherCard.edit(drive.Fields{"SIM_Product_Number__c": drive.NewCardNumber()})

	restoreWhileStopped(t, s, replica, backup)
	s.Run("reconcile")
	j.Mend()

	s.AwaitAlert(j.id, ordering.CodeOutcomeUnknown)
	assert.Contains(t, s.Run("orders", "show", j.id), "any earlier EID or card")
	resolve := func(flags ...string) harness.Result {
		return s.RunWith(nil, append([]string{"orders", "resolve", j.id, "--happened"}, flags...)...)
	}
	assert.Contains(t, resolve("--phone-number", line.Account).Stderr, "give its iccid too")
	assert.Contains(t, resolve("--phone-number", strangers.Account, "--iccid", line.ICCID).Stderr, "check each digit")
	assert.Contains(t, resolve("--phone-number", strangers.Account, "--iccid", strangers.ICCID).Stderr, "is another order's")
	assert.Zero(t, resolve("--phone-number", line.Account, "--iccid", line.ICCID).Code)

	require.NoError(t, j.LogIn(t.Context()))
	j.awaitStatus(apiclient.OrderStatusActivated)
	s.Run("reconcile")
	j.awaitCase("the line was not opened on it")
	onNewPhone, err := s.Sim.Lines(t.Context(), newEID)
	require.NoError(t, err)
	assert.Empty(t, onNewPhone)

	s.AwaitAlert(sameCard.id, ordering.CodeOutcomeUnknown)
	s.Run("orders", "resolve", sameCard.id, "--happened", "--phone-number", harness.Only(t, sameCard.Lines()).Account)
	s.Run("lines", "link", strconv.Itoa(otherCard.Services()[0].ID), harness.Only(t, otherCard.Lines()).Account)
	otherCard.awaitCase("is not the one that the line was opened with")
}

func TestARestoreBillsALostDiscountOnlyAsAPersonAcceptedIt(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnPostgres: true})
	j := newJourneyIn(t, s)
	backup := s.BackUp()
	promotion := promote(t, s, whmcssim.Promotion{Percent: 50, AppliesTo: []int{whmcsVPN}})
	j.placeWithCode(promotion.Code, drive.VPN())
	restoreAndRecover(t, s, backup, j.Customer)
	offer := func(percent int64) {
		promotion.Percent = percent
		require.NoError(t, s.Sim.PutPromotion(t.Context(), promotion))
	}
	j.approve()
	j.awaitShown("now takes ¥1,250 off")

	// The code changes between the message and the retry.
	offer(10)
	j.pressRetry()
	j.awaitShown("now takes ¥250 off")
	offer(50)
	j.pressRetry()
	j.awaitShown("now takes ¥1,250 off")

	// It changes again between the retry and the bill.
	j.Break(sim.Fault{System: sim.WHMCS, Op: "GetClientsProducts", Mode: sim.Down})
	j.pressRetry().AwaitFault(sim.Down)
	offer(10)
	j.Mend()
	j.awaitShown("now takes ¥250 off, and the customer was shown ¥1,250")
	assert.Empty(t, j.BillingOrders())

	offer(50)
	j.pressRetry().awaitStatus(apiclient.OrderStatusActivated)
	assert.Equal(t, 4250, j.liveInvoice().Total)
}
