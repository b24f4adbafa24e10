package e2e

import (
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/workflows"
)

// resolveRefused sends a resolve as the Web UI does, and waits until the workflow shows why it was not taken.
func (j *journey) resolveRefused(word ordering.Resolution, why string) {
	j.t.Helper()
	word.Happened = new(true)
	j.signal(workflows.SignalResolve, word)
	j.awaitProgress(func(progress workflows.Progress) bool { return strings.Contains(progress.Remedy, why) })
}

func TestResolveTakesOnlyThisOrdersLine(t *testing.T) {
	t.Parallel()
	j := newJourney(t)
	strangers := harness.Only(t, esimSubscriber(t, j.s).Lines())
	first := j.Activate(drive.ESIM(j.EID))
	older := harness.Only(t, j.Lines())

	j.Break(sim.Fault{System: sim.Freebit, Op: "status", Mode: sim.NoLookup})
	j.Break(sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.LoseReply, Count: 1})
	j.place(drive.ESIM(j.EID)).approve().awaitStatus(apiclient.OrderStatusFailed)
	j.awaitProgress(func(progress workflows.Progress) bool { return progress.ErrorCode == ordering.CodeOutcomeUnknown })
	own := harness.Await(t, func() freebitsim.Line { return j.Lines()[1] }, func(line freebitsim.Line) bool { return line.ICCID != "" })

	j.resolveRefused(ordering.Resolution{PhoneNumber: strangers.Account}, "on another EID or card")
	j.resolveRefused(ordering.Resolution{PhoneNumber: "07099999999", ICCID: own.ICCID}, "Freebit has no line")
	j.resolveRefused(ordering.Resolution{PhoneNumber: older.Account}, "is another order's")
	j.resolveRefused(ordering.Resolution{PhoneNumber: own.Account, ICCID: strangers.ICCID}, "check each digit of the iccid")
	j.resolveRefused(ordering.Resolution{PhoneNumber: own.Account, ActivationCode: "1$smdp.example.com$OTHER"}, "another activation code")
	assert.Contains(t, complaint(t, j.s, "orders", "resolve", j.id, "--happened", "--activation-code", "1.example.com"), "single quotes")

	j.s.Run("orders", "resolve", j.id, "--happened", "--phone-number", own.Account)
	u := subscriberOf(t, j.Customer, j.awaitStatus(apiclient.OrderStatusActivated))
	assert.Equal(t, input.Mask(own.Account), u.subscription().SIM.MaskedPhoneNumber)
	assert.Equal(t, input.Mask(own.ICCID), u.order.MaskedICCID)

	orders := []audit.Order{{ID: first.SFOrderID, SIM: j.EID}, {ID: j.id, SIM: j.EID}}
	report, err := audit.Run(t.Context(), j.s.Driver, []audit.Customer{{Customer: j.Customer.Customer, Orders: orders}}, nil)
	require.NoError(t, err)
	assert.Empty(t, report.Violations)
}

func TestLateLines(t *testing.T) {
	t.Parallel()
	stalled := func(t *testing.T) *journey {
		t.Helper()
		j := newJourney(t)
		j.Break(sim.Fault{System: sim.Freebit, Mode: sim.NeverLive})
		j.place(drive.ESIM(j.EID)).approve().awaitStop(ordering.CodeSIMNotLive)
		return j
	}

	t.Run("one that comes up finishes by itself", func(t *testing.T) {
		t.Parallel()
		j := stalled(t)
		looks := len(j.Calls(sim.Freebit, "status"))
		j.awaitCalls(sim.Freebit, "status", looks+2)
		assert.EqualValues(t, 1, j.awaitStop(ordering.CodeSIMNotLive).Attempts, "a look is no attempt")

		j.Mend()
		j.awaitLineActivated()
	})

	t.Run("a wrong answer about one is corrected after activation", func(t *testing.T) {
		t.Parallel()
		j := stalled(t)
		const mistyped = "8981100000000000019"
		j.resolveRefused(ordering.Resolution{ICCID: mistyped}, "the activationCode is needed")
		strangers := harness.Only(t, esimSubscriber(t, j.s).Lines())
		j.resolveRefused(ordering.Resolution{ICCID: strangers.ICCID, ActivationCode: "1$smdp.example.com$THEIRS"}, "which line you are looking at")
		j.s.Run("orders", "resolve", j.id, "--happened", "--iccid", mistyped, "--activation-code", "1$smdp.example.com$MISTYPED")
		u := subscriberOf(t, j.Customer, j.awaitStatus(apiclient.OrderStatusActivated))
		j.s.AwaitWorkflow(j.workflowID())
		require.Contains(t, u.activationCode(), "MISTYPED")

		j.Mend()
		line := harness.Only(t, j.Lines())
		assert.Contains(t, complaint(t, j.s, "orders", "resolve", j.id, "--happened", "--phone-number", "07099999999"), "Freebit has no line")
		j.s.Run("orders", "resolve", j.id, "--happened", "--iccid", line.ICCID)

		j.awaitLineActivated()
		assert.NotContains(t, u.activationCode(), "MISTYPED")
		assert.Equal(t, input.Mask(line.ICCID), u.subscription().SIM.MaskedICCID)
		assert.Equal(t, input.Mask(line.ICCID), u.service().Field("ICCID"))
	})
}

