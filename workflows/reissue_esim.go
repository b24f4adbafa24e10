package workflows

import "go.temporal.io/sdk/workflow"

// ReissueESIM gets a line a new eSIM profile, on the same phone or another.
func (w *Workflows) ReissueESIM(ctx workflow.Context, in RequestInput) (Progress, error) {
	return w.carryOut(ctx, in, func(ctx workflow.Context, r request) error {
		if err := r.write(ctx, "Asking for a new eSIM", act.ReissueProfile); err != nil {
			return err
		}
		if err := writeFor(ctx, r, "Waiting for the new eSIM", act.AwaitReissue); err != nil {
			return err
		}
		if err := r.write(ctx, "Updating the subscription", act.NoteService); err != nil {
			return err
		}
		return r.answerAndMail(ctx)
	})
}
