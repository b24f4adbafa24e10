package attention

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	probeTimeout = 4 * time.Second
	// longestPoll is more than the minute for which an idle worker's poll stays open.
	longestPoll = 2 * time.Minute
	// reconcilesMissed is how many in a row may fail to finish before a person is told.
	reconcilesMissed = 3
	// tasksCheckedAtOnce bounds a look after a bad deploy. The others have their turn at later looks.
	tasksCheckedAtOnce = 50
)

// probe looks for the troubles that nothing else would meet, because they are that nothing happens.
func (w *Watcher) probe(ctx context.Context) error {
	return errors.Join(w.probeReconcile(ctx), w.probeTemporal(ctx), w.reopenCases(ctx))
}

func (w *Watcher) probeReconcile(ctx context.Context) error {
	last, err := w.deps.Starter.ReconciledUntil(ctx)
	if err != nil {
		return err
	}
	allowed := reconcilesMissed * w.deps.ReconcileInterval
	var found []db.Concern
	if time.Since(last) > allowed {
		if time.Since(w.startedAt) < w.deps.ReconcileInterval+briefTrouble {
			// Kaitsu itself may have been stopped, and the Schedule has yet to have its turn.
			return nil
		}
		found = append(found, db.Concern{
			Key: "reconcile", Cause: ordering.CauseReconcileStopped, Since: last,
			Detail: "No reconcile has finished since then, so an approval whose event is lost goes unnoticed.",
		})
	}
	return w.replace(ctx, ordering.CauseReconcileStopped, found)
}

func (w *Watcher) probeTemporal(ctx context.Context) error {
	asking, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	noWorker, err := w.findNoWorker(asking)
	if err != nil {
		return w.replace(ctx, ordering.CauseTemporalUnreachable, []db.Concern{{
			Key: "temporal", Cause: ordering.CauseTemporalUnreachable, Detail: err.Error(), ListAt: time.Now().Add(briefTrouble),
		}})
	}
	return errors.Join(
		w.replace(ctx, ordering.CauseTemporalUnreachable, nil),
		w.replace(ctx, ordering.CauseNoWorker, noWorker),
		w.clearMendedTasks(ctx),
	)
}

func (w *Watcher) findNoWorker(ctx context.Context) ([]db.Concern, error) {
	lastPoll, err := w.deps.Starter.LastPoll(ctx)
	if err != nil {
		return nil, err
	}
	if time.Since(lastPoll) < briefTrouble {
		return nil, nil
	}
	orders, err := w.deps.Starter.UnclaimedOrders(ctx, time.Now().Add(-briefTrouble))
	if err != nil {
		return nil, err
	}

	var found []db.Concern
	for _, order := range orders {
		found = append(found, db.Concern{
			Key: "no-worker/" + order.ID, Cause: ordering.CauseNoWorker, Subject: order.ID, Since: order.Since,
			Detail: "The order is approved, and no worker has picked it up.",
		})
	}
	if time.Since(lastPoll) > longestPoll {
		found = append(found, db.Concern{
			Key: "no-worker", Cause: ordering.CauseNoWorker, ListAt: time.Now().Add(briefTrouble),
			Detail: "No worker is asking Temporal for work, so no order or request can go on.",
		})
	}
	return found, nil
}

// replace makes found the concerns with a cause. One that is stored already is left as it is, so its ListAt comes.
func (w *Watcher) replace(ctx context.Context, cause ordering.Code, found []db.Concern) error {
	stored, err := w.deps.List.Store.ConcernsWithCause(ctx, cause)
	if err != nil {
		return err
	}
	gone := map[string]bool{}
	for _, concern := range stored {
		gone[concern.Key] = true
	}
	var errs []error
	for _, concern := range found {
		if !gone[concern.Key] {
			errs = append(errs, w.deps.List.Store.RaiseConcern(ctx, concern))
		}
		delete(gone, concern.Key)
	}
	for key := range gone {
		errs = append(errs, w.deps.List.Store.ClearConcern(ctx, key))
	}
	return errors.Join(errs...)
}

func (w *Watcher) clearMendedTasks(ctx context.Context) error {
	concerns, err := w.deps.List.Store.ConcernsWithCause(ctx, ordering.CauseWorkflowTaskFailing)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	for _, concern := range sample(concerns, tasksCheckedAtOnce) {
		failing, err := w.deps.Starter.WorkflowTaskIsFailing(ctx, concern.WorkflowID)
		if err != nil {
			return err
		}
		if failing {
			continue
		}
		if err := w.deps.List.Store.ClearConcern(ctx, concern.Key); err != nil {
			return err
		}
	}
	return nil
}

// casesReopenedAtOnce keeps a rule that refuses every Case from using up the org's API allowance.
const casesReopenedAtOnce = 10

// reopenCases tries refused Cases again, as often as the reconcile runs. A Case's key keeps a repeat from making two.
func (w *Watcher) reopenCases(ctx context.Context) error {
	if time.Since(w.casesTriedAt) < w.deps.ReconcileInterval {
		return nil
	}
	w.casesTriedAt = time.Now()
	concerns, err := w.deps.List.Store.ConcernsWithCause(ctx, ordering.CauseCaseNotOpened)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	for _, concern := range sample(concerns, casesReopenedAtOnce) {
		_, err := w.deps.Salesforce.OpenCase(ctx, salesforce.Case(*concern.UnopenedCase))
		if upstream.KindOf(err) == upstream.Refused {
			continue
		}
		if err != nil {
			return err
		}
		if err := w.deps.List.Store.ClearConcern(ctx, concern.Key); err != nil {
			return err
		}
	}
	return nil
}

// sample picks up to count at random, so that a few which stay open cannot keep the rest from their turn.
func sample(concerns []db.Concern, count int) []db.Concern {
	rand.Shuffle(len(concerns), reflect.Swapper(concerns)) //nolint:gosec // the order is no secret
	return concerns[:min(len(concerns), count)]
}
