package starter

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/workflows"
)

// refresh reads Orders from Salesforce in one call, and brings Kaitsu up to date with them.
func (s *Starter) refresh(ctx context.Context, orderIDs []string) error {
	readAt := time.Now()
	orders, err := s.deps.Salesforce.Orders(ctx, orderIDs)
	if err != nil {
		return err
	}
	firstStart, err := s.deps.Store.FirstStart(ctx)
	if err != nil {
		return err
	}
	var errs []error
	for _, id := range orderIDs {
		found := slices.IndexFunc(orders, func(order ordering.Order) bool { return order.ID == id })
		if found < 0 {
			errs = append(errs, s.syncDeletion(ctx, id))
			continue
		}
		_, err := s.syncOrder(ctx, orders[found], readAt, firstStart)
		errs = append(errs, err)
	}
	for _, id := range orderIDs {
		s.NotifyCustomer(ctx, id)
	}
	return errors.Join(errs...)
}

// syncResult says what an Order that was read led to.
type syncResult int

const (
	nothingNew syncResult = iota
	refreshed
	started
)

// syncOrder stores an Order's changes and tells its workflow, or starts one for an approval that no
// trigger announced. It never starts an Order from before Kaitsu's first start, so going live bills no old Order.
func (s *Starter) syncOrder(ctx context.Context, order ordering.Order, readAt, firstStart time.Time) (syncResult, error) {
	predatesKaitsu := order.WasCreatedBefore(firstStart)
	before, err := s.deps.Store.Order(ctx, order.ID)
	if err := db.IgnoreNotFound(err); err != nil {
		return nothingNew, err
	}
	known := err == nil
	if !known && predatesKaitsu {
		return nothingNew, nil
	}
	if !known {
		before = db.NewOrder(order.ID, readAt)
	}

	order, err = s.deps.Store.WithOriginal(ctx, order.Normalized())
	if err != nil {
		return nothingNew, err
	}
	after := before
	if !after.Mirror(order, readAt) {
		return nothingNew, nil
	}
	if after.IsNewlyApproved(before) && !predatesKaitsu {
		// The workflow stores what it reads. Storing it here first could hide the approval from a second try.
		trigger := ordering.Trigger{Source: ordering.SourceReconcile, RaisedAt: readAt}
		if before.IsInReview() {
			// A first approval, whose event may be starting an attempt just now, must not count as its retry.
			trigger.RaisedAt = order.CreatedAt
		}
		_, err := s.provision(ctx, order.ID, trigger)
		return started, err
	}
	if known && isUnchanged(before, after) {
		return nothingNew, s.recheckIfDifferent(ctx, after, order, readAt)
	}
	if err := s.storeAndTell(ctx, before, after, func(record *db.Order) { record.Mirror(order, readAt) }); err != nil {
		return refreshed, err
	}
	return refreshed, s.recheckIfDifferent(ctx, after, order, readAt)
}

func isUnchanged(before, after db.Order) bool {
	return after.SameAs(before.OrderView) &&
		after.Review == before.Review &&
		after.HandledElsewhere == before.HandledElsewhere &&
		after.HasLostAttempts == before.HasLostAttempts &&
		after.AccountID == before.AccountID &&
		after.SIMNumbers == before.SIMNumbers &&
		after.CopiedFrom == before.CopiedFrom
}

// syncDeletion treats a deleted Order as a cancelled one.
func (s *Starter) syncDeletion(ctx context.Context, id string) error {
	before, err := s.deps.Store.Order(ctx, id)
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if before.Review.Withdrawn() {
		return nil
	}
	cancel := func(record *db.Order) { record.SetReview(ordering.ReviewCancelled) }
	after := before
	cancel(&after)
	return s.storeAndTell(ctx, before, after, cancel)
}

// storeAndTell signals first, so that if either half fails the change still looks new next time.
func (s *Starter) storeAndTell(ctx context.Context, before, after db.Order, change func(*db.Order)) error {
	if err := s.tellWorkflow(ctx, before, after); err != nil {
		return err
	}
	stored, err := s.deps.Store.PutOrder(ctx, after.ID, func(record *db.Order) error {
		change(record)
		return nil
	})
	if err != nil {
		return err
	}
	if stored.UnderWay() && !before.UnderWay() {
		// A workflow began meanwhile, on a read that may be older than this one.
		return s.tellChanged(ctx, stored.ID)
	}
	return nil
}

func (s *Starter) tellWorkflow(ctx context.Context, before, after db.Order) error {
	if after.MayBeWithdrawnTooLate(before) {
		_, err := s.signalOrder(ctx, before.ID, workflows.SignalChanged, nil)
		return err
	}
	if before.UnderWay() {
		return s.tellChanged(ctx, before.ID)
	}
	return nil
}
