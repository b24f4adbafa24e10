package workflows

import (
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// PlaceOrder creates a checked cart's Orders in Salesforce, all or nothing, for staff to review.
func (w *Workflows) PlaceOrder(ctx workflow.Context, in RequestInput) (Progress, error) {
	return w.carryOut(ctx, in, func(ctx workflow.Context, r request) error {
		if err := writeFor(ctx, r, "Placing the order", act.CreateOrders); err != nil {
			return err
		}
		r.show(ctx, string(db.RequestCompleted), ordering.Failure{})
		if !sendsReceipt(ctx) {
			return nil
		}
		// CreateOrders has answered the customer, so the mail keeps nobody waiting.
		return r.deliver(ctx, act.SendNotice, mail.Message{Kind: mail.OrderReceived, Key: in.RequestID})
	})
}
