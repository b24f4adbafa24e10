package chaos

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/wait"
)

// longestHesitation is about as long as an order takes when it meets no fault.
const longestHesitation = 4 * time.Second

// moment has an order approved, and calls makeChange at one point of its life.
type moment func(t *traveller, ctx context.Context, orderID string, makeChange func() error) error

var moments = []moment{
	(*traveller).inReview,
	(*traveller).soonAfterApproval,
	(*traveller).beforeBilling,
	(*traveller).beforeOpeningTheLine,
	(*traveller).beforeAcceptance,
	(*traveller).afterActivation,
}

// changedByAPerson is the journey of an order that meets one change at one moment.
func (t *traveller) changedByAPerson(ctx context.Context) error {
	change := pick(t.dice, changes)
	when := pick(t.dice, moments)
	earlier, err := t.driver.WHMCS.Orders(ctx, t.ClientID)
	if err != nil {
		return err
	}
	for _, order := range earlier {
		t.billedBefore = append(t.billedBefore, order.ID)
	}
	id, err := change.place(t, ctx)
	if err != nil {
		return err
	}
	t.expectMishap(id)
	t.alsoUnderWay = nil
	err = when(t, ctx, id, func() error {
		t.receipt(id).ChangedByStaffAt = time.Now()
		t.count(change.name)
		return change.make(t, ctx, id)
	})
	if err == nil {
		err = t.awaitEnd(ctx, append(t.alsoUnderWay, id)...)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", change.name, err)
	}
	// The customer's next order must not be turned away.
	return t.driver.WHMCS.SetClientStatus(ctx, t.ClientID, "Active")
}

// awaitEnd waits until each order is Activated or Cancelled. One that was deleted may be unknown instead.
func (t *traveller) awaitEnd(ctx context.Context, ids ...string) error {
	for _, id := range ids {
		err := poll(ctx, func() error {
			_, err := t.lookFor(ctx, id, apiclient.OrderStatusActivated, apiclient.OrderStatusCancelled)
			if t.receipt(id).Deleted && drive.IsRefusedWith(err, http.StatusNotFound) {
				return nil
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *traveller) hesitation() time.Duration {
	return time.Duration(t.dice.Int64N(int64(longestHesitation)))
}

func (t *traveller) approve(ctx context.Context, id string) error {
	return t.driver.Salesforce.SetStatus(ctx, id, drive.Approved)
}

// inReview has staff approve an order that its customer has withdrawn, too.
func (t *traveller) inReview(ctx context.Context, id string, makeChange func() error) error {
	if err := makeChange(); err != nil {
		return err
	}
	if t.receipt(id).Deleted {
		return nil
	}
	return t.approve(ctx, id)
}

func (t *traveller) soonAfterApproval(ctx context.Context, id string, makeChange func() error) error {
	if err := t.approve(ctx, id); err != nil {
		return err
	}
	if err := wait.For(ctx, t.hesitation()); err != nil {
		return err
	}
	return makeChange()
}

func (t *traveller) beforeBilling(ctx context.Context, id string, makeChange func() error) error {
	return t.duringOutage(ctx, id, sim.WHMCS, "AddOrder "+t.Email, makeChange)
}

func (t *traveller) beforeOpeningTheLine(ctx context.Context, id string, makeChange func() error) error {
	if t.receipt(id).SIM == "" {
		return t.beforeAcceptance(ctx, id, makeChange)
	}
	return t.duringOutage(ctx, id, sim.Freebit, "activate "+t.receipt(id).SIM, makeChange)
}

func (t *traveller) beforeAcceptance(ctx context.Context, id string, makeChange func() error) error {
	return t.duringOutage(ctx, id, sim.WHMCS, "AcceptOrder "+t.Email, makeChange)
}

// duringOutage keeps the order at one vendor call, by making that call fail until the change is made.
func (t *traveller) duringOutage(ctx context.Context, id string, vendor sim.System, call string, makeChange func() error) error {
	began := time.Now()
	if err := t.driver.Sim.AddFault(ctx, sim.Fault{System: vendor, Mode: sim.Down, Match: call}); err != nil {
		return err
	}
	if err := t.approve(ctx, id); err != nil {
		return err
	}
	err := poll(ctx, func() error {
		calls, err := t.driver.Sim.Calls(ctx, call)
		if !slices.ContainsFunc(calls, func(made sim.Call) bool { return made.At.After(began) }) {
			return errors.Join(err, fmt.Errorf("order %s has not come to %s", id, call))
		}
		return nil
	})
	if err != nil {
		return err
	}
	return errors.Join(makeChange(), t.driver.Sim.ClearFaults(ctx, call))
}

func (t *traveller) afterActivation(ctx context.Context, id string, makeChange func() error) error {
	if _, err := t.Activate(ctx, id); err != nil {
		return err
	}
	return makeChange()
}
