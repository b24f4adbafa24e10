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
	// Number is the order number that Salesforce gives.
	Number string
	// Customer picks those that the user placed, or that are on their Account.
	Customer *User
	// AccountID picks those on an Account, whoever placed them.
	AccountID string
	// StuckBefore picks the unfinished orders that need a person: failed, held up since before this time, or with a concern.
	StuckBefore time.Time
	// Limit is the most to return; 0 is no limit.
	Limit int
}

// FindOrders lists orders, newest first.
func (s *Store) FindOrders(ctx context.Context, filter OrderFilter) ([]Order, error) {
	query := s.with(ctx).Where(&Order{AccountID: filter.AccountID, OrderView: OrderView{Status: filter.Status, ErrorCode: filter.ErrorCode, Number: filter.Number}})
	if user := filter.Customer; user != nil {
		query = query.Where("(placed_by = ? OR (account_id = ? AND account_id <> ''))", user.ID, user.AccountID)
	}
	query = query.Order("created_at DESC")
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
	states, err := statesUnderWay(s.with(ctx))
	if err != nil {
		return nil, err
	}
	var ids []string
	if err := s.subjectsOfConcerns(ctx).Scan(&ids).Error; err != nil {
		return nil, err
	}
	for _, state := range states {
		if state.NeedsAPerson(filter.StuckBefore) {
			ids = append(ids, state.ID)
		}
	}
	slices.Sort(ids)

	var orders []Order
	for batch := range slices.Chunk(slices.Compact(ids), idsPerQuery) {
		found, err := find[Order](query.Session(&gorm.Session{}).Where("id IN ?", batch))
		if err != nil {
			return nil, err
		}
		orders = append(orders, slices.DeleteFunc(found, Order.Ended)...)
	}
	slices.SortFunc(orders, func(a, b Order) int { return b.CreatedAt.Compare(a.CreatedAt) })
	if filter.Limit > 0 {
		orders = orders[:min(len(orders), filter.Limit)]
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

// openOrders are those that Kaitsu may still fulfil. The statuses are listed so that the planner can use their index.
func openOrders(query *gorm.DB) *gorm.DB {
	open := slices.DeleteFunc(ordering.Statuses(), func(status ordering.Status) bool { return !status.Open() })
	return query.Model(&Order{}).Where("status IN ? AND NOT handled_elsewhere", open)
}

// OpenOrders lists the ids of the orders that Kaitsu may still fulfil.
func (s *Store) OpenOrders(ctx context.Context) (ids []string, err error) {
	err = openOrders(s.with(ctx)).Pluck("id", &ids).Error
	return ids, err
}

// noticeLookBack is how long after a change a missed notice is still looked for.
const noticeLookBack = 7 * 24 * time.Hour

// OrdersToWatch lists the orders of which there may be something to say: those under way, port-ins
// in review, and others that changed lately without being activated.
func (s *Store) OrdersToWatch(ctx context.Context) ([]Order, error) {
	return find[Order](s.with(ctx).Omit("items", "eid", "placed_options", "error_detail").
		Where("status IN ?", underWay).
		Or("status = ? AND readiness LIKE ?", ordering.StatusPendingReview, `%"portIn"%`).
		Or("status IN ? AND changed_at > ?", []ordering.Status{ordering.StatusPendingReview, ordering.StatusCancelled}, now().Add(-noticeLookBack)))
}

// OrdersPastInstallments lists orders whose installation fee should have stopped billing by now.
func (s *Store) OrdersPastInstallments(ctx context.Context) ([]Order, error) {
	return find[Order](s.with(ctx).Where("installments_end_at < ?", now()))
}
