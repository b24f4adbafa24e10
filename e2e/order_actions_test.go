package e2e

import (
	"net/http"
	"sync"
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

func withdraw(c *harness.Customer, id string) harness.Reply {
	return c.Do(http.MethodPost, "/orders/"+id+"/withdraw", nil)
}

func awaitWithdrawnInSalesforce(t *testing.T, s *harness.Sandbox, id string) {
	t.Helper()
	order := harness.Await(t, func() drive.Order { return s.SalesforceOrder(id) }, func(order drive.Order) bool { return order.Status == drive.Cancelled })
	assert.Contains(t, order.ErrorMessage, "Withdrawn by the customer")
}

func TestAWithdrawalIsFinalAndReachesSalesforce(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	id := c.Place(drive.VPN())
	require.True(t, c.Order(id).Actions.Withdraw.Available)
	withdraw(s.Customer(), id).Refused(http.StatusNotFound, "NOT_FOUND")

	c.Break(sim.Fault{System: sim.Salesforce, Op: "write", Mode: sim.Down})
	order := harness.Decode[apiclient.Order](withdraw(c, id).Expect(http.StatusOK))
	assert.Equal(t, apiclient.OrderStatusCancelled, order.Status)
	assert.False(t, order.Actions.Withdraw.Available)
	c.AwaitFault(sim.Down)
	c.Mend()
	awaitWithdrawnInSalesforce(t, s, id)
	s.AwaitWorkflow("fulfill-" + id)

	s.Approve(id)
	awaitWithdrawnInSalesforce(t, s, id)
	assert.Equal(t, order.WithdrawnAt, harness.Decode[apiclient.Order](withdraw(c, id).Expect(http.StatusOK)).WithdrawnAt)
	assert.Empty(t, c.BillingOrders())
	harness.AwaitLen(t, func() []string { return subjectsWith(c, "You have withdrawn") }, 1)
}

func TestAnOrderCanBeWithdrawnUntilBillingHasBegun(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	paused, billing := c.Place(drive.VPN()), c.Place(drive.VPN())

	c.SetCard(whmcssim.CardNone)
	s.Approve(paused)
	c.Await(paused, apiclient.OrderStatusAwaitingPaymentMethod)
	withdraw(c, paused).Expect(http.StatusOK)
	c.SetCard(whmcssim.CardValid)
	awaitWithdrawnInSalesforce(t, s, paused)

	c.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.RateLimit})
	s.Approve(billing)
	c.Await(billing, apiclient.OrderStatusActivating)
	withdraw(c, billing).Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE")
	c.Mend()
	c.Await(billing, apiclient.OrderStatusActivated)
	assert.Len(t, c.BillingOrders(), 1)
	withdraw(c, billing).Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE")
}

func TestExactlyOneOfWithdrawalAndApprovalWins(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	activated := 0
	for round := range 6 {
		id := c.Place(drive.VPN())
		var approving sync.WaitGroup
		approving.Go(func() { assert.NoError(t, s.Salesforce.SetStatus(t.Context(), id, drive.Approved)) })
		// Each round gives the approval a longer start.
		for range round * round {
			s.SalesforceOrder(id)
		}
		reply := withdraw(c, id)
		approving.Wait()

		if reply.Status == http.StatusOK {
			awaitWithdrawnInSalesforce(t, s, id)
			s.AwaitWorkflow("fulfill-" + id)
			assert.Equal(t, apiclient.OrderStatusCancelled, c.Order(id).Status)
			continue
		}
		reply.Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE")
		c.Await(id, apiclient.OrderStatusActivated)
		activated++
	}
	assert.Len(t, c.BillingOrders(), activated)
}

