package workflows

import "go.temporal.io/sdk/workflow"

// RecheckOrder deals with an Order that says something other than what happened: a status write that
// committed late, an edit after billing, or a Status that Kaitsu does not know.
func (w *Workflows) RecheckOrder(ctx workflow.Context, orderID string) error {
	// Staff make several edits in a row, which should be one Case, and a step under way may be about to write.
	if err := workflow.Sleep(ctx, w.waits.PollInterval); err != nil {
		return err
	}
	return do(withEndlessRetries(ctx, w.waits), act.RecheckOrder, orderID)
}
