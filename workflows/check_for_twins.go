package workflows

import (
	"fmt"
	"time"

	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
)

// CheckForTwins deals with a write that was given up for lost and committed after all.
// It undoes a twin that is still pending, and reports every twin to staff.
func (w *Workflows) CheckForTwins(ctx workflow.Context, writeID string) ([]activities.Twin, error) {
	ctx = withEndlessRetries(ctx, w.waits)
	twins, err := get(ctx, act.FindTwins, writeID)
	if err != nil {
		return nil, err
	}
	for _, twin := range twins {
		if err := dealWithTwin(ctx, twin); err != nil {
			return nil, err
		}
	}
	return twins, nil
}

func dealWithTwin(ctx workflow.Context, twin activities.Twin) error {
	report := activities.CaseInput{Key: twin.Key, Subject: twin.Billing.Subject}
	if twin.Possible {
		report.Title = "Possible duplicate: " + twin.Description
		report.Text = fmt.Sprintf("A call to %s was answered with 503 and taken to have had no effect, but the vendor "+
			"cannot be asked. Please check there that it has not happened once too often.", twin.Description)
		if !twin.LastSentAt.IsZero() {
			report.Text += " The last try was at " + twin.LastSentAt.Format(time.RFC3339) + "."
		}
		return openCase(ctx, report)
	}

	outcome := "Kaitsu has left it: please undo it, unless a person meant it."
	if twin.Billing.WHMCSOrderID != 0 || twin.Billing.InvoiceID != 0 {
		outcome = "Kaitsu has cancelled it. The customer may have had mail from WHMCS about it."
		_, err := unbill(ctx, twin.Billing, "WHMCS billed one purchase twice.")
		if left := activities.FailureOf(err); left != nil {
			outcome = "Kaitsu could not undo it: " + left.Detail
		} else if err != nil {
			return err
		}
	}
	report.Title = "Duplicate found: " + twin.Description
	report.Text = fmt.Sprintf("A write whose reply was lost took effect after the settle time, and made %s. %s", twin.Description, outcome)
	return openCase(ctx, report)
}
