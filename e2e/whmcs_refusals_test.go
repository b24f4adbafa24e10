package e2e

import (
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
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func failAfterSaving(c *harness.Customer, actions ...string) {
	for _, action := range actions {
		c.Break(sim.Fault{System: sim.WHMCS, Op: action, Mode: sim.ErrorAfterSave})
	}
}

func TestAnErrorAfterTheSaveIsNotTakenForARefusal(t *testing.T) {
	t.Parallel()

	t.Run("a signup, an order and a top-up", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		c := s.Prospect()
		writes := []string{"AddClient", "UpdateClient", "AddOrder", "AcceptOrder", "CreateInvoice", "CapturePayment", "UpdateClientProduct"}
		failAfterSaving(c, writes...)

		c.SignUp().SetCard(drive.CardValid).SaveAddress()
		u := subscriberOf(t, c, c.Activate(drive.ESIM(c.EID)))
		assert.Equal(t, apiclient.ProgressStatusCompleted, u.act("topup", oneGigabyte).Status)

		assert.Len(t, c.BillingOrders(), 1)
		assert.Equal(t, oneTopUp, u.books())
		for _, write := range writes {
			want := 1
			if write == "UpdateClientProduct" {
				want = 2 // the new line's fields, and the top-up's note
			}
			assert.Len(t, c.Calls(sim.WHMCS, write), want, write)
		}
	})

	t.Run("an order's undo", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		failAfterSaving(j.Customer, "CancelOrder", "AddCredit")
		require.NoError(t, j.s.Sim.PayInvoice(t.Context(), j.holdBeforeFreebit().InvoiceID))

		j.withdraw().awaitCancelled()

		assert.Equal(t, 1100+3300, harness.Only(t, j.Credits()).Amount)
	})

	t.Run("a top-up's undo", func(t *testing.T) {
		t.Parallel()
		u := esimSubscriber(t, harness.Shared(t))
		failAfterSaving(u.SetCard(drive.CardDeclining), "UpdateInvoice")

		assert.Equal(t, "PAYMENT_DECLINED", u.act("topup", oneGigabyte).ErrorCode)
		assert.Equal(t, topUpBooks{Invoices: []string{"550 Cancelled"}}, u.books())
	})
}

func TestASuccessWithNoEffectIsNotBelieved(t *testing.T) {
	t.Parallel()

	t.Run("a charge", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		u := esimSubscriber(t, s)
		u.Break(sim.Fault{System: sim.WHMCS, Op: "CapturePayment", Mode: sim.FalseSuccess, Count: 1})

		id := u.begin("topup", oneGigabyte)
		u.awaitRequest(id, apiclient.ProgressStatusInProgress, ordering.CodeOutcomeUnknown)
		assert.Equal(t, topUpBooks{Invoices: []string{"550 Unpaid"}}, u.books())

		s.Run("requests", "resolve", id, "--happened=false")
		u.awaitRequest(id, apiclient.ProgressStatusCompleted, "")
		assert.Equal(t, oneTopUp, u.books())
	})

	t.Run("an acceptance", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.FalseSuccess})

		j.place(drive.VPN()).approve().awaitStop(ordering.CodeBillingRejected)
		j.assertNothingLive()
	})
}

func TestAnEmptyListOfOrdersIsNoProof(t *testing.T) {
	t.Parallel()
	noOrders := sim.Fault{System: sim.WHMCS, Op: "GetOrders", Mode: sim.NoOrders}

	// Only the Internet plan has the custom field that bears the Order's id.
	for _, item := range []apiclient.CartItem{drive.Internet(), drive.VPN()} {
		t.Run("that "+item.SKU+" was not ordered", func(t *testing.T) {
			t.Parallel()
			j := newJourney(t)
			j.Break(noOrders)
			j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.LoseReply, Count: 1})

			j.place(item).approve().awaitActivated()

			assert.Equal(t, harness.Only(t, j.BillingOrders()).InvoiceID, j.Order(j.id).InvoiceID)
		})
	}

	t.Run("that an order was cancelled", func(t *testing.T) {
		t.Parallel()
		j := newJourney(t)
		j.holdBeforeFreebit()
		j.Break(noOrders)
		j.Break(sim.Fault{System: sim.WHMCS, Op: "CancelOrder", Mode: sim.LateCommit, Seconds: 3600, Count: 1})

		j.withdraw().awaitCancelled()
	})
}

func TestAnAcceptanceThatStopsHalfWayTellsStaffWhatIsLeft(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	j.Break(sim.Fault{System: sim.WHMCS, Op: "AcceptOrder", Mode: sim.HalfAccept, Count: 1})

	told := j.place(drive.VPN()).approve().awaitStop(ordering.CodeSetupIncomplete).ErrorMessage

	services := j.Services()
	assert.Regexp(t, "set up service "+strconv.Itoa(services[0].ID)+".*not service "+strconv.Itoa(services[1].ID), told)
	assert.Equal(t, "Pending", harness.Only(t, j.BillingOrders()).Status, "a cancellation would not take the module's work back")
	j.s.PutRight(j.id, ordering.CodeSetupIncomplete, func() { j.pressRetry().awaitActivated() })
	assert.Len(t, j.BillingOrders(), 1)
}

func TestARequiredClientFieldEndsASignupAndIsNamed(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Traits: []string{"whmcs-required-field"}})
	c := s.Prospect()

	harness.Settle(func() harness.Reply { return s.Do(http.MethodPost, "/auth/signup", c.SignupRequest()) }).Refused(http.StatusBadGateway, "REQUEST_FAILED")

	assert.Len(t, c.Calls(sim.WHMCS, "AddClient"), 1)
	s.PutRight(c.CustomerNumber, ordering.CodeBillingFieldRequired, func() {
		assert.Contains(t, s.Run("attention"), "Date of Birth")
		setUpWHMCS(t, s, whmcssim.Setup{})
		c.SignUp()
	})
}
