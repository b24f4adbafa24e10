package workflows

import "go.temporal.io/sdk/workflow"

// RequestCancellation passes a customer's wish to end a subscription to staff. It touches no service.
func (w *Workflows) RequestCancellation(ctx workflow.Context, in RequestInput) (Progress, error) {
	return w.carryOut(ctx, in, func(ctx workflow.Context, r request) error {
		if err := writeFor(ctx, r, "Passing the request on", act.CreateCancellation); err != nil {
			return err
		}
		return r.answerAndMail(ctx)
	})
}
