package db

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

type orderItemRow struct {
	ID      string
	OrderID string
}

func (orderItemRow) TableName() string { return "order_items" }

type orderEvent struct {
	OrderID   string    `gorm:"primaryKey"`
	Version   int       `gorm:"primaryKey"`
	Snapshot  OrderView `gorm:"serializer:json"`
	CreatedAt time.Time
}

// Order returns the order with this 18-character id, or ErrNotFound.
func (s *Store) Order(ctx context.Context, id string) (Order, error) {
	return take[Order](s.with(ctx).Where("id = ?", id))
}

// OrdersOf returns a page of the orders that a user may see, newest first, and their total.
func (s *Store) OrdersOf(ctx context.Context, user User, limit, offset int) ([]Order, int, error) {
	orders, err := find[Order](ordersOf(s.with(ctx), user).Order("created_at DESC, id DESC").Limit(limit).Offset(offset))
	if err != nil {
		return nil, 0, err
	}
	if offset == 0 && len(orders) < limit {
		return orders, len(orders), nil
	}
	var total int64
	err = ordersOf(s.with(ctx), user).Count(&total).Error
	return orders, int(total), err
}

// ordersOf is Order.VisibleTo as a query.
func ordersOf(tx *gorm.DB, user User) *gorm.DB {
	if user.Flagged || user.AccountID == "" {
		return tx.Model(&Order{}).Where("placed_by = ?", user.ID)
	}
	// LENGTH keeps the planner from walking every staff-typed order by the index on placed_by.
	return tx.Model(&Order{}).Where("(placed_by = ? OR (account_id = ? AND LENGTH(placed_by) = 0))", user.ID, user.AccountID)
}

// OpenOrdersOf lists the ids of a user's orders that may still become a service.
func (s *Store) OpenOrdersOf(ctx context.Context, user User) (ids []string, err error) {
	final := []ordering.Status{ordering.StatusActivated, ordering.StatusCancelled}
	err = ordersOf(s.with(ctx), user).Where("status NOT IN ?", final).Order("id").Pluck("id", &ids).Error
	return ids, err
}

// OrdersAwaitingPaymentMethod lists the ids of a user's orders that are paused for a card.
func (s *Store) OrdersAwaitingPaymentMethod(ctx context.Context, user User) (ids []string, err error) {
	err = ordersOf(s.with(ctx), user).Where("status = ?", ordering.StatusAwaitingPaymentMethod).Pluck("id", &ids).Error
	return ids, err
}

// OrderChanges returns the views that an order has had since a version, oldest first.
// Old ones are pruned, so the first may be later than the next version.
func (s *Store) OrderChanges(ctx context.Context, id string, afterVersion int) ([]OrderView, error) {
	events, err := find[orderEvent](s.with(ctx).Where("order_id = ? AND version > ?", id, afterVersion).Order("version"))
	views := make([]OrderView, len(events))
	for i, event := range events {
		views[i] = event.Snapshot
	}
	return views, err
}

// OrdersOfItems maps those OrderItem ids that are or were stored to their Orders' ids.
func (s *Store) OrdersOfItems(ctx context.Context, itemIDs []string) (map[string]string, error) {
	rows, err := find[orderItemRow](s.with(ctx).Where("id IN ?", itemIDs))
	orders := make(map[string]string, len(rows))
	for _, row := range rows {
		orders[row.ID] = row.OrderID
	}
	return orders, err
}

// UpdateOrder changes an order under a lock, or returns ErrNotFound. If change returns an error
// nothing is stored. A change to the view extends the timeline and is announced on OrderTopic.
func (s *Store) UpdateOrder(ctx context.Context, id string, change func(*Order) error) (Order, error) {
	return s.changeOrder(ctx, id, false, change)
}

// PutOrder is UpdateOrder for an order that may be new: change then gets one with Version 0.
func (s *Store) PutOrder(ctx context.Context, id string, change func(*Order) error) (Order, error) {
	order, err := s.changeOrder(ctx, id, true, change)
	if errors.Is(err, errInsertedMeanwhile) {
		return s.UpdateOrder(ctx, id, change)
	}
	return order, err
}

var errInsertedMeanwhile = errors.New("another writer stored the order first")

func (s *Store) changeOrder(ctx context.Context, id string, create bool, change func(*Order) error) (order Order, err error) {
	err = s.announcing(ctx, func(tx *gorm.DB, announce func(Topic)) error {
		order, err = take[Order](tx.Clauses(forUpdate).Where("id = ?", id))
		isNew := create && errors.Is(err, ErrNotFound)
		if isNew {
			order = NewOrder(id, now())
		} else if err != nil {
			return err
		}

		viewBefore := order.fingerprint()
		itemsBefore := order.itemIDs()
		if err := change(&order); err != nil {
			return err
		}
		viewChanged := isNew || !bytes.Equal(viewBefore, order.fingerprint())
		if viewChanged {
			order.stamp(now())
		}
		if err := saveOrder(tx, &order, isNew); err != nil {
			return err
		}
		if !viewChanged {
			return nil
		}
		if !slices.Equal(itemsBefore, order.itemIDs()) {
			if err := indexItems(tx, order); err != nil {
				return err
			}
		}
		announce(OrderTopic(id))
		return tx.Create(&orderEvent{OrderID: id, Version: order.Version, Snapshot: order.OrderView}).Error
	})
	return order, err
}

func saveOrder(tx *gorm.DB, order *Order, isNew bool) error {
	if !isNew {
		return tx.Save(order).Error
	}
	inserted, err := insertNew(tx, order)
	if err != nil {
		return err
	}
	if !inserted {
		return errInsertedMeanwhile
	}
	return nil
}

func indexItems(tx *gorm.DB, order Order) error {
	if len(order.Items) == 0 {
		return nil
	}
	rows := make([]orderItemRow, len(order.Items))
	for i, item := range order.Items {
		rows[i] = orderItemRow{ID: item.ID, OrderID: order.ID}
	}
	return tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&rows).Error
}

// SameAs reports whether two views show the same.
func (v OrderView) SameAs(other OrderView) bool {
	return bytes.Equal(v.fingerprint(), other.fingerprint())
}

// fingerprint compares views by content, whatever zone the driver gave their times.
func (v OrderView) fingerprint() []byte {
	v.ScheduledAt = inUTC(v.ScheduledAt)
	v.StartsAt = inUTC(v.StartsAt)
	v.WithdrawnAt = inUTC(v.WithdrawnAt)
	if len(v.Items) == 0 {
		v.Items = nil
	}
	encoded, _ := json.Marshal(v) // plain data cannot fail to encode
	return encoded
}

func inUTC(at *time.Time) *time.Time {
	if at == nil {
		return nil
	}
	return new(at.UTC())
}

func (v OrderView) itemIDs() []string {
	ids := make([]string, len(v.Items))
	for i, item := range v.Items {
		ids[i] = item.ID
	}
	return ids
}
