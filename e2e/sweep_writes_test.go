package e2e

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/chaos"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

type sweepStep func(context.Context, *sweepCase) error

// sweptWrite is one vendor write, and how a customer comes to it.
type sweptWrite struct {
	name string
	// prepare runs before the fault is on, and act makes the write.
	prepare, act sweepStep
	aim          func(*sweepCase) sim.Fault
	// check is for what the auditor does not look at.
	check func(*testing.T, *sweepCase, *sweepOperator)
}

func sweptWrites() []sweptWrite {
	whmcs := func(action string) func(*sweepCase) sim.Fault {
		return func(c *sweepCase) sim.Fault { return sim.Fault{System: sim.WHMCS, Op: action, Match: c.Email} }
	}
	freebit := func(op string) func(*sweepCase) sim.Fault {
		return func(c *sweepCase) sim.Fault { return sim.Fault{System: sim.Freebit, Op: op, Match: c.eid} }
	}
	create := func(object string) func(*sweepCase) sim.Fault {
		return func(c *sweepCase) sim.Fault {
			return sim.Fault{System: sim.Salesforce, Match: "create:" + object + " " + c.CustomerNumber}
		}
	}
	update := func(object string) func(*sweepCase) sim.Fault {
		return func(c *sweepCase) sim.Fault {
			return sim.Fault{System: sim.Salesforce, Match: "update:" + object + " " + c.CustomerNumber}
		}
	}
	status := func(value string) func(*sweepCase) sim.Fault {
		return func(c *sweepCase) sim.Fault {
			return sim.Fault{System: sim.Salesforce, Match: c.orderIDs[0] + " " + value}
		}
	}
	bothAddOrders := func(c *sweepCase) sim.Fault {
		fault := whmcs("AddOrder")(c)
		if !c.killed() {
			fault.Count = 2
		}
		return fault
	}
	mail := func(c *sweepCase) sim.Fault { return sim.Fault{System: sim.Mail, Match: c.Email} }

	var (
		completed = chaos.Expect(apiclient.ProgressStatusCompleted)

		join      sweepStep = func(ctx context.Context, c *sweepCase) error { return c.Join(ctx) }
		signUp    sweepStep = func(ctx context.Context, c *sweepCase) error { return c.SignUp(ctx) }
		stranger  sweepStep = func(ctx context.Context, c *sweepCase) error { return c.JoinAsStranger(ctx) }
		buyVPN    sweepStep = func(ctx context.Context, c *sweepCase) error { return c.buy(ctx, drive.VPN()) }
		buyESIM   sweepStep = func(ctx context.Context, c *sweepCase) error { return c.buy(ctx, drive.ESIM(c.eid)) }
		approve   sweepStep = func(ctx context.Context, c *sweepCase) error { return c.ActivateTogether(ctx, c.orderIDs...) }
		refuse    sweepStep = func(ctx context.Context, c *sweepCase) error { return c.RefusedOrder(ctx, c.orderIDs[0], c.eid, false) }
		topUp     sweepStep = func(ctx context.Context, c *sweepCase) error { return completed(c.TopUp(ctx, c.serviceID)) }
		reissue   sweepStep = func(ctx context.Context, c *sweepCase) error { return completed(c.Reissue(ctx, c.serviceID)) }
		notice    sweepStep = func(ctx context.Context, c *sweepCase) error { return completed(c.GiveNotice(ctx, c.serviceID)) }
		decline   sweepStep = func(ctx context.Context, c *sweepCase) error { return c.DeclinedTopUp(ctx, c.serviceID) }
		noData    sweepStep = func(ctx context.Context, c *sweepCase) error { return c.RefusedTopUp(ctx, c.serviceID, c.eid) }
		dropNotes sweepStep = func(ctx context.Context, c *sweepCase) error {
			return c.driver.Sim.AddFault(ctx, sim.Fault{System: sim.WHMCS, Mode: sim.DropNotes, Match: c.Email})
		}

		prospect, vpn, eSIM = sweepSteps(), sweepSteps(join, buyVPN), sweepSteps(join, buyESIM)
		line                = sweepSteps(eSIM, sweepSubscribe)
		heldFibre           = sweepSteps(join, sweepBuyFibre)
		heldPortIn          = sweepSteps(join, sweepBuyPortIn)
	)
	return []sweptWrite{
		{"AddClient", prospect, signUp, whmcs("AddClient"), nil},
		{"review Case", prospect, stranger, create("Case"), sweepOneCase},
		{"mail", prospect, signUp, mail, sweepOneMessage},
		{"Order", join, buyVPN, create("Order"), nil},
		{"status Activating", vpn, approve, status("Activating"), nil},
		{"status Activated", vpn, approve, status("Activated"), nil},
		{"status Failed", eSIM, sweepSteps(refuse, sweepRetry), status("Failed"), nil},
		{"status Not Started", eSIM, sweepCallOff, status("Not Started"), nil},
		{"AddOrder", vpn, approve, whmcs("AddOrder"), nil},
		{"AddOrder with no notes", sweepSteps(vpn, dropNotes), approve, whmcs("AddOrder"), nil},
		{"AddOrder twice alike with no notes", sweepSteps(vpn, buyVPN, dropNotes), approve, bothAddOrders, nil},
		{"activation", eSIM, approve, freebit("activate"), nil},
		{"AcceptOrder", vpn, approve, whmcs("AcceptOrder"), nil},
		{"line fields", eSIM, approve, whmcs("UpdateClientProduct"), nil},
		{"CancelOrder", eSIM, sweepSteps(refuse, sweepRetry), whmcs("CancelOrder"), nil},
		{"CreateInvoice", line, topUp, whmcs("CreateInvoice"), nil},
		{"CapturePayment", line, topUp, whmcs("CapturePayment"), sweepOperatorOnlyIfInDoubt},
		{"top-up", line, topUp, freebit("topup"), nil},
		{"invoice cancellation", line, decline, whmcs("UpdateInvoice"), nil},
		{"AddCredit", line, noData, whmcs("AddCredit"), sweepOneCase},
		{"credit Case", line, noData, create("Case"), sweepOneCase},
		{"reissue", line, reissue, freebit("reissue"), nil},
		{"note of a reissue's send", line, reissue, whmcs("UpdateClientProduct"), sweepOneNote},
		{"service note", line, topUp, whmcs("UpdateClientProduct"), sweepOneNote},
		{"cancellation request", sweepSteps(vpn, sweepSubscribe), notice, create("Cancellation__c"), nil},
		{"cancellation amendment", sweepSteps(vpn, sweepSubscribe, notice), notice, update("Cancellation__c"), nil},
		{"waiting for a hold", heldFibre, sweepInstall, update("Order"), sweepNotWaiting},
		{"withdrawal", vpn, sweepWithdraw, update("Order"), nil},
		{"SIM received", heldPortIn, sweepReceiveSIM, update("Order"), sweepNotWaiting},
		{"new reservation", heldPortIn, sweepReplaceReservation, update("Order"), sweepNewReservation},
		{"order notice", sweepSteps(vpn, sweepAwaitReceipt), sweepReject, mail, sweepOneRejection},
	}
}

