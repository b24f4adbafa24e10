package workflows

import (
	"errors"

	"go.temporal.io/sdk/workflow"
)

// Housekeeping prunes what has expired, and reports instalments that bill past their last month.
func (w *Workflows) Housekeeping(ctx workflow.Context) error {
	ctx = w.withFewRetries(ctx)
	_, pruneErr := getWithoutInput(ctx, act.Prune)
	_, installmentsErr := getWithoutInput(ctx, act.CheckInstallments)
	return errors.Join(pruneErr, installmentsErr)
}
