package workflows

import (
	"errors"
	"fmt"
	"time"

	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// overtakenPause lets a burst of edits end, and keeps two clocks that disagree from causing a spin.
const overtakenPause = 250 * time.Millisecond

// conclude acts on how an attempt ended, and reports whether the workflow's work is done.
func (f *fulfillment) conclude(ctx workflow.Context, outcome error) (finished bool, err error) {
	if failure := failureIn(outcome); failure != nil {
		outcome = thenReread(f.fail(ctx, *failure))
	}
	switch {
	case activities.IsOvertaken(outcome):
		return false, workflow.Sleep(ctx, overtakenPause)
	case errors.Is(outcome, errReread):
		return false, nil
	case outcome != nil:
		return false, outcome
	}

	// A signal that came during the attempt must not end with the run.
	if err := f.drainSignals(ctx); err != nil {
		return false, err
	}
	if f.needsReread {
		return false, nil
	}
	activated := f.progress.Status == string(ordering.StatusActivated)
	return activated || !f.triggeredAfter(f.readFor), nil
}

// failureIn returns the Failure that a step ended with, whether the workflow or an activity found it.
func failureIn(err error) *ordering.Failure {
	var failure *ordering.Failure
	if errors.As(err, &failure) {
		return failure
	}
	return activities.FailureOf(err)
}

// fail undoes what is pending, so that a retry starts clean, and tells everyone why the order stopped.
func (f *fulfillment) fail(ctx workflow.Context, failure ordering.Failure) error {
	stop := Stop{Failure: failure, At: workflow.Now(ctx)}
	if !failure.Code.NeedsOperator() {
		_, err := f.undo(ctx)
		if left := activities.FailureOf(err); left != nil {
			stop.Failure = *left
			stop.Failure.Detail += fmt.Sprintf(" (undoing after %s: %s)", failure.Code, failure.Detail)
		} else if err != nil {
			return err
		}
	}

	f.setStep(ctx, "Stopped")
	if err := f.setStatus(ctx, stop.Failure.Code.Status(), stop.Failure); err != nil {
		return err
	}
	message, err := get(withStopSummary(ctx, stop.Failure.Code), act.MarkFailed, activities.OrderFailureInput{
		OrderID: f.subject, Failure: stop.Failure, Attempt: f.attemptNumber, At: stop.At,
	})
	if err != nil {
		return err
	}
	f.stop = &stop
	if message == nil {
		return nil
	}
	return startMail(ctx, *message)
}

// undo takes back the order's billing, unless it is too late for that.
func (f *fulfillment) undo(ctx workflow.Context) (tooLate bool, err error) {
	undo, err := getLocal(ctx, act.BeginOrderUndo, f.subject)
	if err != nil {
		return false, err
	}
	if undo.TooLate || undo.Billing.WHMCSOrderID == 0 {
		return undo.TooLate, nil
	}
	f.setStep(ctx, "Undoing the billing")
	if _, err := unbill(ctx, undo.Billing, "The order could not be activated, or was cancelled."); err != nil {
		return false, err
	}
	return false, doLocal(ctx, act.FinishOrderUndo, undo)
}

func (f *fulfillment) finishEarlierUndo(ctx workflow.Context) error {
	_, err := f.undo(ctx)
	return thenReread(err)
}

// callOff undoes an order that is no longer wanted. If its service is open already, staff get a Case instead.
func (f *fulfillment) callOff(ctx workflow.Context) (tooLate bool, err error) {
	tooLate, err = f.undo(ctx)
	if err != nil {
		return false, err
	}
	if tooLate {
		return true, f.reportLateCancellation(ctx)
	}
	status, err := get(ctx, act.MarkCalledOff, f.subject)
	if err != nil {
		return false, err
	}
	f.setStep(ctx, "Called off")
	return false, f.setStatus(ctx, status, ordering.Failure{})
}

func (f *fulfillment) reportLateCancellation(ctx workflow.Context) error {
	return openCase(ctx, activities.CaseInput{
		Key: "late-cancellation/" + f.subject, Subject: f.subject,
		Title: "Order cancelled after its service was opened",
		Text: fmt.Sprintf("Order %s was cancelled too late to undo: its service is open and will be billed. "+
			"If the customer is not to have it, end it in WHMCS and, for a SIM, at Freebit.", f.subject),
	})
}
