//go:build release

package release

import (
	"fmt"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const oneGigabyte = `{"amount":1}`

// wait is a place where the release can leave an order or a request.
type wait struct {
	name string
	// enter takes a new prospect there.
	enter func(*customer)
	// end does what the work is waiting for.
	end func(*customer)
	// outcome waits for the work to finish, and checks that it was done once.
	outcome func(*customer)
}

// orderOutage is an order that meets a vendor's outage at one call.
func orderOutage(system sim.System, op string) wait {
	return wait{
		name: fmt.Sprintf("order at %s %s", system, op),
		enter: func(c *customer) {
			c.signUp()
			c.place(c.esimCart())
			awaitHit := c.fault(system, op, sim.Down)
			c.approve()
			awaitHit()
		},
		end:     (*customer).clearFaults,
		outcome: (*customer).hasOneESIM,
	}
}

// actionOutage is a subscription action that meets a vendor's outage at one call.
func actionOutage(action, body string, system sim.System, op string, outcome func(*customer)) wait {
	return wait{
		name: fmt.Sprintf("%s at %s %s", action, system, op),
		enter: func(c *customer) {
			c.getLiveESIM()
			awaitHit := c.fault(system, op, sim.Down)
			c.beginAction(action, body)
			awaitHit()
		},
		end:     (*customer).clearFaults,
		outcome: outcome,
	}
}

func orderWaits() []wait {
	return []wait{
		orderOutage(sim.Salesforce, "write"),
		orderOutage(sim.WHMCS, "AddOrder"),
		orderOutage(sim.Freebit, "activate"),
		orderOutage(sim.WHMCS, "AcceptOrder"),
		orderOutage(sim.Mail, "smtp"),
		{
			name: "order for review",
			enter: func(c *customer) {
				c.signUp()
				c.place(c.esimCart())
			},
			end:     (*customer).approve,
			outcome: (*customer).hasOneESIM,
		},
		{
			name: "order for its date",
			enter: func(c *customer) {
				c.signUp()
				due := time.Now().Add(48 * time.Hour).Format(time.RFC3339)
				c.placeApproved(fmt.Sprintf(`{"items":[{"sku":"VPN-USA"}],"activation":{"type":"Scheduled","scheduledAt":%q}}`, due))
				c.awaitOrder("Scheduled", "")
			},
			end:     func(c *customer) { c.editOrder(drive.Fields{"Activation_Type__c": "Immediate"}) },
			outcome: (*customer).hasOneVPN,
		},
		{
			name: "order for a card",
			enter: func(c *customer) {
				c.signUp()
				c.place(vpnCart)
				require.NoError(c.t, c.site.Sim.SetCard(c.t.Context(), c.clientID, drive.CardNone))
				c.approve()
				c.awaitOrder("Awaiting Payment Method", "PAYMENT_METHOD_MISSING")
			},
			end:     (*customer).addCard,
			outcome: (*customer).hasOneVPN,
		},
		{
			name: "order for a retry",
			enter: func(c *customer) {
				c.signUp()
				c.fault(sim.WHMCS, "AddOrder", sim.Refuse)
				c.placeApproved(vpnCart)
				c.awaitOrder("Failed", "BILLING_REJECTED")
				c.clearFaults()
			},
			end:     func(c *customer) { c.site.In(c.t).Run("orders", "retry", c.orderID) },
			outcome: (*customer).hasOneVPN,
		},
		{
			name: "order for a lost reply to be looked up",
			enter: func(c *customer) {
				c.signUp()
				awaitLostReply := c.fault(sim.WHMCS, "AddOrder", sim.LoseReply)
				c.placeApproved(vpnCart)
				awaitLostReply()
				awaitLookUp := c.fault(sim.WHMCS, "GetOrders", sim.Down)
				awaitLookUp()
			},
			end:     (*customer).clearFaults,
			outcome: (*customer).hasOneVPN,
		},
		{
			name: "order for its line to come up",
			enter: func(c *customer) {
				c.signUp()
				c.fault(sim.Freebit, "status", sim.NeverLive)
				c.placeApproved(c.esimCart())
				harness.AwaitLen(c.t, c.lines, 1)
			},
			end:     (*customer).clearFaults,
			outcome: (*customer).hasOneESIM,
		},
		{
			name: "order for an operator's resolve",
			enter: func(c *customer) {
				c.signUp()
				c.fault(sim.Freebit, "status", sim.NoLookup)
				c.fault(sim.Freebit, "activate", sim.LoseReply)
				c.placeApproved(c.esimCart())
				c.awaitOrder("Failed", "OUTCOME_UNKNOWN")
			},
			end: func(c *customer) {
				phoneNumber := harness.Only(c.t, c.lines()).Account
				c.site.In(c.t).Run("orders", "resolve", c.orderID, "--happened", "--phone-number", phoneNumber)
			},
			outcome: (*customer).hasOneESIM,
		},
		{
			name: "order for its write-back",
			enter: func(c *customer) {
				orderOutage(sim.WHMCS, "AcceptOrder").enter(c)
				awaitWriteBack := c.fault(sim.Salesforce, "write", sim.Down)
				c.clearFaultsAt(sim.WHMCS)
				awaitWriteBack()
			},
			end:     (*customer).clearFaults,
			outcome: (*customer).hasOneESIM,
		},
		{
			name: "order for its undo",
			enter: func(c *customer) {
				orderOutage(sim.Freebit, "activate").enter(c)
				awaitUndo := c.fault(sim.WHMCS, "CancelOrder", sim.Down)
				c.editOrder(drive.Fields{"Status": drive.Cancelled})
				awaitUndo()
			},
			end:     (*customer).clearFaults,
			outcome: (*customer).isCancelledAndUnbilled,
		},
	}
}

func requestWaits() []wait {
	inThreeMonths := fmt.Sprintf(`{"month":"%s"}`, time.Now().AddDate(0, 3, 0).Format("2006-01"))
	return []wait{
		actionOutage("topup", oneGigabyte, sim.WHMCS, "CreateInvoice", (*customer).isToppedUpOnce),
		actionOutage("topup", oneGigabyte, sim.WHMCS, "CapturePayment", (*customer).isToppedUpOnce),
		actionOutage("topup", oneGigabyte, sim.Freebit, "topup", (*customer).isToppedUpOnce),
		actionOutage("reissue-esim", `{}`, sim.Freebit, "reissue", (*customer).isReissuedOnce),
		actionOutage("cancellation", inThreeMonths, sim.Salesforce, "write", (*customer).hasOneCancellationRequest),
		{
			name: "topup for an operator's resolve",
			enter: func(c *customer) {
				c.getLiveESIM()
				c.fault(sim.Freebit, "status", sim.NoLookup)
				c.fault(sim.Freebit, "topup", sim.LoseReply)
				c.beginAction("topup", oneGigabyte)
				c.awaitRequestStopped("OUTCOME_UNKNOWN")
			},
			end:     func(c *customer) { c.site.In(c.t).Run("requests", "resolve", c.requestID, "--happened") },
			outcome: (*customer).isToppedUpOnce,
		},
		{
			name: "signup at whmcs AddClient",
			enter: func(c *customer) {
				awaitHit := c.fault(sim.WHMCS, "AddClient", sim.Down)
				c.begin("/auth/signup", c.signupForm())
				awaitHit()
			},
			end:     (*customer).clearFaults,
			outcome: (*customer).hasOneLogin,
		},
		{
			name: "checkout at salesforce write",
			enter: func(c *customer) {
				c.signUp()
				awaitHit := c.fault(sim.Salesforce, "write", sim.Down)
				c.begin("/orders", vpnCart)
				awaitHit()
			},
			end:     (*customer).clearFaults,
			outcome: (*customer).hasOneOrderInSalesforce,
		},
		{
			name: "password reset at mail smtp",
			enter: func(c *customer) {
				c.signUp()
				awaitHit := c.fault(sim.Mail, "smtp", sim.Down)
				c.begin("/auth/forgot-password", fmt.Sprintf(`{"email":%q}`, c.Email))
				awaitHit()
			},
			end:     (*customer).clearFaults,
			outcome: func(c *customer) { c.awaitMail("/reset-password") },
		},
	}
}
