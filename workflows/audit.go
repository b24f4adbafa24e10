package workflows

import (
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/internal/audit"
)

// Audit compares the vendors with Kaitsu's database, a page to an activity. So a worker that is
// killed costs one page, and not the whole audit. The status query answers with an audit.Progress.
func (w *Workflows) Audit(ctx workflow.Context, progress audit.Progress) (audit.Progress, error) {
	ctx = withEndlessRetries(ctx, w.waits)
	err := workflow.SetQueryHandler(ctx, QueryStatus, func() (audit.Progress, error) { return progress, nil })
	if err != nil {
		return progress, err
	}
	for !progress.Done {
		if historyIsLong(ctx) {
			return progress, workflow.NewContinueAsNewError(ctx, w.Audit, progress)
		}
		progress, err = get(ctx, act.AuditPage, progress)
		if err != nil {
			return progress, err
		}
	}
	return progress, nil
}
