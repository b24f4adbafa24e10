package audit

// This stage starts from the WHMCS orders that bear Kaitsu's mark, and looks for Kaitsu's record of each.

import (
	"context"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func (s *step) checkMarkedOrders(ctx context.Context) (last bool, err error) {
	listed, err := db.ListedAfter[db.ListedOrder](ctx, s.Store, s.ID, s.Position.AfterID)
	if err != nil {
		return false, err
	}
	if len(listed) == 0 {
		return true, nil
	}
	s.Position.AfterID = listed[len(listed)-1].ID
	marked := slices.DeleteFunc(listed, func(order db.ListedOrder) bool { return order.Mark == "" || order.Cancelled })
	s.Position.Records += len(marked)

	records, err := s.Store.OrdersWithIDs(ctx, collect(marked, func(order db.ListedOrder) string { return order.Mark }))
	if err != nil {
		return false, err
	}
	known := collect(records, func(record db.Order) int { return record.WHMCSOrderID })
	unknown := slices.DeleteFunc(marked, func(order db.ListedOrder) bool { return slices.Contains(known, order.ID) })
	bills, err := s.listedBills(ctx, collect(unknown, func(order db.ListedOrder) int { return order.ID }))
	if err != nil {
		return false, err
	}
	for _, order := range unknown {
		if !bills[order.ID].stands() {
			continue
		}
		if err := s.checkUnknownOrder(ctx, order); err != nil {
			return false, err
		}
	}
	return false, nil
}

func (s *step) checkUnknownOrder(ctx context.Context, marked db.ListedOrder) error {
	// The record is read first: an undo that it shows as finished has then cancelled its WHMCS order.
	record, err := s.Store.Order(ctx, marked.Mark)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	if record.WHMCSOrderID == marked.ID || isBeingSettled(record) {
		return nil
	}
	if !record.IsBilled() {
		// After a restore, its workflow will take this order as its own. If that has stopped, it is listed already.
		isOpen, err := s.Workflows.HasOpenWorkflow(ctx, marked.Mark)
		if err != nil {
			return err
		}
		if isOpen {
			return nil
		}
	}
	bills, err := s.currentBills(ctx, marked.ClientID)
	if err != nil {
		return err
	}
	if !bills[marked.ID].stands() {
		return nil
	}
	if record.IsBilled() && bills[record.WHMCSOrderID].stands() {
		return s.raise(ctx, billedTwice(record, marked.ID))
	}
	if record.IsClosed() {
		// An operator has settled it outside Kaitsu.
		return nil
	}
	return s.raise(ctx, unknownBilling(marked, bills[marked.ID].renewal()))
}

// isBeingSettled reports whether a workflow is billing the order just now, or an operator has been asked about its billing already.
func isBeingSettled(record db.Order) bool {
	return record.IsBusy() || record.Undoing || record.ErrorCode == ordering.CodeOutcomeUnknown
}
