package starter

import (
	"context"
	"errors"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/workflows"
)

// ErrNotAvailable means that the order's state does not allow what its customer asked for.
var ErrNotAvailable = errors.New("the order does not allow this now")

// writeBackWait is how long a withdrawal's answer waits for Salesforce to show it.
const writeBackWait = 2 * time.Second

// Withdraw cancels an order for its customer, or returns ErrNotAvailable. The database decides,
// under the lock that an attempt takes before it bills. The order's workflow then tells Salesforce.
func (s *Starter) Withdraw(ctx context.Context, orderID string) (db.Order, error) {
	order, err := s.deps.Store.UpdateOrder(ctx, orderID, func(record *db.Order) error {
		// PostgreSQL keeps microseconds, and a repeat must show the same time as the first answer.
		if !record.Withdraw(time.Now().Truncate(time.Microsecond)) {
			return ErrNotAvailable
		}
		return nil
	})
	if err != nil {
		return order, err
	}
	if !order.IsBusy() {
		return order, nil
	}

	// The withdrawal stands whatever happens here: the order is busy, so Reconcile would start its workflow.
	waiting, cancel := context.WithTimeout(ctx, writeBackWait)
	defer cancel()
	run, err := s.signalOrder(waiting, orderID, workflows.SignalChanged, nil)
	if err != nil {
		s.deps.Logger.WarnContext(ctx, "left a withdrawal to reconcile", "sfOrderId", orderID, "error", err)
		return order, nil
	}
	s.NotifyCustomer(waiting, orderID)
	_ = run.Get(waiting, nil) // running out of time is no failure
	return order, nil
}

// ConfirmDelivery clears an order's Delivery hold for its customer, or returns ErrNotAvailable.
func (s *Starter) ConfirmDelivery(ctx context.Context, orderID string) (db.Order, error) {
	order, err := s.refreshed(ctx, orderID)
	if err != nil {
		return order, err
	}
	if order.IsDelivered() {
		return order, nil
	}
	if !order.MayConfirmDelivery() {
		return order, ErrNotAvailable
	}
	if err := s.deps.Salesforce.MarkDelivered(ctx, orderID, time.Now()); err != nil {
		return order, err
	}
	return s.afterWrite(ctx, order), nil
}

// ReplaceReservation puts a new MNP reservation on a customer's order, or returns ErrNotAvailable.
func (s *Starter) ReplaceReservation(ctx context.Context, orderID string, reservation ordering.Reservation) (db.Order, error) {
	current, err := s.deps.Salesforce.Order(ctx, orderID)
	if err != nil {
		return db.Order{}, err
	}
	order, err := s.refreshed(ctx, orderID)
	if err != nil {
		return order, err
	}
	if current.Normalized().HasReservation(reservation) {
		return order, nil
	}
	if !order.MayReplaceReservation() {
		return order, ErrNotAvailable
	}
	if err := s.deps.Salesforce.ReplaceReservation(ctx, orderID, reservation); err != nil {
		return order, err
	}
	if order.MayHaveStoppedForReservation() {
		if _, err := s.provision(ctx, orderID, ordering.Trigger{Source: ordering.SourceCustomer, RaisedAt: time.Now()}); err != nil {
			s.deps.Logger.WarnContext(ctx, "could not retry an order that has a new reservation", "sfOrderId", orderID, "error", err)
		}
	}
	return s.afterWrite(ctx, order), nil
}

// refreshed returns an order as Salesforce has it now, since the stored copy may be a moment behind.
func (s *Starter) refreshed(ctx context.Context, orderID string) (db.Order, error) {
	if err := s.refresh(ctx, []string{orderID}); err != nil {
		return db.Order{}, errors.Join(ErrUnavailable, err)
	}
	return s.deps.Store.Order(ctx, orderID)
}

// afterWrite is refreshed for a change that Salesforce has taken. If it cannot be read back,
// its event or the reconcile brings it in, and the order is returned as it was.
func (s *Starter) afterWrite(ctx context.Context, before db.Order) db.Order {
	after, err := s.refreshed(ctx, before.ID)
	if err != nil {
		s.deps.Logger.WarnContext(ctx, "could not read a customer's change back", "sfOrderId", before.ID, "error", err)
		return before
	}
	return after
}
