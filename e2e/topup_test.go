package e2e

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/workflows"
)

var oneGigabyte = apiclient.TopUpRequest{PackageCode: "SIM-TOPUP-1GB"}

// subscriber is a customer with one activated order.
type subscriber struct {
	*harness.Customer
	t         *testing.T
	order     apiclient.Order
	serviceID int
}

func subscriberOf(t *testing.T, c *harness.Customer, order apiclient.Order) subscriber {
	t.Helper()
	require.NotEmpty(t, order.WHMCSServiceIDs)
	return subscriber{Customer: c, t: t, order: order, serviceID: order.WHMCSServiceIDs[0]}
}

func esimSubscriber(t *testing.T, s *harness.Sandbox) subscriber {
	t.Helper()
	c := s.Customer()
	return subscriberOf(t, c, c.Activate(drive.ESIM(c.EID)))
}

func (u subscriber) path(action string) string {
	return strings.TrimSuffix(fmt.Sprintf("/subscriptions/%d/%s", u.serviceID, action), "/")
}

func (u subscriber) subscription() apiclient.Subscription {
	u.t.Helper()
	return harness.Decode[apiclient.Subscription](u.Get(u.path("")).Expect(http.StatusOK))
}

// service is the subscription as WHMCS has it.
func (u subscriber) service() drive.Service {
	u.t.Helper()
	for _, service := range u.Services() {
		if service.ID == u.serviceID {
			return service
		}
	}
	require.FailNow(u.t, "WHMCS has no such service")
	return drive.Service{}
}

// act asks for an action and waits for its end.
func (u subscriber) act(action string, body any) apiclient.Progress {
	u.t.Helper()
	return harness.Decode[apiclient.Progress](u.Post(u.path(action), body).Expect(http.StatusOK))
}

// begin asks for an action that a fault will keep from ending, and returns its request id
// without sitting out the API's wait.
func (u subscriber) begin(action string, body any) string {
	u.t.Helper()
	hungUp := make(chan struct{})
	go func() {
		defer close(hungUp)
		_, _ = u.Try(harness.Request{Method: http.MethodPost, Path: u.path(action), Body: body, Header: []string{"Idempotency-Key", rand.Text()}})
	}()
	u.t.Cleanup(func() { <-hungUp })
	return harness.Await(u.t, u.subscription, func(sub apiclient.Subscription) bool { return sub.PendingRequestID != "" }).PendingRequestID
}

func (u subscriber) awaitRequest(id string, status apiclient.ProgressStatus, code ordering.Code) apiclient.Progress {
	u.t.Helper()
	return harness.Await(u.t,
		func() apiclient.Progress {
			return harness.Decode[apiclient.Progress](u.Get("/requests/" + id).Expect(http.StatusOK))
		},
		func(p apiclient.Progress) bool { return p.Status == status && p.ErrorCode == string(code) })
}

// topUpInvoices are all but the order's own.
func (u subscriber) topUpInvoices() (invoices []drive.Invoice) {
	u.t.Helper()
	for _, invoice := range u.Invoices() {
		if invoice.ID != u.order.InvoiceID {
			invoices = append(invoices, invoice)
		}
	}
	return invoices
}

// topUpBooks is what WHMCS and Freebit hold of a customer's top-ups.
type topUpBooks struct {
	// Invoices read like "550 Paid".
	Invoices          []string
	Charges, Credits  []int
	AddedMB, Recorded int
}

var oneTopUp = topUpBooks{Invoices: []string{"550 Paid"}, Charges: []int{550}, AddedMB: 1024, Recorded: 1}

func (u subscriber) books() topUpBooks {
	u.t.Helper()
	books := topUpBooks{AddedMB: harness.Only(u.t, u.Lines()).TopUpMB, Recorded: strings.Count(u.service().Notes, "top-up of")}
	for _, invoice := range u.topUpInvoices() {
		books.Invoices = append(books.Invoices, fmt.Sprint(invoice.Total, " ", invoice.Status))
	}
	for _, payment := range u.Transactions() {
		if payment.InvoiceID != u.order.InvoiceID {
			books.Charges = append(books.Charges, payment.AmountIn)
		}
	}
	for _, credit := range u.Credits() {
		books.Credits = append(books.Credits, credit.Amount)
	}
	return books
}