func TestAReservationIsWatchedAndANewOneResumesTheOrder(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	portIn := drive.HeldPortIn(businessDay(2))
	portIn.SKU = "SIM-VOICE-10GB"
	id := c.Place(portIn)
	replace := func(id, number, expiry string) harness.Reply {
		return c.Do(http.MethodPatch, "/orders/"+id+"/mnp", apiclient.ReservationRequest{ReservationNumber: number, ExpiryDate: expiry})
	}

	c.AwaitMail("about to expire")
	inReview := c.Order(id)
	require.Equal(t, apiclient.OrderStatusPendingReview, inReview.Status)
	assert.True(t, inReview.MNP.RunsOut)
	assert.False(t, inReview.MNP.Lapsed)
	s.PutRight(id, ordering.CauseReservationRunsOut, func() { replace(id, "2233445500", businessDay(14)).Expect(http.StatusOK) })

	s.Edit(id, drive.Fields{"SIM_Product_Number__c": c.CardNumber, "MNP_Expiry_Date__c": businessDay(-1), "Status": drive.Approved})
	assert.Equal(t, "MNP_RESERVATION_EXPIRED", c.Await(id, apiclient.OrderStatusFailed).ErrorCode)
	c.AwaitMail("reservation has expired")

	problem := replace(id, "12345", businessDay(-1)).Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED")
	assert.Contains(t, problem.Fields, "reservationNumber")
	assert.Contains(t, problem.Fields, "expiryDate")
	replace(c.Place(drive.VPN()), "2233445566", businessDay(9)).Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE")

	replace(id, "２２－３３４－４５５６６", businessDay(9)).Expect(http.StatusOK)
	c.Await(id, apiclient.OrderStatusActivated)
	assert.Len(t, c.BillingOrders(), 1)
	replace(id, "2233445566", businessDay(9)).Expect(http.StatusOK)
	replace(id, "2233445567", businessDay(9)).Refused(http.StatusConflict, "ACTION_NOT_AVAILABLE")
	assert.Len(t, subjectsWith(c, "reservation has expired"), 1)
}

func TestAReservationThatLapsesInReviewIsShownAsExpired(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	id := c.Place(drive.HeldPortIn(businessDay(12)))

	s.Edit(id, drive.Fields{"MNP_Expiry_Date__c": businessDay(-1)})

	awaitOrder(t, c, id, func(order apiclient.Order) bool { return order.MNP.Lapsed })
	assert.Contains(t, portalVisitor(t, s, c).Open("/orders/"+id).Text("main"), "Your MNP reservation has expired")
	assert.Contains(t, s.AwaitAlert(id, ordering.CauseReservationRunsOut).Text, "so it needs a new one")
}

func TestASecondCancellationRequestAmendsTheFirst(t *testing.T) {
	t.Parallel()
	c := harness.Shared(t).Customer()
	u := subscriberOf(t, c, c.Activate(drive.VPN()))
	months := u.subscription().CancellationMonths
	assert.Nil(t, u.subscription().Cancellation)

	// With no Idempotency-Key, going back to the first month must not be taken for a repeat.
	for _, month := range []string{months[2], months[4], months[2]} {
		harness.Settle(func() harness.Reply {
			return c.Do(http.MethodPost, u.path("cancellation"), apiclient.CancellationRequest{Month: month})
		}).Expect(http.StatusOK)
		assert.Equal(t, month, harness.Only(t, c.Cancellations()).Month)
		require.NotNil(t, u.subscription().Cancellation)
		assert.Equal(t, month, u.subscription().Cancellation.Month)
	}
	assert.Contains(t, portalVisitor(t, harness.Shared(t), c).Open(u.path("cancellation")).Text("main"), "A new request replaces that one.")
}

func TestAnOrgThatForbidsAmendingGetsASecondRecordThatSaysSo(t *testing.T) {
	t.Parallel()
	c := harness.Private(t, harness.Options{Traits: []string{"released-package"}}).Customer()
	u := subscriberOf(t, c, c.Activate(drive.VPN()))
	months := u.subscription().CancellationMonths
	for _, month := range months[1:3] {
		assert.Equal(t, apiclient.ProgressStatusCompleted, u.act("cancellation", apiclient.CancellationRequest{Month: month}).Status)
	}

	reasons := map[string]string{}
	for _, record := range c.Cancellations() {
		reasons[record.Month] = record.Reason
	}
	assert.Contains(t, reasons[months[2]], "replaces the customer's earlier request")
	assert.Equal(t, months[2], u.subscription().Cancellation.Month)
}
