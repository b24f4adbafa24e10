package workflows

import (
	"context"
	"errors"
	"fmt"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// scheduledAttempts is few because the next run is the real retry, and must not queue behind this one.
const scheduledAttempts = 2

func (w *Workflows) briefly(ctx workflow.Context) workflow.Context {
	return workflow.WithRetryPolicy(patiently(ctx, w.waits), temporal.RetryPolicy{MaximumAttempts: scheduledAttempts})
}

// chore runs an activity that takes no input.
func chore[Out any](ctx workflow.Context, activity func(context.Context) (Out, error)) (out Out, err error) {
	err = workflow.ExecuteActivity(ctx, activity).Get(ctx, &out)
	return out, err
}

// Reconcile is the net under the event stream. It starts approved Orders that nobody signalled,
// refreshes missed changes, restarts or reports lost workflows, and starts twin checks.
// One part's outage does not keep the others from running.
func (w *Workflows) Reconcile(ctx workflow.Context) (activities.CatchUp, error) {
	ctx = w.briefly(ctx)
	report, ordersErr := chore(ctx, act.CatchUpOrders)
	lost, workflowsErr := chore(ctx, act.CatchUpWorkflows)
	report.Started, report.Terminated = append(report.Started, lost.Started...), lost.Terminated

	errs := []error{ordersErr, workflowsErr}
	for _, orderID := range lost.Terminated {
		_, err := get(ctx, act.MarkFailed, activities.OrderFailureInput{
			OrderID: orderID, At: workflow.Now(ctx),
			Failure: *ordering.Fail(ordering.CodeWorkflowTerminated, "The workflow was terminated, so nothing pending was undone."),
		})
		errs = append(errs, err)
	}

	_, err := chore(ctx, act.StartTwinChecks)
	return report, errors.Join(append(errs, err)...)
}

// CheckForTwins deals with a write that was given up for lost and committed after all.
// It undoes a twin that is still pending, and reports every twin to staff.
func (w *Workflows) CheckForTwins(ctx workflow.Context, writeID string) ([]activities.Twin, error) {
	ctx = patiently(ctx, w.waits)
	twins, err := get(ctx, act.FindTwins, writeID)
	if err != nil {
		return nil, err
	}
	for _, twin := range twins {
		if err := dealWithTwin(ctx, twin); err != nil {
			return nil, err
		}
	}
	return twins, nil
}

func dealWithTwin(ctx workflow.Context, twin activities.Twin) error {
	report := activities.CaseInput{Key: twin.Key, Subject: twin.Billing.Subject}
	if twin.Possible {
		report.Title = "Possible duplicate: " + twin.Description
		report.Text = fmt.Sprintf("A call to %s was answered with 503 and taken to have had no effect, but the vendor "+
			"cannot be asked. Please check there that it has not happened once too often.", twin.Description)
		return openCase(ctx, report)
	}

	outcome := "Kaitsu has left it: please undo it, unless a person meant it."
	if twin.Billing.WHMCSOrderID != 0 || twin.Billing.InvoiceID != 0 {
		outcome = "Kaitsu has cancelled it. The customer may have had mail from WHMCS about it."
		_, err := unbill(ctx, twin.Billing, "WHMCS billed one purchase twice.")
		if left := activities.FailureOf(err); left != nil {
			outcome = "Kaitsu could not undo it: " + left.Detail
		} else if err != nil {
			return err
		}
	}
	report.Title = "Duplicate found: " + twin.Description
	report.Text = fmt.Sprintf("A write whose reply was lost took effect after the settle time, and made %s. %s", twin.Description, outcome)
	return openCase(ctx, report)
}

// Housekeeping prunes what has expired, and reports instalments that bill past their last month.
func (w *Workflows) Housekeeping(ctx workflow.Context) error {
	ctx = w.briefly(ctx)
	_, pruneErr := chore(ctx, act.Prune)
	_, installmentsErr := chore(ctx, act.CheckInstallments)
	return errors.Join(pruneErr, installmentsErr)
}
