package workflows

import (
	"errors"

	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
)

// Signup gives a new user a WHMCS client and welcomes them. The API has already found the
// Account and hashed the password, which never comes here.
func (w *Workflows) Signup(ctx workflow.Context, in RequestInput) (Progress, error) {
	return w.carryOut(ctx, in, func(ctx workflow.Context, r request) error {
		if err := writeFor(ctx, r, "Creating the billing account", act.AddClient); err != nil {
			return err
		}
		completion, err := r.answer(ctx)
		if err != nil {
			return err
		}
		if !completion.Flagged {
			return r.sendMail(ctx, completion.Mail)
		}

		// Side by side, so that neither vendor's outage holds up the other.
		reviewCase := workflow.ExecuteActivity(ctx, act.OpenReviewCase, in.RequestID)
		mailErr := r.sendMail(ctx, completion.Mail)
		if err := reviewCase.Get(ctx, nil); activities.FailureOf(err) == nil {
			return errors.Join(mailErr, err)
		}
		// A refused Case is on the attention list.
		return mailErr
	})
}
