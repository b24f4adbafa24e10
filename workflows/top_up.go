package workflows

import (
	"fmt"

	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// TopUp charges for data and then adds it: never two charges, never two quotas, and never
// a charge that is kept without its data.
func (w *Workflows) TopUp(ctx workflow.Context, in RequestInput) (Progress, error) {
	return w.carryOut(ctx, in, func(ctx workflow.Context, r request) error {
		err := sellData(ctx, r)
		if failure := requestFailureIn(err); failure != nil {
			var delivered bool
			delivered, err = undoTopUp(ctx, r, *failure)
			if !delivered {
				return err
			}
		}
		if err != nil {
			return err
		}
		if err := r.write(ctx, "Updating the subscription", act.NoteService); err != nil {
			return err
		}
		return r.answerAndMail(ctx)
	})
}

func sellData(ctx workflow.Context, r request) error {
	if err := writeFor(ctx, r, "Raising the invoice", act.CreateInvoice); err != nil {
		return err
	}
	if err := r.write(ctx, "Taking the payment", act.CapturePayment); err != nil {
		return err
	}
	return r.write(ctx, "Adding the data", act.AddQuota)
}

// undoTopUp cancels the invoice or credits what was paid, and fails the request. If the data turns
// out to have been added after all, as it can after a Reset, it reports that and undoes nothing.
func undoTopUp(ctx workflow.Context, r request, failure ordering.Failure) (delivered bool, err error) {
	var credited money.Yen
	err = r.step(ctx, "Undoing the top-up", func() error {
		undo, err := getLocal(ctx, act.BeginTopUpUndo, r.subject)
		if err != nil {
			return err
		}
		delivered = undo.TooLate
		if delivered {
			return nil
		}
		credited, err = unbill(ctx, undo.Billing, fmt.Sprintf("A top-up stopped with %s: %s.", failure.Code, failure.Detail))
		return err
	})
	if delivered {
		return true, err
	}
	if activities.IsOvertaken(err) {
		// In a history of the first release, this is how a withdrawn request ends.
		return false, r.fail(ctx, failure, 0)
	}
	if err != nil {
		return false, err
	}
	return false, r.fail(ctx, failure, credited)
}
