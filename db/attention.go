package db

import (
	"context"
	"time"

	"gorm.io/gorm"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// OrderFilter picks orders for operators. The zero value picks all.
type OrderFilter struct {
	Status    ordering.Status
	ErrorCode ordering.Code
	// StuckBefore picks the orders that need a person: failed, or busy or due since before this time.
	StuckBefore time.Time
	// Limit is the most to return; 0 is no limit.
	Limit int
}

// FindOrders lists orders, newest first.
func (s *Store) FindOrders(ctx context.Context, filter OrderFilter) ([]Order, error) {
	query := s.with(ctx).Where(&Order{OrderView: OrderView{Status: filter.Status, ErrorCode: filter.ErrorCode}})
	if !filter.StuckBefore.IsZero() {
		query = query.Where(s.heldUp(filter.StuckBefore).Or("status = ?", ordering.StatusFailed))
	}
	if filter.Limit > 0 {
		query = query.Limit(filter.Limit)
	}
	return find[Order](query.Order("created_at DESC"))
}

// heldUp is Order.DueSince as a condition. A workflow that cannot even begin on its day never marks its order busy.
func (s *Store) heldUp(before time.Time) *gorm.DB {
	return s.gorm.Where("busy_since < ?", before.UTC()).Or("status = ? AND scheduled_at < ?", ordering.StatusScheduled, before.UTC())
}

// OrdersUnderWay lists the ids of orders that should have an open workflow.
func (s *Store) OrdersUnderWay(ctx context.Context) (ids []string, err error) {
	err = s.with(ctx).Model(&Order{}).Where("status IN ? OR busy_since IS NOT NULL", underWay).Pluck("id", &ids).Error
	return ids, err
}

// OrdersPastInstallments lists orders whose installation fee should have stopped billing by now.
func (s *Store) OrdersPastInstallments(ctx context.Context) ([]Order, error) {
	return find[Order](s.with(ctx).Where("installments_end_at < ?", now()))
}

// Backlog counts what needs a person.
type Backlog struct {
	StuckOrders   int64
	FailedOrders  int64
	StuckRequests int64
}

// Backlog counts failed orders, and orders and requests that have been busy since before a time.
func (s *Store) Backlog(ctx context.Context, stuckBefore time.Time) (Backlog, error) {
	var backlog Backlog
	for count, query := range map[*int64]*gorm.DB{
		&backlog.StuckOrders:   s.with(ctx).Model(&Order{}).Where(s.heldUp(stuckBefore)),
		&backlog.FailedOrders:  s.with(ctx).Model(&Order{}).Where("status = ?", ordering.StatusFailed),
		&backlog.StuckRequests: s.with(ctx).Model(&Request{}).Where(inProgress).Where("(created_at < ? OR error_code <> '')", stuckBefore.UTC()),
	} {
		if err := query.Count(count).Error; err != nil {
			return Backlog{}, err
		}
	}
	return backlog, nil
}
