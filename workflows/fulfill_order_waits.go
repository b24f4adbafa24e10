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
	answeredUntil := f.readFor
	if f.stop != nil {
		answeredUntil = f.stop.At
	}
	unanswered := f.needsReread || f.resolution != nil || f.triggeredAfter(answeredUntil)
	return historyIsLong(ctx) && !unanswered
}

// waitForHolds sleeps until something may have changed. It needs no timer: clearing a hold raises
// an event, and Reconcile makes up for one that is lost.
func (f *fulfillment) waitForHolds(ctx workflow.Context, openHolds string) error {
	if err := f.markScheduled(ctx, openHolds); err != nil {
		return err
	}
	// A long history ends the wait at once, which lets FulfillOrder continue as a new run.
	_, err := f.waitForSignal(ctx, f.readFor, 0, func() bool { return historyIsLong(ctx) })
	return thenReread(err)
}

// waitForDate sleeps until a scheduled order is due, or until something may have changed.
func (f *fulfillment) waitForDate(ctx workflow.Context, due time.Time) error {
	if err := f.markScheduled(ctx, due.Format(time.RFC3339)); err != nil {
		return err
	}
	_, err := f.waitForSignal(ctx, f.readFor, max(due.Sub(workflow.Now(ctx)), time.Millisecond), never)
	return thenReread(err)
}

func (f *fulfillment) markScheduled(ctx workflow.Context, waitingFor string) error {
	if err := do(ctx, act.MarkScheduled, f.subject); err != nil {
		return err
	}
	f.setStep(ctx, "Waiting for "+waitingFor)
	return f.setStatus(ctx, ordering.StatusScheduled, ordering.Failure{})
}

// waitForRetry waits once, and clears the stop if there is reason for another attempt.
func (f *fulfillment) waitForRetry(ctx workflow.Context) error {
	goOn, err := f.waitForReasonToGoOn(ctx)
	if activities.IsOvertaken(err) || activities.FailureOf(err) != nil {
		// An attempt will meet the same thing, and report it.
		f.stop = nil
		return nil
	}
	if err != nil {
		return err
	}
	if goOn {
		f.stop = nil
	}
	return nil
}

// waitForReasonToGoOn reports true for a retry, a resolution, a card, a new reservation,
// a line that has come up, or an order that is no longer wanted.
func (f *fulfillment) waitForReasonToGoOn(ctx workflow.Context) (bool, error) {
	forCard := f.stop.Failure.Code == ordering.CodePaymentMethodMissing
	forLine := f.stop.Failure.Code == ordering.CodeSIMNotLive && keepsLookingForALateLine(ctx)
	var nextLook time.Duration
	if forCard || forLine {
		// Most cards come soon after the mail, and most lines soon after their time, so look often at first and ever more rarely.
		nextLook = min(max(workflow.Now(ctx).Sub(f.stop.At)/4, f.waits.PollInterval), f.waits.RecheckMax)
	}
	asked, err := f.waitForSignal(ctx, f.stop.At, nextLook, func() bool { return historyIsLong(ctx) })
	if err != nil {
		return false, err
	}
	if asked {
		return true, nil
	}

	if f.needsReread {
		f.needsReread = false
		facts, err := getLocal(ctx, act.ReadOrder, activities.ReadOrderInput{OrderID: f.subject, Peek: true, StoppedWith: f.stop.Failure.Code})
		if err != nil {
			return false, err
		}
		if facts.CalledOff || facts.NewReservation {
			return true, nil
		}
	}
	if forCard {
		return getLocal(ctx, act.HasPaymentMethod, f.subject)
	}
	if forLine {
		return getLocal(ctx, act.IsLineLive, f.subject)
	}
	return false, nil
}
