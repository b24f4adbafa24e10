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
	for _, id := range orderIDs {
		if found := slices.IndexFunc(orders, func(order ordering.Order) bool { return order.ID == id }); found >= 0 {
			_, absorbErr := s.absorb(ctx, orders[found], readAt, firstStart)
			err = errors.Join(err, absorbErr)
		} else {
			err = errors.Join(err, s.absorbDeletion(ctx, id))
		}
	}
	return err
}

// absorbed says what an Order that was read led to.
type absorbed int

const (
	nothingNew absorbed = iota
	refreshed
	started
)

// absorb stores an Order's changes and tells its workflow, or starts one for an approval that no
// trigger announced. It never starts an Order from before Kaitsu's first start: that is history.
func (s *Starter) absorb(ctx context.Context, order ordering.Order, readAt, firstStart time.Time) (absorbed, error) {
	// Salesforce keeps whole seconds.
	history := order.CreatedAt.Before(firstStart.Truncate(time.Second))
	before, err := s.deps.Store.Order(ctx, order.ID)
	known := err == nil
	if !known && (history || !errors.Is(err, db.ErrNotFound)) {
		return nothingNew, ignoreNotFound(err)
	}

	order = order.Normalized()
	after := before
	if !known {
		after.ID, after.Status = order.ID, ordering.StatusPendingReview
	}
	if !after.Mirror(order, readAt) {
		return nothingNew, nil
	}

	unstarted := after.Status == ordering.StatusPendingReview && after.BusySince == nil
	if !history && !after.HandledElsewhere && after.Status != ordering.StatusActivated &&
		order.Review.Approved() && (unstarted || order.Review != before.Review) {
		// The workflow stores what it reads. Storing it here first could hide the approval from a second try.
		trigger := ordering.Trigger{Source: ordering.SourceReconcile, RaisedAt: readAt}
		if before.Status == "" || before.Status == ordering.StatusPendingReview {
			// A first approval, whose event may be starting an attempt just now, must not count as its retry.
			trigger.RaisedAt = order.CreatedAt
		}
		_, err := s.provision(ctx, order.ID, trigger)
		return started, err
	}
	if known && after.Review == before.Review && after.HandledElsewhere == before.HandledElsewhere && after.SameAs(before.OrderView) {
		return nothingNew, nil
	}
	return refreshed, s.storeAndTell(ctx, before, after, func(record *db.Order) { record.Mirror(order, readAt) })
}

// absorbDeletion treats a deleted Order as a cancelled one.
func (s *Starter) absorbDeletion(ctx context.Context, id string) error {
	before, err := s.deps.Store.Order(ctx, id)
	if err != nil || before.Review.Withdrawn() {
		return ignoreNotFound(err)
	}
	cancel := func(record *db.Order) { record.SetReview(ordering.ReviewCancelled) }
	after := before
	cancel(&after)
	return s.storeAndTell(ctx, before, after, cancel)
}

// storeAndTell signals first, so that if either half fails the change still looks new next time.
func (s *Starter) storeAndTell(ctx context.Context, before, after db.Order, change func(*db.Order)) (err error) {
	switch {
	case after.Review.Withdrawn() && !before.Review.Withdrawn() && !before.HandledElsewhere && (before.Status == ordering.StatusActivated || before.BusySince != nil):
		// The run has ended, or may at any moment. If it is too late to undo, another must open the Case.
		_, err = s.signalOrder(ctx, before.ID, workflows.SignalChanged, nil)
	case before.UnderWay():
		err = s.tellChanged(ctx, before.ID)
	}
	if err != nil {
		return err
	}
	stored, err := s.deps.Store.PutOrder(ctx, after.ID, func(record *db.Order) error {
		change(record)
		return nil
	})
	if err == nil && stored.UnderWay() && !before.UnderWay() {
		// A workflow began meanwhile, on a read that may be older than this one.
		err = s.tellChanged(ctx, stored.ID)
	}
	return err
}

func ignoreNotFound(err error) error {
	if errors.Is(err, db.ErrNotFound) {
		return nil
	}
	return err
}
