package workflows

import (
	"errors"
	"slices"
	"time"

	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/policy"
)

// controls are the signals that a workflow takes, and what it shows. Orders and requests share
// them, so an operator finds, reads, retries, cancels and resolves both alike.
type controls struct {
	// subject is the id of the order or request.
	subject string
	isOrder bool
	waits   policy.Waits
	display

	// triggeredAt is when the latest trigger or retry was raised.
	triggeredAt time.Time
	// cancelledAt is when an operator last asked to stop.
	cancelledAt time.Time
	// foundAt is when an activity found the failure that is on show.
	foundAt time.Time
	// resolution is an operator's resolve that has not been recorded yet.
	resolution *activities.ResolveInput
	// onResolved, if set, is told whether that resolution was taken.
	onResolved func(refusal error)
	// needsReread is set by a change or a cancel, and cleared by the step that then reads the Order again.
	needsReread bool

	// unread has one test for each signal, which is true while one has arrived and is not yet handled.
	unread []func() bool
	// recording counts the signals that are on their way to the database.
	recording int
	// logging counts those on their way to the operators' log.
	logging int
	gate    operatorGate
}

// newControls also returns the context to work in. Cancelling the workflow does not cancel that
// context, since a write under way must be seen through; it counts as the cancel signal instead.
func (w *Workflows) newControls(ctx workflow.Context, subject string) (*controls, workflow.Context, error) {
	cancellable := ctx
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	ctx = withEndlessRetries(ctx, w.waits)
	c := &controls{subject: subject, waits: w.waits, display: newDisplay(ctx)}

	onSignal(ctx, c, SignalProvision, func(ctx workflow.Context, trigger ordering.Trigger) { c.trigger(ctx, trigger.RaisedAt) })
	onSignal(ctx, c, SignalRetry, c.onRetrySignal)
	onSignal(ctx, c, SignalChanged, func(workflow.Context, converter.RawValue) { c.needsReread = true })
	onSignal(ctx, c, SignalCancel, c.onCancelSignal)
	onSignal(ctx, c, SignalResolve, c.onResolveSignal)
	var cancelHandled bool
	c.whenever(ctx, func() bool { return cancellable.Err() != nil && !cancelHandled }, func(ctx workflow.Context) {
		cancelHandled = true
		c.onCancelSignal(ctx, converter.RawValue{})
	})
	if err := c.setUpdateHandlers(ctx); err != nil {
		return nil, ctx, err
	}
	return c, ctx, workflow.SetQueryHandler(ctx, QueryStatus, func() (Progress, error) { return c.progress, nil })
}

// onSignal handles a signal whenever it arrives, whatever step the workflow is in.
func onSignal[Payload any](ctx workflow.Context, c *controls, signal string, handle func(workflow.Context, Payload)) {
	channel := workflow.GetSignalChannel(ctx, signal)
	c.whenever(ctx, func() bool { return channel.Len() > 0 }, func(ctx workflow.Context) {
		var payload Payload
		if channel.ReceiveAsync(&payload) {
			handle(ctx, payload)
		}
	})
}

// whenever calls handle each time something has arrived. A blocking Receive would not do: it empties the
// channel before its goroutine runs, so a run that ended in the same workflow task would lose the signal.
func (c *controls) whenever(ctx workflow.Context, arrived func() bool, handle func(workflow.Context)) {
	c.unread = append(c.unread, arrived)
	workflow.Go(ctx, func(ctx workflow.Context) {
		for workflow.Await(ctx, arrived) == nil {
			handle(ctx)
		}
	})
}

// drainSignals waits until every signal that has arrived has been handled.
func (c *controls) drainSignals(ctx workflow.Context) error {
	return workflow.Await(ctx, func() bool {
		return c.recording == 0 && c.logging == 0 && !slices.ContainsFunc(c.unread, func(arrived func() bool) bool { return arrived() })
	})
}

// trigger notes a trigger or a retry. A time in the future counts as now: from a clock that is
// an hour fast, one trigger would otherwise retry every failure of the next hour.
func (c *controls) trigger(ctx workflow.Context, raisedAt time.Time) {
	if now := workflow.Now(ctx); raisedAt.IsZero() || raisedAt.After(now) {
		raisedAt = now
	}
	if raisedAt.After(c.triggeredAt) {
		c.triggeredAt = raisedAt
	}
}

func (c *controls) triggeredAfter(at time.Time) bool { return c.triggeredAt.After(at) }

func (c *controls) cancel(ctx workflow.Context) {
	c.cancelledAt = workflow.Now(ctx)
	c.recording++
	if err := c.recordCancel(ctx); err != nil {
		workflow.GetLogger(ctx).Error("a cancel was not recorded", "error", err)
	}
	c.recording--
	c.needsReread = true
}

func (c *controls) recordCancel(ctx workflow.Context) error {
	return doLocal(ctx, act.RecordCancel, activities.CancelInput{Subject: c.subject, At: c.cancelledAt})
}

// cancelled reports whether an operator has asked to stop, and nothing since has asked to go on.
func (c *controls) cancelled() bool {
	return !c.cancelledAt.IsZero() && !c.triggeredAfter(c.cancelledAt)
}

// resolve keeps a resolution for the next wait to record, in place of any earlier one.
func (c *controls) resolve(resolution ordering.Resolution, onResolved func(refusal error)) {
	c.dropResolution("a later one came")
	c.resolution = &activities.ResolveInput{Subject: c.subject, Resolution: resolution, Code: c.progress.ErrorCode, FoundAt: c.foundAt}
	c.onResolved = onResolved
}

// takeResolution removes the resolution that is waiting, and returns how to answer whoever sent it.
func (c *controls) takeResolution() (answer func(refusal error)) {
	answer = c.onResolved
	c.resolution = nil
	c.onResolved = nil
	if answer == nil {
		return func(error) {}
	}
	return answer
}

func (c *controls) dropResolution(why string) { c.takeResolution()(errors.New(why)) }

// waitForSignal waits for a retry raised after stoppedAt, a resolution or a change, or until wake
// is true. It reports whether a retry or a resolution has asked to go on. A timeout of 0 is none.
func (c *controls) waitForSignal(ctx workflow.Context, stoppedAt time.Time, timeout time.Duration, wake func() bool) (goOn bool, err error) {
	signalled := func() bool { return c.triggeredAfter(stoppedAt) || c.resolution != nil || c.needsReread || wake() }
	if timeout > 0 {
		_, err = workflow.AwaitWithTimeout(ctx, timeout, signalled)
	} else {
		err = workflow.Await(ctx, signalled)
	}
	if err != nil {
		return false, err
	}
	if c.resolution != nil {
		return c.recordResolution(ctx)
	}
	return c.triggeredAfter(stoppedAt), nil
}

func never() bool { return false }

func (c *controls) recordResolution(ctx workflow.Context) (taken bool, err error) {
	in := *c.resolution
	answer := c.takeResolution()
	err = doLocal(ctx, act.RecordResolution, in)
	if refusal := activities.FailureOf(err); refusal != nil {
		c.showRefusedResolve(ctx, refusal.Detail)
		answer(errors.New(refusal.Detail))
		return false, nil
	}
	answer(err)
	return true, err
}

// show publishes a status and, if the workflow has stopped, why.
func (c *controls) show(ctx workflow.Context, status string, failure ordering.Failure) {
	if !failure.Code.NeedsOperator() {
		// A resolve that still waits came late or twice, and would be applied to the next lost reply.
		c.dropResolution("nothing is in doubt any more")
	}
	c.foundAt = failure.FoundAt
	c.showProgress(ctx, status, failure)
}
