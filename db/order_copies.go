package db

import (
	"cmp"
	"context"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// WithOriginal fills in an Order's CopiedFrom if it bears a WHMCS id that Kaitsu made for another
// Order. Salesforce's Clone button copies that id, and it would pass for staff's own billing.
func (s *Store) WithOriginal(ctx context.Context, seen ordering.Order) (ordering.Order, error) {
	whmcsOrderID := seen.NamedWHMCSOrder()
	if whmcsOrderID == 0 {
		return seen, nil
	}
	original, err := take[Order](s.with(ctx).Select("id", "number").Where("whmcs_order_id = ? AND id <> ?", whmcsOrderID, seen.ID))
	if err != nil {
		return seen, IgnoreNotFound(err)
	}
	seen.CopiedFrom = cmp.Or(original.Number, original.ID)
	return seen, nil
}