func TestATopUpIsChargedOnceAndAddedOnce(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	u := esimSubscriber(t, s)

	for body, field := range map[string]string{
		`{"amount":0}`: "amount", `{"amount":-1}`: "amount", `{"amount":1.5}`: "amount", `{"amount":51}`: "amount",
		`{"amount":1e30}`: "amount", `{"amount":1,"packageCode":"SIM-TOPUP-1GB"}`: "amount",
		`{"packageCode":"SIM-TOPUP-9TB"}`: "packageCode", `{"packageCode":"VPN-USA"}`: "packageCode", `{}`: "packageCode",
	} {
		assert.Contains(t, u.Post(u.path("topup"), body).Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED").Fields, field, body)
	}
	u.SetCard(drive.CardNone).Post(u.path("topup"), oneGigabyte).Refused(http.StatusConflict, "PAYMENT_METHOD_MISSING")
	require.Empty(t, u.topUpInvoices())
	u.SetCard(drive.CardValid)

	call := harness.Request{Method: http.MethodPost, Path: u.path("topup"), Body: oneGigabyte, Header: []string{"Idempotency-Key", "once"}}
	replies := harness.Together(t, 10, func(int) (harness.Reply, error) { return u.Try(call) })
	id := harness.Decode[apiclient.Progress](replies[0]).RequestID
	for _, reply := range replies {
		assert.Equal(t, id, harness.Decode[apiclient.Progress](reply).RequestID, "%s", reply)
	}
	done := u.awaitRequest(id, apiclient.ProgressStatusCompleted, "")
	assert.Equal(t, done, harness.Decode[apiclient.Progress](u.Do(call.Method, call.Path, call.Body, call.Header...).Expect(http.StatusOK)))
	assert.Equal(t, harness.Only(t, u.topUpInvoices()).ID, done.InvoiceID)
	assert.Equal(t, oneTopUp, u.books())
	u.Do(call.Method, call.Path, `{"amount":2}`, call.Header...).Refused(http.StatusUnprocessableEntity, "IDEMPOTENCY_KEY_REUSED")

	assert.Equal(t, apiclient.ProgressStatusCompleted, u.act("topup", `{"amount":3}`).Status)
	books := u.books()
	assert.ElementsMatch(t, []int{550, 1650}, books.Charges)
	assert.Equal(t, 4096, books.AddedMB)
}

func TestATopUpSurvivesALostReplyToEachWrite(t *testing.T) {
	t.Parallel()
	for _, mode := range []sim.Mode{sim.LoseReply, sim.LateCommit} {
		t.Run(string(mode), func(t *testing.T) {
			t.Parallel()
			u := esimSubscriber(t, harness.Shared(t))
			writes := []sim.Fault{
				{System: sim.WHMCS, Op: "CreateInvoice"}, {System: sim.WHMCS, Op: "CapturePayment"},
				{System: sim.Freebit, Op: "topup"}, {System: sim.WHMCS, Op: "UpdateClientProduct"},
			}
			for _, fault := range writes {
				fault.Mode, fault.Count = mode, 1
				u.Break(fault)
			}

			// Four settle times outlast the API's wait.
			slow := harness.Decode[apiclient.Progress](u.Do(http.MethodPost, u.path("topup"), oneGigabyte).Expect(http.StatusAccepted))
			assert.Equal(t, apiclient.ProgressStatusInProgress, slow.Status)
			u.awaitRequest(slow.RequestID, apiclient.ProgressStatusCompleted, "")

			assert.Equal(t, oneTopUp, u.books())
			assert.Len(t, u.Calls(sim.WHMCS, "CapturePayment"), 1)
			for _, write := range writes {
				var hits []sim.Mode
				for _, call := range u.Calls(write.System, write.Op) {
					hits = append(hits, call.Fault)
				}
				assert.Contains(t, hits, mode, write.Op)
			}
		})
	}
}

func TestAFailedTopUpKeepsNoMoney(t *testing.T) {
	t.Parallel()

	t.Run("declined card", func(t *testing.T) {
		t.Parallel()
		u := esimSubscriber(t, harness.Shared(t))
		u.SetCard(drive.CardDeclining)

		declined := u.act("topup", oneGigabyte)

		assert.Equal(t, apiclient.ProgressStatusFailed, declined.Status)
		assert.Equal(t, "PAYMENT_DECLINED", declined.ErrorCode)
		assert.Contains(t, declined.ErrorMessage, "nothing was charged")
		assert.Equal(t, topUpBooks{Invoices: []string{"550 Cancelled"}}, u.books())
		assert.Empty(t, u.Cases())

		u.SetCard(drive.CardValid)
		assert.Equal(t, apiclient.ProgressStatusCompleted, u.act("topup", oneGigabyte).Status)
	})

	t.Run("staff cancel the invoice before the charge", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		u := esimSubscriber(t, s)
		u.Break(sim.Fault{System: sim.WHMCS, Op: "CapturePayment", Mode: sim.RateLimit})
		id := u.begin("topup", oneGigabyte)
		u.AwaitFault(sim.RateLimit)

		require.NoError(t, s.WHMCS.Call(t.Context(), "UpdateInvoice",
			drive.Params{"invoiceid": strconv.Itoa(harness.Only(t, u.topUpInvoices()).ID), "status": "Cancelled"}, nil))
		u.Mend()

		assert.NotContains(t, u.awaitRequest(id, apiclient.ProgressStatusFailed, ordering.CodeBillingRejected).ErrorMessage, "declined")
		assert.Equal(t, topUpBooks{Invoices: []string{"550 Cancelled"}}, u.books())
	})

	t.Run("Freebit refuses, and the replies to the undo are lost", func(t *testing.T) {
		t.Parallel()
		u := esimSubscriber(t, harness.Shared(t))
		u.Break(sim.Fault{System: sim.Freebit, Op: "topup", Mode: sim.Refuse})
		u.Break(sim.Fault{System: sim.WHMCS, Op: "AddCredit", Mode: sim.LateCommit, Count: 1})
		u.Break(sim.Fault{System: sim.Salesforce, Op: "create:Case", Mode: sim.LoseReply, Count: 1})

		refused := u.act("topup", oneGigabyte)

		u.AwaitFault(sim.LateCommit)
		u.AwaitFault(sim.LoseReply)
		assert.Equal(t, apiclient.ProgressStatusFailed, refused.Status)
		assert.Equal(t, "TOPUP_REFUSED", refused.ErrorCode)
		assert.Contains(t, refused.ErrorMessage, "credited to your account")
		assert.Equal(t, topUpBooks{Invoices: []string{"550 Paid"}, Charges: []int{550}, Credits: []int{550}}, u.books())
		assert.Contains(t, harness.Only(t, u.Cases()).Description, refused.RequestID)
	})

	t.Run("an operator cancels during Freebit's outage", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		u := esimSubscriber(t, s)
		u.Break(sim.Fault{System: sim.Freebit, Op: "topup", Mode: sim.Down})
		id := u.begin("topup", oneGigabyte)
		u.AwaitFault(sim.Down)

		assert.Equal(t, "Adding the data", harness.Await(t,
			func() apiclient.Progress { return u.awaitRequest(id, apiclient.ProgressStatusInProgress, "") },
			func(p apiclient.Progress) bool { return p.Step != "" }).Step)
		assert.Equal(t, apiclient.ActionReasonBUSY, u.subscription().Actions.ReissueESIM.Reason)
		u.Post(u.path("topup"), oneGigabyte).Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE")
		s.Run("requests", "cancel", id)

		assert.Contains(t, u.awaitRequest(id, apiclient.ProgressStatusFailed, ordering.CodeCancelledByOperator).ErrorMessage, "credited")
		assert.Equal(t, topUpBooks{Invoices: []string{"550 Paid"}, Charges: []int{550}, Credits: []int{550}}, u.books())
	})
}

