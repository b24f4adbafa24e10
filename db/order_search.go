package db

import (
	"context"
	"slices"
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
	query := s.with(ctx).Where(&Order{OrderView: OrderView{Status: filter.Status, ErrorCode: filter.ErrorCode}}).Order("created_at DESC")
	if !filter.StuckBefore.IsZero() {
		return s.findStuckOrders(ctx, query, filter)
	}
	if filter.Limit > 0 {
		query = query.Limit(filter.Limit)
	}
	return find[Order](query)
}

// idsPerQuery is well under both databases' limits on parameters.
const idsPerQuery = 500

// findStuckOrders lets Order.NeedsAPerson choose among the orders under way, and reads only those in full.
func (s *Store) findStuckOrders(ctx context.Context, query *gorm.DB, filter OrderFilter) ([]Order, error) {
	states, err := statesUnderWay(query)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, state := range states {
		if state.NeedsAPerson(filter.StuckBefore) {
			ids = append(ids, state.ID)
		}
	}
	if filter.Limit > 0 {
		ids = ids[:min(len(ids), filter.Limit)]
	}

	var orders []Order
	for batch := range slices.Chunk(ids, idsPerQuery) {
		found, err := find[Order](s.with(ctx).Where("id IN ?", batch).Order("created_at DESC"))
		if err != nil {
			return nil, err
		}
		orders = append(orders, found...)
	}
	return orders, nil
}

// statesUnderWay reads the orders that are under way, without the large columns that order_life.go does not need.
func statesUnderWay(query *gorm.DB) ([]Order, error) {
	return find[Order](ordersUnderWay(query).Omit("items", "timeline", "eid", "placed_options", "error_detail"))
}

func ordersUnderWay(query *gorm.DB) *gorm.DB {
	return query.Model(&Order{}).Where("(status IN ? OR busy_since IS NOT NULL)", underWay)
}

// OrdersUnderWay lists the ids of orders that should have an open workflow.
func (s *Store) OrdersUnderWay(ctx context.Context) (ids []string, err error) {
	err = ordersUnderWay(s.with(ctx)).Pluck("id", &ids).Error
	return ids, err
}

// OrdersPastInstallments lists orders whose installation fee should have stopped billing by now.
func (s *Store) OrdersPastInstallments(ctx context.Context) ([]Order, error) {
	return find[Order](s.with(ctx).Where("installments_end_at < ?", now()))
}
