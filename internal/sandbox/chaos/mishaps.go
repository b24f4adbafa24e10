package chaos

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/wait"
)

// These are the turns of events that reach the writes which undo, or that set two writes against each other.

// ActivateTogether has staff approve orders at once, and waits until all are Activated.
func (p *Patron) ActivateTogether(ctx context.Context, ids ...string) error {
	for _, id := range ids {
		if err := p.driver.Salesforce.SetStatus(ctx, id, drive.Approved); err != nil {
			return err
		}
	}
	for _, id := range ids {
		if _, err := p.Await(ctx, id, apiclient.OrderStatusActivated); err != nil {
			return err
		}
	}
	return nil
}

// RefusedOrder has staff approve an eSIM order that Freebit refuses, and waits until it is Failed.
// With paid, the customer has paid its invoice by then.
func (p *Patron) RefusedOrder(ctx context.Context, id, eid string, paid bool) error {
	// An earlier fault goes first, so the refusal waits behind the outage. They differ in Match to be cleared apart.
	outage := sim.Fault{System: sim.Freebit, Mode: sim.Down, Match: "activate " + eid}
	refusal := sim.Fault{System: sim.Freebit, Op: "activate", Mode: sim.Refuse, Match: eid}
	var err error
	if paid {
		err = p.driver.Sim.AddFault(ctx, outage)
	}
	if err := errors.Join(err, p.driver.Sim.AddFault(ctx, refusal), p.driver.Salesforce.SetStatus(ctx, id, drive.Approved)); err != nil {
		return err
	}
	if paid {
		if err := errors.Join(p.payWhenBilled(ctx), p.driver.Sim.ClearFaults(ctx, outage.Match)); err != nil {
			return err
		}
	}
	return errors.Join(p.awaitFailure(ctx, id, refusedActivation), p.driver.Sim.ClearFaults(ctx, eid))
}

// awaitFailure waits until an order is Failed with the code. An operator may first have to put right another stop.
func (p *Patron) awaitFailure(ctx context.Context, id, code string) error {
	return poll(ctx, func() error {
		order, err := p.lookFor(ctx, id, apiclient.OrderStatusFailed)
		if err != nil {
			return err
		}
		if order.ErrorCode != code {
			return fmt.Errorf("order %s failed with %s, not %s", id, order.ErrorCode, code)
		}
		return nil
	})
}

func (p *Patron) payWhenBilled(ctx context.Context) error {
	return poll(ctx, func() error {
		orders, err := p.driver.WHMCS.Orders(ctx, p.ClientID)
		pending := slices.IndexFunc(orders, func(order drive.BillingOrder) bool { return order.Status == "Pending" })
		if pending < 0 {
			return errors.Join(err, errors.New("WHMCS has no Pending order"))
		}
		return p.driver.Sim.PayInvoice(ctx, orders[pending].InvoiceID)
	})
}

// Retry has staff press Retry on a Failed order until it moves, and waits until it is Activated.
// Unlike an approval, a press leaves no trace on the Order, so one whose event is lost stays lost.
func (p *Patron) Retry(ctx context.Context, id string) error {
	const pressEvery = 10
	for looks := 0; ; looks++ {
		order, err := p.Await(ctx, id, apiclient.OrderStatusFailed, apiclient.OrderStatusActivated)
		if err != nil || order.Status == apiclient.OrderStatusActivated {
			return err
		}
		if looks%pressEvery == 0 {
			err = p.driver.Salesforce.RequestProvisioning(ctx, id)
		}
		if err := errors.Join(err, wait.For(ctx, pollPause)); err != nil {
			return fmt.Errorf("order %s is still Failed with %s: %w", id, order.ErrorCode, err)
		}
	}
}

// DeclinedTopUp is a top-up whose invoice must be cancelled.
func (p *Patron) DeclinedTopUp(ctx context.Context, serviceID int) error {
	if err := p.driver.Sim.SetCard(ctx, p.ClientID, drive.CardDeclining); err != nil {
		return err
	}
	return errors.Join(Expect(apiclient.ProgressStatusFailed)(p.TopUp(ctx, serviceID)), p.driver.Sim.SetCard(ctx, p.ClientID, drive.CardValid))
}

// RefusedTopUp is a top-up that is paid for, and must be credited.
func (p *Patron) RefusedTopUp(ctx context.Context, serviceID int, eid string) error {
	if err := p.driver.Sim.AddFault(ctx, sim.Fault{System: sim.Freebit, Op: "topup", Mode: sim.Refuse, Match: eid}); err != nil {
		return err
	}
	return errors.Join(Expect(apiclient.ProgressStatusFailed)(p.TopUp(ctx, serviceID)), p.driver.Sim.ClearFaults(ctx, eid))
}

// Expect checks how a request ended, as in Expect(status)(patron.TopUp(ctx, id)).
func Expect(status apiclient.ProgressStatus) func(apiclient.Progress, error) error {
	return func(ended apiclient.Progress, err error) error {
		if err == nil && ended.Status != status {
			return fmt.Errorf("%s %s ended %s %s, not %s", ended.Kind, ended.RequestID, ended.Status, ended.ErrorCode, status)
		}
		return err
	}
}

// ServiceOf is the subscription that an Activated order became.
func ServiceOf(order apiclient.Order) int {
	for _, item := range order.Items {
		if item.ItemType == apiclient.ItemTypeService && len(item.WHMCSServiceIDs) > 0 {
			return item.WHMCSServiceIDs[0]
		}
	}
	return 0
}
