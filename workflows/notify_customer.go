package workflows

import (
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/internal/mail"
)

// NotifyCustomer sends one notice about an order, unless it has become untrue by the time that
// the mail server takes mail. outline gives only the notice's Kind, Key and OrderID.
func (w *Workflows) NotifyCustomer(ctx workflow.Context, outline mail.Message) (Progress, error) {
	d := &display{}
	err := d.deliver(withEndlessRetries(ctx, w.waits), act.SendNotice, outline)
	return d.progress, err
}
