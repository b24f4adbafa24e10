package db

import (
	"errors"

	"gorm.io/gorm"
)

// ErrTooManyOpenOrders means that a cart would take its user over the request's MaxOpenOrders.
var ErrTooManyOpenOrders = errors.New("the customer has too many open orders")

// checkOpenOrders counts the carts still being placed before the stored orders. A cart's Orders are
// stored before its request finishes, so looking in this order misses none.
func checkOpenOrders(tx *gorm.DB, request Request) error {
	if request.MaxOpenOrders == 0 || request.Input.Checkout == nil {
		return nil
	}
	placing, err := find[Request](requestsInProgress(tx, request.UserID))
	if err != nil {
		return err
	}
	var stored int64
	err = openOrders(tx).Where("placed_by = ?", request.UserID).Count(&stored).Error
	if err != nil {
		return err
	}

	open := int(stored)
	for _, cart := range append(placing, request) {
		if cart.Input.Checkout != nil {
			open += len(cart.Input.Checkout.Orders)
		}
	}
	if open > request.MaxOpenOrders {
		return ErrTooManyOpenOrders
	}
	return nil
}
