package audit

import (
	"context"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// checkForDeletedOrders finds a running service whose Order is gone. A deletion's event leads to a Case.
// But if that event is lost, no query for changes returns the Order.
func (s *step) checkForDeletedOrders(ctx context.Context) (last bool, err error) {
	records, err := s.Store.OrdersAfter(ctx, s.Position.AfterOrder)
	if err != nil {
		return false, err
	}
	if len(records) == 0 {
		return true, nil
	}
	s.Position.AfterOrder = records[len(records)-1].ID

	bills, err := s.listedBills(ctx, collect(records, func(record db.Order) int { return record.WHMCSOrderID }))
	if err != nil {
		return false, err
	}
	var running []db.Order
	for _, record := range records {
		// Staff have had a Case about one that is known to be withdrawn.
		if record.IsActivated() && !record.Review.Withdrawn() && bills[record.WHMCSOrderID].stands() {
			running = append(running, record)
		}
	}
	s.Position.Records += len(running)

	orders, err := s.Salesforce.Orders(ctx, collect(running, func(record db.Order) string { return record.ID }))
	if err != nil {
		return false, err
	}
	found := collect(orders, func(order ordering.Order) string { return order.ID })
	deleted := slices.DeleteFunc(running, func(record db.Order) bool { return slices.Contains(found, record.ID) })
	return false, s.raise(ctx, collect(deleted, orderDeleted)...)
}
