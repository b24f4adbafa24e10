package e2e

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

const receivedSubject = "We have received your order"

func TestACartGetsOneReceiptAndEachEndingItsOwnNotice(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	placed := c.Checkout(drive.Cart(drive.VPN(), drive.ESIM(c.EID)))
	receipt := c.AwaitMail(receivedSubject)
	for _, order := range placed.Orders {
		assert.Contains(t, receipt.Text, c.Order(order.SFOrderID).OrderNumber)
	}

	s.Edit(placed.Orders[0].SFOrderID, drive.Fields{"Status": drive.Rejected})
	s.Edit(placed.Orders[1].SFOrderID, drive.Fields{"Status": drive.Cancelled})
	assert.Contains(t, c.AwaitMail("could not accept your order").Text, "VPN Router USA")
	assert.Contains(t, c.AwaitMail("has been cancelled").Text, "Data SIM 5 GB")
	assert.Len(t, subjectsWith(c, receivedSubject), 1)
}

func TestAStoppedOrderAsksForActionOrApologisesOnce(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_STUCK_AFTER": "1s", "KAITSU_RECONCILE_INTERVAL": "2s"}})
	c := s.Customer()
	ours, theirs := c.Place(drive.PhysicalSIM()), c.Place(drive.VPN())

	s.Approve(ours)
	assert.Contains(t, c.AwaitMail("is delayed").Text, ours)
	s.PressRetry(ours)
	harness.Await(t, func() drive.Whole { return s.SalesforceOrder(ours).Attempts }, func(attempts drive.Whole) bool { return attempts == 2 })

	s.Edit(theirs, drive.Fields{"Promo_Code__c": "NO-SUCH-CODE", "Status": drive.Approved})
	assert.Contains(t, c.AwaitMail("Action needed").Text, "promo code")
	s.Run("reconcile")
	delaysOfOurs := 0
	for _, message := range c.Mail() {
		if message.Subject == "Your order is delayed" && strings.Contains(message.Text, ours) {
			delaysOfOurs++
		}
	}
	assert.Equal(t, 1, delaysOfOurs)
}

func TestANoticeThatHasBecomeUntrueIsNotSent(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	c.AwaitMail("Welcome")
	c.Break(sim.Fault{System: sim.Mail, Mode: sim.Down})
	id := c.Place(drive.HeldInternet())
	c.AwaitFault(sim.Down)

	c.SetCard(whmcssim.CardNone)
	s.Edit(id, drive.Fields{"Installation_Date__c": businessDay(3), "Status": drive.Approved})
	awaitHolds(t, c, id, "Installation")
	clearHold(t, s, id, drive.InstalledAt)
	c.Await(id, apiclient.OrderStatusAwaitingPaymentMethod)
	c.SetCard(whmcssim.CardValid)
	c.Await(id, apiclient.OrderStatusActivated)

	// Each gives up while mail is still down. A try that began before the activation would otherwise get through.
	s.AwaitWorkflow(checkoutWorkflowOf(t, s, id))
	s.AwaitWorkflow("mail-payment-method-needed-" + id)
	harness.Await(t, func() int { return openMailWorkflows(t, s, "mail-visit-booked-"+id) }, func(open int) bool { return open == 0 })
	c.Mend()

	s.AwaitWorkflow("fulfill-" + id)
	subjects := subjectsWith(c, "")
	assert.Equal(t, []string{"Your order is active"}, subjects[1:])
}

func checkoutWorkflowOf(t *testing.T, s *harness.Sandbox, orderID string) string {
	t.Helper()
	orders, err := drive.Query[struct {
		Key string `json:"Portal_Request_Key__c"`
	}](t.Context(), s.Salesforce, "SELECT Portal_Request_Key__c FROM Order WHERE Id = "+drive.Quote(orderID))
	require.NoError(t, err)
	requestID, _, _ := strings.Cut(harness.Only(t, orders).Key, ".")
	return "order-" + requestID
}

func openMailWorkflows(t *testing.T, s *harness.Sandbox, idPrefix string) int {
	t.Helper()
	open, err := s.Temporal().ListWorkflow(t.Context(), &workflowservice.ListWorkflowExecutionsRequest{
		Query: "ExecutionStatus = 'Running' AND WorkflowId STARTS_WITH '" + idPrefix + "'",
	})
	require.NoError(t, err)
	return len(open.GetExecutions())
}
