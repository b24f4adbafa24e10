package workflows

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/requestkind"
)

// An operator can send retry, cancel and resolve as signals, or as Updates of the same names.
// An Update is checked first, and answers at once. What a signal's check finds is shown under Current Details.

func (c *controls) onRetrySignal(ctx workflow.Context, _ converter.RawValue) {
	if c.gate.isOpen(ctx) {
		c.logOperatorActions(ctx)
	}
	c.trigger(ctx, time.Time{})
}

func (c *controls) onCancelSignal(ctx workflow.Context, _ converter.RawValue) {
	if c.gate.isOpen(ctx) {
		c.logOperatorActions(ctx)
	}
	c.cancel(ctx)
}

func (c *controls) onResolveSignal(ctx workflow.Context, data converter.RawValue) {
	if !c.gate.isOpen(ctx) {
		c.resolveStrictly(data)
		return
	}
	c.logOperatorActions(ctx)
	resolution, err := c.readResolution(data)
	if err != nil {
		c.showRefusedResolve(ctx, err.Error())
		return
	}
	c.resolve(resolution, nil)
}

// resolveStrictly is for replaying a run that dropped any resolve which was not exactly a Resolution.
func (c *controls) resolveStrictly(data converter.RawValue) {
	var resolution ordering.Resolution
	typed := data.Payload().GetData()
	//workflowcheck:ignore Decoding JSON gives the same result on every replay.
	decodes := len(typed) == 0 || json.Unmarshal(typed, &resolution) == nil
	if decodes && c.progress.ErrorCode.NeedsOperator() {
		c.resolve(resolution, nil)
	}
}

func (c *controls) readResolution(data converter.RawValue) (ordering.Resolution, error) {
	//workflowcheck:ignore The parser decodes JSON and sorts its keys, which gives the same result on every replay.
	resolution, err := ordering.ParseResolution(data.Payload().GetData())
	if err != nil {
		return resolution, err
	}
	return resolution, resolution.CheckAnswers(c.progress.ErrorCode, c.isOrder)
}

// setUpdateHandlers is given the context to work in, whose activity options a handler's own context lacks.
func (c *controls) setUpdateHandlers(working workflow.Context) error {
	handle := func(name string, validate func(converter.RawValue) error, apply func(workflow.Context, converter.RawValue) (string, error)) error {
		return workflow.SetUpdateHandlerWithOptions(working, name, func(ctx workflow.Context, data converter.RawValue) (string, error) {
			ctx, _ = workflow.NewDisconnectedContext(withEndlessRetries(ctx, c.waits))
			c.logOperatorActions(ctx)
			return apply(ctx, data)
		}, workflow.UpdateHandlerOptions{Validator: validate})
	}
	return errors.Join(
		handle(SignalRetry, func(converter.RawValue) error { return c.checkNotEnded() }, c.onRetryUpdate),
		handle(SignalCancel, func(converter.RawValue) error { return c.checkCancellable(working) }, c.onCancelUpdate),
		handle(SignalResolve, func(data converter.RawValue) error {
			_, err := c.readResolution(data)
			return err
		}, c.onResolveUpdate),
	)
}

func (c *controls) checkNotEnded() error {
	ended := []string{string(ordering.StatusActivated), string(db.RequestCompleted)}
	if slices.Contains(ended, c.progress.Status) {
		return fmt.Errorf("it is %s: there is nothing to retry or cancel", c.progress.Status)
	}
	return nil
}

func (c *controls) checkCancellable(ctx workflow.Context) error {
	if c.isOrder {
		return c.checkNotEnded()
	}
	return cmp.Or(c.checkNotEnded(), requestkind.OfWorkflowID(workflow.GetInfo(ctx).WorkflowExecution.ID).CheckCancellable())
}

func (c *controls) onRetryUpdate(ctx workflow.Context, _ converter.RawValue) (string, error) {
	c.trigger(ctx, time.Time{})
	return "A new attempt begins. It repeats nothing that is done.", nil
}

func (c *controls) onCancelUpdate(ctx workflow.Context, _ converter.RawValue) (string, error) {
	c.cancel(ctx)
	return "Nothing more goes forward, and what is pending is undone, unless the service is open already.", nil
}

func (c *controls) onResolveUpdate(ctx workflow.Context, data converter.RawValue) (string, error) {
	resolution, err := c.readResolution(data)
	if err != nil {
		return "", err
	}
	answered, answer := workflow.NewFuture(ctx)
	c.resolve(resolution, answer.SetError)
	if err := answered.Get(ctx, nil); err != nil {
		return "", fmt.Errorf("the resolve was not taken: %w", err)
	}
	return "The answer is recorded, and the work goes on from it.", nil
}

// logAttempts bounds how long the log can hold up the work. A later signal's copy makes up for a failed one.
const logAttempts = 5

func (c *controls) logOperatorActions(ctx workflow.Context) {
	ctx = workflow.WithRetryPolicy(ctx, temporal.RetryPolicy{MaximumAttempts: logAttempts})
	logged := workflow.ExecuteActivity(ctx, act.RecordOperatorActions, c.subject)
	c.logging++
	workflow.Go(ctx, func(ctx workflow.Context) {
		if err := logged.Get(ctx, nil); err != nil {
			workflow.GetLogger(ctx).Error("an operator's action was not logged", "error", err)
		}
		c.logging--
	})
}

// awaitLogged keeps a run from ending before the operators' log has what was done to it.
func (c *controls) awaitLogged(ctx workflow.Context) error {
	return workflow.Await(ctx, func() bool { return c.logging == 0 })
}
