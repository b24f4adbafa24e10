package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/workflows"
)

func TestANewESIMIsActivatedOnlyOnceItIsLive(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.Break(sim.Fault{System: sim.Freebit, Op: "status", Mode: sim.NeverLive, Count: 2})

	j.place(drive.ESIM(j.EID)).approve().awaitLineActivated()

	polls := j.Calls(sim.Freebit, "status")
	require.GreaterOrEqual(t, len(polls), 4, "one look before the activation, two at a waiting line, and one at a live one")
	assert.True(t, harness.Only(t, j.Calls(sim.WHMCS, "AcceptOrder")).At.After(polls[len(polls)-1].At))
	assert.NotContains(t, j.s.SalesforceOrder(j.id).EID, j.EID[:20])
	assert.Contains(t, harness.Only(t, j.activationMail()).Cc, "support@kaitsu.example")
	j.Get(fmt.Sprintf("/subscriptions/%d/esim", j.Order(j.id).Items[0].WHMCSServiceIDs[0])).Expect(http.StatusOK)
}

func TestAnEIDThatStaffTypeIsTheOneActivated(t *testing.T) {
	t.Parallel()

	t.Run("over the customer's", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		eid := j.NewEID()
		j.place(drive.ESIM(j.EID)).edit(drive.Fields{"EID__c": eid[:31]}).approve().awaitStop(ordering.CodeEIDMissing)
		j.assertNeverBilled()

		j.edit(drive.Fields{"EID__c": eid[:16] + " " + eid[16:]}).pressRetry().awaitLineActivated()
		assert.Equal(t, eid, harness.Only(t, j.Lines()).EID)
	})

	t.Run("on an Order of their own", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t).typeIn(drive.Fields{"SIM_Type__c": "eSIM"}, "SIM-DATA-5GB")
		j.approve().awaitStop(ordering.CodeEIDMissing)

		j.edit(drive.Fields{"EID__c": j.EID, "Status": drive.Reactivate}).awaitLineActivated()
	})
}

func TestAPortInNeedsAReservationThatHasNotLapsed(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	number := fmt.Sprintf("090%08d", 10_000_000+rand.IntN(90_000_000))
	day := func(fromToday int) string { return time.Now().AddDate(0, 0, fromToday).Format(time.DateOnly) }
	j.place(apiclient.CartItem{SKU: "SIM-VOICE-10GB", SIM: &apiclient.CartSIM{Type: "eSIM", EID: j.EID, MNP: &apiclient.CartPortIn{
		ReservationNumber: "1234567890", ExpiryDate: day(10), PhoneNumber: number, Gender: "Female", DateOfBirth: "1990-04-01",
		LastNameKanji: "見本", FirstNameKanji: "花子", LastNameKatakana: "ミホン", FirstNameKatakana: "ハナコ",
	}}})

	j.edit(drive.Fields{"MNP_Expiry_Date__c": day(-2)}).approve().awaitStop(ordering.CodeMNPReservationExpired)
	j.assertNeverBilled()

	j.s.PutRight(j.id, ordering.CodeMNPReservationExpired, func() {
		j.edit(drive.Fields{"MNP_Reservation_Number__c": "9876543210", "MNP_Expiry_Date__c": day(12)}).pressRetry()
	})
	j.awaitLineActivated()
	assert.Equal(t, number, harness.Only(t, j.Lines()).Account)
	billed := fmt.Sprint(j.BillingOrders(), j.Services())
	for _, private := range []string{j.EID, number, "9876543210", "ミホン"} {
		assert.NotContains(t, billed, private)
	}
}

func TestAPhysicalSIMIsActivatedByTheCardNumberThatStaffEnter(t *testing.T) {
	t.Parallel()
	j := newJourney(t).place(drive.PhysicalSIM())
	j.approve().awaitStop(ordering.CodeSIMCardNumberMissing)
	j.assertNeverBilled()

	j.edit(drive.Fields{"SIM_Product_Number__c": strings.ToLower(j.CardNumber)}).pressRetry().awaitLineActivated()

	assert.Empty(t, harness.Only(t, j.Lines()).EID)
	assert.Len(t, j.mailAbout("Your order is active"), 1)
}