func sweepSteps(steps ...sweepStep) sweepStep {
	return func(ctx context.Context, c *sweepCase) (err error) {
		for i := 0; i < len(steps) && err == nil; i++ {
			err = steps[i](ctx, c)
		}
		return err
	}
}

func (c *sweepCase) buy(ctx context.Context, item apiclient.CartItem) error {
	id, err := c.Buy(ctx, item)
	c.orderIDs = append(c.orderIDs, id)
	return err
}

func sweepSubscribe(ctx context.Context, c *sweepCase) error {
	order, err := c.Activate(ctx, c.orderIDs[0])
	c.serviceID = chaos.ServiceOf(order)
	return err
}

func sweepRetry(ctx context.Context, c *sweepCase) error { return c.Retry(ctx, c.orderIDs[0]) }

// sweepCallOff has staff cancel an order that waits for Freebit.
func sweepCallOff(ctx context.Context, c *sweepCase) error {
	id := c.orderIDs[0]
	err := errors.Join(
		c.driver.Sim.AddFault(ctx, sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.RateLimit, Match: c.eid}),
		c.driver.Salesforce.SetStatus(ctx, id, drive.Approved))
	if err == nil {
		_, err = c.Await(ctx, id, apiclient.OrderStatusActivating)
	}
	if err == nil {
		err = c.driver.Salesforce.SetStatus(ctx, id, drive.Cancelled)
	}
	if err == nil {
		_, err = c.Await(ctx, id, apiclient.OrderStatusCancelled)
	}
	return err
}

func sweepOneCase(t *testing.T, c *sweepCase, _ *sweepOperator) {
	cases, err := c.driver.Salesforce.Cases(t.Context(), "WHERE AccountId = "+drive.Quote(c.ID))
	require.NoError(t, err)
	assert.Len(t, cases, 1)
}

// sweepOneMessage allows a second copy only where the first was taken with no word of it.
func sweepOneMessage(t *testing.T, c *sweepCase, _ *sweepOperator) {
	copies, err := c.driver.Sim.Mail(t.Context(), c.Email)
	require.NoError(t, err)
	require.NotEmpty(t, copies)
	for _, another := range copies {
		assert.Equal(t, copies[0].MessageID, another.MessageID)
	}
	if c.mode == sim.Down {
		assert.Len(t, copies, 1)
	}
}

func sweepOneNote(t *testing.T, c *sweepCase, _ *sweepOperator) {
	services, err := c.driver.WHMCS.Services(t.Context(), c.ClientID)
	require.NoError(t, err)
	var notes strings.Builder
	for _, service := range services {
		notes.WriteString(service.Notes)
	}
	assert.Equal(t, 1, strings.Count(notes.String(), harness.Only(t, c.Requests).ID), notes.String())
}

// sweepOperatorOnlyIfInDoubt: an invoice that is still Unpaid does not prove that the card was not charged.
func sweepOperatorOnlyIfInDoubt(t *testing.T, c *sweepCase, operator *sweepOperator) {
	id := harness.Only(t, c.Requests).ID
	if c.mode == sim.HoldBefore {
		assert.Contains(t, operator.captures, id)
	} else if !c.killed() {
		assert.NotContains(t, operator.captures, id)
	}
}
