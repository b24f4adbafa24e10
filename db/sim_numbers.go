package db

import (
	"context"
	"errors"
	"slices"
	"time"

	"gorm.io/gorm"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// ErrSIMInUse means that a port-in number is in another open order.
var ErrSIMInUse = errors.New("the number is in another open order")

func (o *Order) noteSIMNumbers(numbers ordering.SIMNumbers, at time.Time) {
	if numbers != o.SIMNumbers {
		o.SIMNumbers = numbers
		o.SIMNumbersSince = new(at.UTC())
	}
}

// HadItsSIMFirst says which of two open orders with the same port-in number or card may go on.
func (o Order) HadItsSIMFirst(other Order) bool {
	if o.SIMNumbersSince.Equal(*other.SIMNumbersSince) {
		return o.ID < other.ID
	}
	return o.SIMNumbersSince.Before(*other.SIMNumbersSince)
}

// OpenOrdersWithSIM lists the open orders that have the port-in number or the card.
// Only what tells them apart is read: the id, number, round and SIM.
func (s *Store) OpenOrdersWithSIM(ctx context.Context, numbers ordering.SIMNumbers) ([]Order, error) {
	return openOrdersWithSIM(s.with(ctx), numbers)
}

// The numbers are sealed, so they are compared here and not in SQL. Open SIM orders are few.
func openOrdersWithSIM(tx *gorm.DB, numbers ordering.SIMNumbers) ([]Order, error) {
	orders, err := find[Order](openOrders(tx).Select("id", "number", "round", "sim_numbers", "sim_numbers_since").Where("LENGTH(sim_numbers) > 0"))
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(orders, func(order Order) bool { return order.SIMNumbers.Shared(numbers) == "" }), nil
}

// checkSIMsAreFree returns ErrSIMInUse if any customer has an order, open or being placed, for one of the checkout's numbers.
func checkSIMsAreFree(tx *gorm.DB, checkout *ordering.Checkout) error {
	wanted := checkout.SIMNumbers()
	if len(wanted) == 0 {
		return nil
	}
	// Holding this row until the request is stored puts all checkouts with such a number in single file.
	err := tx.Exec(`INSERT INTO leases (name, holder, expires_ms) VALUES ('sim-numbers', '', 0)
		ON CONFLICT (name) DO UPDATE SET expires_ms = 0`).Error
	if err != nil {
		return err
	}

	// A request's Orders are stored before it finishes, so looking in this order misses neither.
	requests, err := find[Request](tx.Where(inProgress).Where("kind = ?", OrderRequest))
	if err != nil {
		return err
	}
	var beingPlaced []ordering.SIMNumbers
	for _, request := range requests {
		beingPlaced = append(beingPlaced, request.Input.Checkout.SIMNumbers()...)
	}
	for _, numbers := range wanted {
		if slices.ContainsFunc(beingPlaced, func(other ordering.SIMNumbers) bool { return numbers.Shared(other) != "" }) {
			return ErrSIMInUse
		}
		open, err := openOrdersWithSIM(tx, numbers)
		if err != nil {
			return err
		}
		if len(open) > 0 {
			return ErrSIMInUse
		}
	}
	return nil
}
