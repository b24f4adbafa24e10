package audit

// This stage looks for approved Orders that nothing is working on.

import (
	"context"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/wait"
)

// checkApprovedOrders needs one page, since only open Orders are read. Those from before Kaitsu's first start are not its own.
func (s *step) checkApprovedOrders(ctx context.Context) (last bool, err error) {
	firstStart, err := s.Store.FirstStart(ctx)
	if err != nil {
		return false, err
	}
	approved, err := s.Salesforce.OrdersToReconcile(ctx, time.Now(), firstStart)
	if err != nil {
		return false, err
	}
	s.Position.Records = len(approved)
	suspects, err := s.unattendedAmong(ctx, approved, firstStart)
	if err != nil {
		return false, err
	}
	if len(suspects) == 0 {
		return true, nil
	}

	// An Order that was approved a moment ago has its event still on the way.
	if err := wait.For(ctx, s.Waits.PollInterval); err != nil {
		return false, err
	}
	suspects, err = s.Salesforce.Orders(ctx, collect(suspects, func(order ordering.Order) string { return order.ID }))
	if err != nil {
		return false, err
	}
	suspects, err = s.unattendedAmong(ctx, suspects, firstStart)
	if err != nil {
		return false, err
	}
	return true, s.raise(ctx, collect(suspects, unattended)...)
}

func (s *step) unattendedAmong(ctx context.Context, orders []ordering.Order, firstStart time.Time) ([]ordering.Order, error) {
	var found []ordering.Order
	for _, order := range orders {
		if !awaitsKaitsu(order) || order.WasCreatedBefore(firstStart) {
			continue
		}
		hasWorkflow, err := s.Workflows.HasOpenWorkflow(ctx, order.ID)
		if err != nil {
			return nil, err
		}
		if hasWorkflow {
			continue
		}
		// Read after the workflow's status, so that an order which has just ended is not taken for forgotten.
		record, err := s.Store.Order(ctx, order.ID)
		if err := db.IgnoreNotFound(err); err != nil {
			return nil, err
		}
		if !needsNoWorkflow(record) {
			found = append(found, order)
		}
	}
	return found, nil
}

// awaitsKaitsu leaves out an Order that staff have billed or activated themselves.
func awaitsKaitsu(order ordering.Order) bool {
	return order.Review.Approved() && order.Activation != ordering.ActivationActivated && order.WHMCSOrderID == ""
}

// needsNoWorkflow reports whether the order has ended, or is on the attention list already.
func needsNoWorkflow(record db.Order) bool {
	return record.IsFinal() || record.IsFailed() || record.IsCancelledByOperatorAlone() || record.IsWithdrawnByCustomer()
}
