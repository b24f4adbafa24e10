package workflows

import (
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
)

// CorrectLine takes an operator's resolve for an order that is already activated, whose own workflow has ended.
func (w *Workflows) CorrectLine(ctx workflow.Context, in activities.CorrectLineInput) error {
	return do(withEndlessRetries(ctx, w.waits), act.CorrectLine, in)
}
