package workflows

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/policy"
)

// act names the activities, so that the compiler checks each call. The worker has the real value.
var act *activities.Activities

const (
	// activityTimeout is only a backstop: vendor calls time out by themselves, and heartbeats find a dead worker.
	activityTimeout = 30 * time.Minute
	// localActivityTimeout is inside a workflow task's 10 s.
	localActivityTimeout = 7 * time.Second
)

// withEndlessRetries retries activities for as long as it takes. Retries add nothing to the history,
// so an outage is simply waited out; what must not be retried says so in its error.
func withEndlessRetries(ctx workflow.Context, waits policy.Waits) workflow.Context {
	ctx = workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		StartToCloseTimeout: activityTimeout,
		HeartbeatTimeout:    waits.HeartbeatTimeout,
		RetryPolicy:         &temporal.RetryPolicy{InitialInterval: min(time.Second, waits.BackoffMax), MaximumInterval: waits.BackoffMax},
	})
	return workflow.WithLocalActivityOptions(ctx, workflow.LocalActivityOptions{
		StartToCloseTimeout: localActivityTimeout,
		RetryPolicy:         &temporal.RetryPolicy{MaximumAttempts: 1},
	})
}

// withStopSummary captions a step in the Web UI's timeline, where a stopped workflow otherwise just reads Running.
func withStopSummary(ctx workflow.Context, code ordering.Code) workflow.Context {
	if code == "" {
		return ctx
	}
	full := workflow.GetActivityOptions(ctx)
	local := workflow.GetLocalActivityOptions(ctx)
	full.Summary = string(code) + ": see User Metadata"
	local.Summary = full.Summary
	return workflow.WithLocalActivityOptions(workflow.WithActivityOptions(ctx, full), local)
}

// get runs an activity, with its own line in the Web UI. Every write to Salesforce, WHMCS or Freebit goes through get or do.
func get[In, Out any](ctx workflow.Context, activity func(context.Context, In) (Out, error), in In) (out Out, err error) {
	err = workflow.ExecuteActivity(ctx, activity, in).Get(ctx, &out)
	return out, err
}

// do is get for an activity with no result.
func do[In any](ctx workflow.Context, activity func(context.Context, In) error, in In) error {
	return workflow.ExecuteActivity(ctx, activity, in).Get(ctx, nil)
}

// getLocal is for reads, database updates and mail. It tries once inside the workflow task, which costs
// a fraction of an activity, and runs an ordinary one only if that did not give an answer.
func getLocal[In, Out any](ctx workflow.Context, activity func(context.Context, In) (Out, error), in In) (out Out, err error) {
	if err = workflow.ExecuteLocalActivity(ctx, activity, in).Get(ctx, &out); worthRetrying(err) {
		return get(ctx, activity, in)
	}
	return out, err
}

// doLocal is getLocal for an activity with no result.
func doLocal[In any](ctx workflow.Context, activity func(context.Context, In) error, in In) error {
	err := workflow.ExecuteLocalActivity(ctx, activity, in).Get(ctx, nil)
	if worthRetrying(err) {
		return do(ctx, activity, in)
	}
	return err
}

func worthRetrying(err error) bool {
	if appErr, ok := errors.AsType[*temporal.ApplicationError](err); ok {
		return !appErr.NonRetryable()
	}
	return err != nil
}

// openCase tells staff. A Case that Salesforce refuses goes on the attention list, and holds up nothing.
func openCase(ctx workflow.Context, in activities.CaseInput) error {
	_, err := get(ctx, act.OpenCase, in)
	if activities.FailureOf(err) != nil {
		return nil
	}
	return err
}

// scheduledAttempts is few because the next run is the real retry, and must not queue behind this one.
const scheduledAttempts = 2

func (w *Workflows) withFewRetries(ctx workflow.Context) workflow.Context {
	return workflow.WithRetryPolicy(withEndlessRetries(ctx, w.waits), temporal.RetryPolicy{MaximumAttempts: scheduledAttempts})
}

// getWithoutInput is get for an activity that takes no input.
func getWithoutInput[Out any](ctx workflow.Context, activity func(context.Context) (Out, error)) (out Out, err error) {
	err = workflow.ExecuteActivity(ctx, activity).Get(ctx, &out)
	return out, err
}
