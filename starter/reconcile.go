package starter

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const reconcileCursor = "reconciled-until"

// CatchUpOrders asks Salesforce, in one query, for what changed since the last reconcile and what
// is approved but not activated. It then reads the open orders that were in neither. The Reconcile workflow calls it.
func (s *Starter) CatchUpOrders(ctx context.Context) (report activities.CatchUp, err error) {
	firstStart, err := s.deps.Store.FirstStart(ctx)
	if err != nil {
		return report, err
	}
	since, err := s.ReconciledUntil(ctx)
	if err != nil {
		return report, err
	}

	// The overlap covers clocks that differ, and transactions that commit after their timestamp.
	readAt := time.Now()
	orders, err := s.deps.Salesforce.OrdersToReconcile(ctx, since.Add(-s.deps.Waits.ReconcileInterval/2), firstStart)
	errs := []error{err}
	for _, order := range orders {
		result, err := s.syncOrder(ctx, order, readAt, firstStart)
		errs = append(errs, err)
		switch result {
		case started:
			report.Started = append(report.Started, order.ID)
		case refreshed:
			report.Refreshed = append(report.Refreshed, order.ID)
		case nothingNew:
		}
	}
	if err := errors.Join(errs...); err != nil {
		return report, err
	}
	if err := s.deps.Store.SetCursor(ctx, reconcileCursor, []byte(readAt.UTC().Format(time.RFC3339Nano))); err != nil {
		return report, err
	}
	return report, s.refreshOtherOpenOrders(ctx, orders)
}

// refreshOtherOpenOrders finds deleted Orders, which no query for changes returns. A deleted
// Internet order that stayed open would keep its customer from ever ordering another.
func (s *Starter) refreshOtherOpenOrders(ctx context.Context, justRead []ordering.Order) error {
	open, err := s.deps.Store.OpenOrders(ctx)
	if err != nil {
		return err
	}
	read := make(map[string]bool, len(justRead))
	for _, order := range justRead {
		read[order.ID] = true
	}
	return s.refresh(ctx, slices.DeleteFunc(open, func(id string) bool { return read[id] }))
}

// ReconciledUntil is when the last whole reconcile read Salesforce, or else Kaitsu's first start.
func (s *Starter) ReconciledUntil(ctx context.Context) (time.Time, error) {
	stored, err := s.deps.Store.Cursor(ctx, reconcileCursor)
	if err != nil {
		return time.Time{}, err
	}
	if stored == nil {
		return s.deps.Store.FirstStart(ctx)
	}
	return time.Parse(time.RFC3339Nano, string(stored))
}
