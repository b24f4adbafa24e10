package chaos

// These journeys wait on people: for a hold to be cleared, a new port-in reservation, or one of two orders to give way.

import (
	"context"
	"errors"
	"net/http"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const reservationDays = 12

// step is one thing that a person does to let an order go on.
type step func(ctx context.Context, orderID string) error

func (t *traveller) staffClear(field string) step {
	return func(ctx context.Context, id string) error { return t.driver.Salesforce.ClearHold(ctx, id, field) }
}

// confirmDelivery is refused until the order is approved and Kaitsu has seen its card.
func (t *traveller) confirmDelivery(ctx context.Context, id string) error {
	return poll(ctx, func() error {
		_, err := drive.Reply[apiclient.Order](t.API.ConfirmSIMReceived(ctx, id)) //nolint:bodyclose // Reply closes it
		if err == nil {
			return nil
		}
		// An answer may have been lost.
		holds, readErr := t.driver.Salesforce.Holds(ctx, "WHERE Id = "+drive.Quote(id))
		if holds[id].SIMDeliveredAt != "" {
			return nil
		}
		return errors.Join(err, readErr)
	})
}

func (t *traveller) heldFibre(ctx context.Context) error {
	return t.held(ctx, drive.HeldInternet(), t.shuffled(t.approve, t.staffClear(drive.InstalledAt)))
}

func (t *traveller) heldPortIn(ctx context.Context) error {
	item := drive.HeldPortIn(daysFromNow(reservationDays))
	verify := t.staffClear(drive.IdentityVerifiedAt)
	if t.dice.IntN(2) == 0 {
		return t.held(ctx, item, append(t.shuffled(t.approve, verify), t.confirmDelivery))
	}
	return t.held(ctx, item, t.shuffled(t.approve, verify, t.staffClear(drive.SIMDeliveredAt)))
}

func (t *traveller) shuffled(steps ...step) []step {
	t.dice.Shuffle(len(steps), func(i, j int) { steps[i], steps[j] = steps[j], steps[i] })
	return steps
}

// held takes the steps one by one. Nothing may be billed or opened before the last has begun.
func (t *traveller) held(ctx context.Context, item apiclient.CartItem, steps []step) error {
	placedAt := time.Now()
	id, err := t.buy(ctx, item)
	if err != nil {
		return err
	}
	t.count("clear holds")
	for _, take := range steps {
		if err := wait.For(ctx, t.hesitation()); err != nil {
			return err
		}
		t.receipt(id).Held = audit.Span{From: placedAt, Until: time.Now()}
		if err := take(ctx, id); err != nil {
			return err
		}
	}
	_, err = t.Await(ctx, id, apiclient.OrderStatusActivated)
	return err
}

// reservationLapses moves the reservation's last day into the past, since a campaign cannot wait for days.
func (t *traveller) reservationLapses(ctx context.Context) error {
	id, err := t.buy(ctx, drive.PortIn(drive.NewEID(), drive.NewMobileNumber()))
	if err != nil {
		return err
	}
	t.count("let a reservation lapse")
	t.expectMishap(id)
	lapsedAt := time.Now()
	if err := t.driver.Salesforce.Update(ctx, "Order", id, drive.Fields{"MNP_Expiry_Date__c": daysFromNow(-2), "Status": drive.Approved}); err != nil {
		return err
	}
	if err := t.awaitFailure(ctx, id, "MNP_RESERVATION_EXPIRED"); err != nil {
		return err
	}
	if err := wait.For(ctx, t.hesitation()); err != nil {
		return err
	}

	t.receipt(id).Held = audit.Span{From: lapsedAt, Until: time.Now()}
	renewed := apiclient.ReservationRequest{ReservationNumber: "2233445566", ExpiryDate: daysFromNow(reservationDays)}
	_, err = drive.Persist[apiclient.Order](ctx, func() (*http.Response, error) { return t.API.UpdateMNP(ctx, id, renewed) })
	// A repeat is refused once the first, whose answer was lost, has let the order go on.
	if err != nil && !drive.IsRefusedWith(err, http.StatusConflict) {
		return err
	}
	_, err = t.Await(ctx, id, apiclient.OrderStatusActivated)
	return err
}

// sameNumberTwice ports one number in to two phones at once. If checkout turns the second order
// away, staff are talked into typing that number on another.
func (t *traveller) sameNumberTwice(ctx context.Context) error {
	number := drive.NewMobileNumber()
	first, err := t.buy(ctx, drive.PortIn(drive.NewEID(), number))
	if err != nil {
		return err
	}
	t.count("order a number twice")
	second, err := t.Buy(ctx, drive.PortIn(drive.NewEID(), number))
	if drive.IsRefusedWith(err, http.StatusConflict) {
		second, err = t.Buy(ctx, drive.PortIn(drive.NewEID(), drive.NewMobileNumber()))
	}
	if err != nil {
		return err
	}
	t.enterInBook(second)
	t.expectMishap(first)
	t.expectMishap(second)

	var approvals errgroup.Group
	for _, id := range []string{first, second} {
		approvals.Go(func() error {
			return t.driver.Salesforce.Update(ctx, "Order", id, drive.Fields{"MNP_Phone_Number__c": number, "Status": drive.Approved})
		})
	}
	if err := approvals.Wait(); err != nil {
		return err
	}
	return t.awaitEnd(ctx, first, second)
}
