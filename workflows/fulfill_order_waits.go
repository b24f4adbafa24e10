package workflows

import (
	"time"

	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// maxHistoryEvents keeps a wait of weeks quick to replay and to read.
const maxHistoryEvents = 1000

func historyIsLong(ctx workflow.Context) bool {
	info := workflow.GetInfo(ctx)
	return info.GetCurrentHistoryLength() > maxHistoryEvents || info.GetContinueAsNewSuggested()
}

// dueForNewRun waits for a moment when no signal is left unanswered, since the next run would not know of it.
func (f *fulfillment) dueForNewRun(ctx workflow.Context) bool {
	unanswered := f.news || f.resolution != nil || f.stop != nil && f.promptedAt.After(f.stop.At) ||
		f.stop == nil && f.promptedAt.After(f.readFor)
	return historyIsLong(ctx) && !unanswered
}

// waitForDate sleeps until a scheduled order is due, or until something may have changed.
func (f *fulfillment) waitForDate(ctx workflow.Context, due time.Time) error {
	if err := do(ctx, act.MarkScheduled, f.subject); err != nil {
		return err
	}
	f.at(ctx, "Waiting for "+due.Format(time.RFC3339))
	if err := f.setStatus(ctx, ordering.StatusScheduled, ordering.Failure{}); err != nil {
		return err
	}
	_, err := f.hold(ctx, f.readFor, max(due.Sub(workflow.Now(ctx)), time.Millisecond), func() bool { return false })
	return orLookAgain(err)
}

// waitForRetry waits once. It clears the stop if there is reason for another attempt: a retry,
// a resolution, a card, or an order that is no longer wanted.
func (f *fulfillment) waitForRetry(ctx workflow.Context) error {
	forCard := f.stop.Failure.Code == ordering.CodePaymentMethodMissing
	var nextLook time.Duration
	if forCard {
		// Most cards come soon after the mail, so look often at first and ever more rarely.
		nextLook = min(max(workflow.Now(ctx).Sub(f.stop.At)/4, f.waits.PollInterval), f.waits.RecheckMax)
	}
	goOn, err := f.hold(ctx, f.stop.At, nextLook, func() bool { return historyIsLong(ctx) })

	if err == nil && !goOn && f.news {
		f.news = false
		var facts activities.OrderFacts
		facts, err = quickGet(ctx, act.ReadOrder, activities.ReadOrderInput{OrderID: f.subject, Peek: true})
		goOn = facts.CalledOff
	}
	if err == nil && !goOn && forCard {
		goOn, err = quickGet(ctx, act.HasPaymentMethod, f.subject)
	}
	// Whatever else a look has run into, an attempt will meet it too, and report it.
	if goOn || activities.IsOvertaken(err) || activities.FailureOf(err) != nil {
		f.stop = nil
		return nil
	}
	return err
}
