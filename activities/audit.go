package activities

import (
	"context"

	"go.temporal.io/sdk/activity"

	"github.com/kaitsu/kaitsu/internal/audit"
)

// auditTries is few because tomorrow's audit is the real retry, and the other vendors can be checked meanwhile.
const auditTries = 3

// AuditPage does the next page of an audit.
func (a *Activities) AuditPage(ctx context.Context, progress audit.Progress) (audit.Progress, error) {
	return a.deps.Auditor.Step(ctx, progress, activity.GetInfo(ctx).Attempt >= auditTries)
}
