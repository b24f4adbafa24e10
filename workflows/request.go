package workflows

import (
	"cmp"
	"context"
	"time"

	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// RequestInput names the stored request that a workflow carries out. What the customer typed
// stays sealed in the database.
type RequestInput struct {
	RequestID string `json:"requestId"`
}

// request is a workflow that a customer is waiting on.
type request struct{ *controls }

// carryOut runs a request's steps. If they end in a Failure, so does the request.
func (w *Workflows) carryOut(ctx workflow.Context, in RequestInput, steps func(workflow.Context, request) error) (Progress, error) {
	c, ctx, err := w.newControls(ctx, in.RequestID)
	if err != nil {
		return Progress{}, err
	}
	r := request{c}
	r.show(ctx, string(db.RequestInProgress), ordering.Failure{})
	if err := r.drainSignals(ctx); err != nil {
		return Progress{}, err
	}
	err = steps(ctx, r)
	if activities.IsRequestGone(err) {
		// A repeat may be storing the request under the same id just now, so this run must not fail it.
		return Progress{Detail: "The request is not on record."}, nil
	}
	if failure := requestFailureIn(err); failure != nil {
		err = r.fail(ctx, *failure, 0)
	}
	return r.progress, cmp.Or(err, r.awaitLogged(ctx))
}

// requestFailureIn is failureIn for a request. Only a cancel overtakes a request's step, so that is a Failure too.
func requestFailureIn(err error) *ordering.Failure {
	if activities.IsOvertaken(err) {
		return ordering.Fail(ordering.CodeCancelledByOperator, "The request was called off.")
	}
	return failureIn(err)
}

// unpromptedLooks is how often a paused step is tried again by itself, each time after twice the
// wait. A repeat only looks: a write that was merely late is found, and none is sent again.
const unpromptedLooks = 8

// step runs one step. While that leaves something in doubt or half done, it waits for an operator.
func (r request) step(ctx workflow.Context, name string, run func() error) error {
	r.setStep(ctx, name)
	for looks := 0; ; {
		err := run()
		failure := activities.FailureOf(err)
		if failure == nil || !failure.Code.NeedsOperator() {
			return cmp.Or(r.resume(ctx), err)
		}
		answered, err := r.waitForOperator(ctx, *failure, looks)
		if err != nil {
			return err
		}
		looks++
		if answered {
			looks = 0
		}
	}
}

// waitForOperator returns when an operator has answered, or when it is time for another look.
func (r request) waitForOperator(ctx workflow.Context, failure ordering.Failure, looks int) (answered bool, err error) {
	stoppedAt := workflow.Now(ctx)
	var nextLook time.Duration
	if looks < unpromptedLooks {
		nextLook = r.waits.PollInterval << looks
	} else if failure.Code == ordering.CodeSIMNotLive && keepsLookingForALateLine(ctx) {
		nextLook = r.waits.RecheckMax
	}
	if err := r.pause(ctx, failure); err != nil {
		return false, err
	}
	answered, err = r.waitForSignal(ctx, stoppedAt, nextLook, never)
	if err != nil {
		return false, err
	}
	r.needsReread = false
	if !answered {
		return false, nil
	}
	return true, r.resume(ctx)
}

// write is a step that is one activity.
func (r request) write(ctx workflow.Context, name string, activity func(context.Context, string) error) error {
	return r.step(ctx, name, func() error { return do(ctx, activity, r.subject) })
}

// writeFor is write for an activity whose result is only there for operators to read.
func writeFor[Out any](ctx workflow.Context, r request, name string, activity func(context.Context, string) (Out, error)) error {
	return r.step(ctx, name, func() error {
		_, err := get(ctx, activity, r.subject)
		return err
	})
}

func (r request) pause(ctx workflow.Context, failure ordering.Failure) error {
	if failure.Code == r.progress.ErrorCode && failure.Detail == r.progress.Detail {
		r.foundAt = failure.FoundAt
		return nil
	}
	r.show(ctx, string(db.RequestInProgress), failure)
	if err := r.setSearchAttributes(ctx, "", failure.Code); err != nil {
		return err
	}
	return doLocal(withStopSummary(ctx, failure.Code), act.PauseRequest, activities.RequestFailureInput{RequestID: r.subject, Failure: failure})
}

func (r request) resume(ctx workflow.Context) error { return r.pause(ctx, ordering.Failure{}) }

// answer gives the waiting customer their result. What follows it no longer holds them up.
func (r request) answer(ctx workflow.Context) (activities.Completion, error) {
	r.show(ctx, string(db.RequestCompleted), ordering.Failure{})
	return getLocal(ctx, act.CompleteRequest, r.subject)
}

func (r request) answerAndMail(ctx workflow.Context) error {
	completion, err := r.answer(ctx)
	if err != nil {
		return err
	}
	return r.sendMail(ctx, completion.Mail)
}

func (r request) fail(ctx workflow.Context, failure ordering.Failure, credited money.Yen) error {
	r.show(ctx, string(db.RequestFailed), failure)
	r.progress.Remedy = failure.Code.RemedyOnceEnded()
	r.publish(ctx)
	if err := r.setSearchAttributes(ctx, "", failure.Code); err != nil {
		return err
	}
	return doLocal(ctx, act.FailRequest, activities.RequestFailureInput{RequestID: r.subject, Failure: failure, Credited: credited})
}
