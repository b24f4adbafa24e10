// Package homeline holds the rule that a customer has one Internet service, for checkout and fulfilment alike.
package homeline

import (
	"context"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// Existing returns the service that takes the customer's one place, or nil if none does.
// productIDs are the WHMCS products that are Internet services.
func Existing(ctx context.Context, store *db.Store, services []whmcs.Service, productIDs []int) (*whmcs.Service, error) {
	for _, service := range services {
		if !service.Status.Live() || !slices.Contains(productIDs, service.ProductID) {
			continue
		}
		if service.Status != whmcs.ServicePending {
			return &service, nil
		}
		// WHMCS may leave the services of an order that Kaitsu cancelled as Pending.
		cancelled, err := store.HasCancelledWHMCSOrder(ctx, service.OrderID)
		if err != nil {
			return nil, err
		}
		if !cancelled {
			return &service, nil
		}
	}
	return nil, nil
}