func TestATopUpInDoubtWaitsForAnOperator(t *testing.T) {
	t.Parallel()
	// This charge never reaches WHMCS, and Kaitsu cannot know that.
	lostCharge := sim.Fault{System: sim.WHMCS, Op: "CapturePayment", Mode: sim.LateCommit, Seconds: 3600, Count: 1}
	inDoubt := func(u subscriber, id string) apiclient.Progress {
		return u.awaitRequest(id, apiclient.ProgressStatusInProgress, ordering.CodeOutcomeUnknown)
	}

	t.Run("the card was not charged", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		u := esimSubscriber(t, s)
		u.Break(lostCharge)
		id := u.begin("topup", oneGigabyte)
		assert.Contains(t, inDoubt(u, id).ErrorMessage, "no need to ask again")
		assert.Equal(t, topUpBooks{Invoices: []string{"550 Unpaid"}}, u.books())
		assert.Len(t, u.Calls(sim.WHMCS, "CapturePayment"), 1)

		// The word is sent twice, and the second charge is lost too. One word allows one charge.
		u.Break(sim.Fault{System: sim.WHMCS, Op: "CapturePayment", Mode: sim.HoldBefore, Count: 1})
		temporal := s.Temporal()
		notCharged := func() {
			require.NoError(t, temporal.SignalWorkflow(t.Context(), "topup-"+id, "", workflows.SignalResolve, ordering.Resolution{Happened: new(false)}))
		}
		notCharged()
		u.AwaitFault(sim.HoldBefore)
		notCharged()
		looks := len(u.Calls(sim.WHMCS, "GetInvoice"))
		harness.Await(t, func() int { return len(u.Calls(sim.WHMCS, "GetInvoice")) }, func(now int) bool { return now >= looks+2 })
		assert.Len(t, u.Calls(sim.WHMCS, "CapturePayment"), 2)

		inDoubt(u, id)
		s.Run("requests", "resolve", id, "--happened=false")
		u.awaitRequest(id, apiclient.ProgressStatusCompleted, "")
		assert.Equal(t, oneTopUp, u.books())
	})

	t.Run("the card was charged, and WHMCS never heard", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		u := esimSubscriber(t, s)
		u.Break(lostCharge)
		id := u.begin("topup", oneGigabyte)
		invoiceID := inDoubt(u, id).InvoiceID
		assert.Contains(t, s.Run("requests", "list", "--stuck"), id)

		s.Run("requests", "resolve", id, "--happened")
		shown := awaitShown(t, s, "requests", id, func(shown shownCase) bool { return strings.Contains(shown.Detail, "add the gateway's payment") })
		assert.Equal(t, invoiceID, shown.WHMCSInvoiceID)
		assert.Zero(t, u.books().AddedMB, "WHMCS would collect an unpaid invoice again")

		require.NoError(t, s.WHMCS.Call(t.Context(), "AddTransaction",
			drive.Params{"invoiceid": strconv.Itoa(invoiceID), "paymentmethod": "stripe", "amountin": "550"}, nil))
		s.RunWith(nil, "requests", "retry", id) // too late, if Kaitsu has looked again by itself
		u.awaitRequest(id, apiclient.ProgressStatusCompleted, "")
		assert.Equal(t, oneTopUp, u.books())
		assert.Len(t, u.Calls(sim.WHMCS, "CapturePayment"), 1)
	})

	t.Run("Freebit cannot be asked", func(t *testing.T) {
		t.Parallel()
		s := harness.Shared(t)
		u := esimSubscriber(t, s)
		u.Break(sim.Fault{System: sim.Freebit, Mode: sim.NoLookup})
		u.Break(sim.Fault{System: sim.Freebit, Op: "topup", Mode: sim.LoseReply, Count: 1})
		id := u.begin("topup", oneGigabyte)
		inDoubt(u, id)

		s.Run("requests", "cancel", id)
		s.Run("requests", "resolve", id, "--happened")

		u.awaitRequest(id, apiclient.ProgressStatusCompleted, "")
		assert.Equal(t, oneTopUp, u.books(), "data that was added is not paid back")
	})
}

func TestAPaymentThatSettlesLaterIsNotInDoubt(t *testing.T) {
	t.Parallel()
	bankDebits := sandbox.Tweaks{WHMCS: func(cfg *whmcssim.Config) { cfg.CaptureSettlesLater = true }}
	u := esimSubscriber(t, harness.Private(t, harness.Options{Tweaks: bankDebits}))
	u.Break(sim.Fault{System: sim.WHMCS, Op: "CapturePayment", Mode: sim.LoseReply, Count: 1})

	assert.Equal(t, apiclient.ProgressStatusCompleted, u.act("topup", oneGigabyte).Status)

	assert.Equal(t, topUpBooks{Invoices: []string{"550 Payment Pending"}, AddedMB: 1024, Recorded: 1}, u.books())
	assert.Equal(t, sim.LoseReply, harness.Only(t, u.Calls(sim.WHMCS, "CapturePayment")).Fault)
}