func TestNoLineIsOpenedOnceStaffHaveEndedItsBilling(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*journey, drive.BillingOrder) (string, drive.Params){
		"the order is cancelled": func(_ *journey, order drive.BillingOrder) (string, drive.Params) {
			return "CancelOrder", drive.Params{"orderid": strconv.Itoa(order.ID)}
		},
		"the service is terminated": func(j *journey, _ drive.BillingOrder) (string, drive.Params) {
			return "UpdateClientProduct", drive.Params{"serviceid": strconv.Itoa(j.Order(j.id).Items[0].WHMCSServiceIDs[0]), "status": "Terminated"}
		},
		"the invoice is cancelled": func(_ *journey, order drive.BillingOrder) (string, drive.Params) {
			return "UpdateInvoice", drive.Params{"invoiceid": strconv.Itoa(order.InvoiceID), "status": "Cancelled"}
		},
		"the client is closed": func(j *journey, _ drive.BillingOrder) (string, drive.Params) {
			return "UpdateClient", drive.Params{"clientid": strconv.Itoa(j.ClientID), "status": "Closed"}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			j := newJourney(t)
			action, params := end(j, j.holdBeforeFreebit())
			require.NoError(t, j.s.WHMCS.Call(t.Context(), action, params, nil))

			j.awaitStop(ordering.CodeBillingWithdrawn)
			j.Mend()
			j.assertNothingLive()

			j.s.PutRight(j.id, ordering.CodeBillingWithdrawn, func() {
				staffEditClient(t, j.s, j.Customer, "status", "Active")
				j.pressRetry()
			})
			j.awaitStatus(apiclient.OrderStatusActivated)
			assert.Equal(t, "Active", harness.Only(t, j.liveBilling()).Status)
			assert.Len(t, j.Lines(), 1)
		})
	}
}

func TestAPortInNumberIsInOneOrderOrLine(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	number := drive.NewMobileNumber()
	customers := []*harness.Customer{s.Customer(), s.Customer(), s.Customer()}
	order := func(c *harness.Customer) harness.Reply {
		return c.Post("/orders", drive.Cart(drive.PortIn(c.EID, number)))
	}

	var winner *journey
	for i, reply := range harness.Together(t, len(customers), func(i int) (harness.Reply, error) {
		c := customers[i]
		return c.Try(harness.Request{Method: http.MethodPost, Path: "/orders", Body: drive.Cart(drive.PortIn(c.EID, number))})
	}) {
		if reply.Status == http.StatusConflict {
			reply.Refused(http.StatusConflict, "SIM_IN_USE")
			assert.Empty(t, customers[i].SalesforceOrders())
			continue
		}
		require.Nil(t, winner, "two checkouts were accepted")
		winner = &journey{Customer: customers[i], t: t, s: s, id: harness.AwaitLen(t, customers[i].SalesforceOrders, 1)[0].ID}
		winner.awaitStatus(apiclient.OrderStatusPendingReview)
	}
	require.NotNil(t, winner)

	// Staff type the number on another customer's order, and approve that one first.
	rival := newJourney(t)
	rival.place(drive.PortIn(rival.EID, drive.NewMobileNumber())).edit(drive.Fields{"MNP_Phone_Number__c": number}).approve()
	assert.Contains(t, rival.awaitStop(ordering.CodeSIMInUse).ErrorMessage, s.SalesforceOrder(winner.id).OrderNumber)
	rival.assertNeverBilled()
	rival.withdraw().awaitCancelled()

	// A cancelled order frees the number, and a live line does not.
	winner.withdraw().awaitStatus(apiclient.OrderStatusCancelled)
	rival.id = placedID(order(rival.Customer))
	rival.approve().awaitLineActivated()
	order(winner.Customer).Refused(http.StatusConflict, "SIM_IN_USE")
	winner.approve().awaitStop(ordering.CodeSIMInUse)
	winner.assertNeverBilled()
}

func TestASIMCardIsInOneOrderOrLine(t *testing.T) {
	t.Parallel()
	first, second := newJourney(t), newJourney(t)
	card := drive.Fields{"SIM_Product_Number__c": first.CardNumber}
	first.Break(sim.Fault{System: sim.Freebit, Op: "status", Mode: sim.NoLookup, Match: first.CardNumber})
	both := []*journey{first.place(drive.PhysicalSIM()), second.place(drive.PhysicalSIM())}
	card["Status"] = drive.Approved
	require.NoError(t, first.s.System.Simulators.Salesforce.Update(map[string]any(card), first.id, second.id))

	ended := map[apiclient.OrderStatus]*journey{}
	for _, j := range both {
		order := harness.Await(t, func() apiclient.Order { return j.Order(j.id) }, func(order apiclient.Order) bool {
			return order.Status == apiclient.OrderStatusActivated || order.Status == apiclient.OrderStatusFailed
		})
		ended[order.Status] = j
	}
	require.Len(t, ended, 2, "one is activated, and the other stops")

	// The card is now a live line, which Freebit cannot be asked to search for.
	loser := ended[apiclient.OrderStatusFailed]
	loser.awaitStop(ordering.CodeSIMInUse)
	loser.pressRetry().awaitAttempts(2)
	assert.Contains(t, loser.awaitStop(ordering.CodeSIMInUse).ErrorMessage, "Freebit line")
	assert.Empty(t, loser.liveBilling())
	assert.Len(t, first.Lines(), 1)

	loser.s.PutRight(loser.id, ordering.CodeSIMInUse, func() {
		loser.edit(drive.Fields{"SIM_Product_Number__c": second.CardNumber}).pressRetry()
	})
	loser.awaitStatus(apiclient.OrderStatusActivated)
}
