package workflows

import (
	"errors"

	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// Reconcile makes up for events that were lost. It starts approved Orders that nobody signalled,
// refreshes missed changes, restarts or reports lost workflows, and starts twin checks and notices.
// One part's outage does not keep the others from running.
func (w *Workflows) Reconcile(ctx workflow.Context) (activities.CatchUp, error) {
	ctx = w.withFewRetries(ctx)
	report, ordersErr := getWithoutInput(ctx, act.CatchUpOrders)
	lost, workflowsErr := getWithoutInput(ctx, act.CatchUpWorkflows)
	report.Started = append(report.Started, lost.Started...)
	report.Terminated = lost.Terminated

	errs := []error{ordersErr, workflowsErr}
	for _, orderID := range lost.Terminated {
		_, err := get(ctx, act.MarkFailed, activities.OrderFailureInput{
			OrderID: orderID, At: workflow.Now(ctx),
			Failure: ordering.Terminated(),
		})
		errs = append(errs, err)
	}

	_, err := getWithoutInput(ctx, act.StartTwinChecks)
	errs = append(errs, err)
	if startsNotices(ctx) {
		_, err := getWithoutInput(ctx, act.StartNotices)
		errs = append(errs, err)
	}
	return report, errors.Join(errs...)
}