func TestALineThatNeverComesUpReachesAnOperator(t *testing.T) {
	t.Parallel()
	stalled := func(t *testing.T) *journey {
		t.Helper()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.Freebit, Mode: sim.NeverLive})
		j.place(drive.ESIM(j.EID)).approve().awaitStop(ordering.CodeSIMNotLive)
		assert.Equal(t, "Pending", harness.Only(t, j.BillingOrders()).Status, "neither accepted nor undone")
		assert.Equal(t, "waiting", harness.Only(t, j.Lines()).State)
		return j
	}

	t.Run("who retries once it is live", func(t *testing.T) {
		t.Parallel()
		j := stalled(t)
		j.Mend()
		j.signal(workflows.SignalRetry, nil).awaitLineActivated()
	})

	t.Run("who sees it through, after staff have deleted the Order", func(t *testing.T) {
		t.Parallel()
		j := stalled(t)
		j.Mend()
		require.NoError(t, j.s.Salesforce.Delete(t.Context(), "Order", j.id))

		j.awaitStatus(apiclient.OrderStatusActivated)
		assert.Equal(t, "Active", harness.Only(t, j.BillingOrders()).Status)
		assert.Contains(t, harness.AwaitLen(t, j.Cases, 1)[0].Subject, "cancelled after its service was opened")
	})

	t.Run("who is wrongly told that Freebit dropped it", func(t *testing.T) {
		t.Parallel()
		j := stalled(t)
		first := harness.Only(t, j.Lines()).Account
		j.s.Run("orders", "resolve", j.id, "--happened=false")
		harness.AwaitLen(t, j.Lines, 2)
		j.Mend()

		j.awaitStatus(apiclient.OrderStatusActivated)
		reported := harness.AwaitLen(t, j.Cases, 1)[0]
		assert.Contains(t, reported.Subject, "Duplicate found")
		assert.Contains(t, reported.Description, first[len(first)-4:])
	})

	t.Run("who learns that Freebit dropped it, after staff have cancelled", func(t *testing.T) {
		t.Parallel()
		j := stalled(t).withdraw()
		j.awaitAttempts(2)
		j.awaitStop(ordering.CodeSIMNotLive)

		// The listener and a reconcile can each report the cancellation, and a word that comes mid-attempt is not taken.
		harness.Await(t, func() apiclient.Order {
			_ = j.s.Temporal().SignalWorkflow(t.Context(), j.workflowID(), "", workflows.SignalResolve, ordering.Resolution{Happened: new(false)})
			return j.Order(j.id)
		}, func(order apiclient.Order) bool { return order.Status == apiclient.OrderStatusCancelled })
		assert.Empty(t, j.liveBilling())
		assert.Len(t, j.Calls(sim.Freebit, "activate"), 1)
	})
}

func TestWithLookupsOffA503IsRetriedAndStaffAreAskedToCheck(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.Break(sim.Fault{System: sim.Freebit, Op: "status", Mode: sim.NoLookup})
	j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Down, Count: 2})

	j.place(drive.ESIM(j.EID)).approve().awaitLineActivated()

	asked := harness.AwaitLen(t, j.Cases, 1)[0]
	assert.Contains(t, asked.Subject, "Possible duplicate")
	assert.Regexp(t, `The last try was at \S+\+09:00\.`, asked.Description)
}

func TestWithLookupsOffALostReplyWaitsForResolve(t *testing.T) {
	t.Parallel()
	inDoubt := func(j *journey, fault sim.Fault) {
		j.t.Helper()
		fault.System, fault.Op, fault.Count = sim.Freebit, "activate", 1
		j.Break(fault)
		j.place(drive.ESIM(j.EID)).approve().awaitStop(ordering.CodeOutcomeUnknown)

		j.signal(workflows.SignalRetry, nil).awaitAttempts(2)
		j.awaitStop(ordering.CodeOutcomeUnknown)
		assert.Len(j.t, j.Calls(sim.Freebit, "activate"), 1, "a retry only looks again")
		assert.Equal(j.t, "Pending", harness.Only(j.t, j.BillingOrders()).Status)
	}

	t.Run("it happened", func(t *testing.T) {
		t.Parallel()
		j := newJourneyIn(t, harness.Private(t, harness.Options{Settings: map[string]string{"FREEBIT_LOOKUPS": "false"}}))
		inDoubt(j, sim.Fault{Mode: sim.LoseReply})
		line := harness.Await(t, func() freebitsim.Line { return harness.Only(t, j.Lines()) }, func(line freebitsim.Line) bool { return line.ICCID != "" })

		j.signal(workflows.SignalResolve, ordering.Resolution{})
		j.awaitProgress(func(progress workflows.Progress) bool { return strings.Contains(progress.Remedy, "not taken") })
		j.signal(workflows.SignalResolve, ordering.Resolution{Happened: new(false), PhoneNumber: line.Account})
		j.awaitProgress(func(progress workflows.Progress) bool { return strings.Contains(progress.Remedy, "one or the other") })
		j.signal(workflows.SignalResolve, ordering.Resolution{Happened: new(true), PhoneNumber: line.Account, ICCID: line.ICCID})

		j.awaitLineActivated()
		assert.Len(t, j.BillingOrders(), 1)
	})

	t.Run("it is closed with no answer", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.Freebit, Mode: sim.NoLookup})
		inDoubt(j, sim.Fault{Mode: sim.LoseReply})

		assert.Contains(t, j.s.Run("orders", "close", j.id, "--reason", "Settled by hand"), "Freebit may have opened its line")
	})

	t.Run("it did not", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.Freebit, Mode: sim.NoLookup})
		inDoubt(j, sim.Fault{Mode: sim.LateCommit, Seconds: 24 * 60 * 60})
		require.Empty(t, j.Lines())

		j.signal(workflows.SignalResolve, ordering.Resolution{Happened: new(false)})

		j.awaitLineActivated()
		assert.Len(t, j.BillingOrders(), 1)
	})
}
