package salesforce

// Salesforce keeps a deleted Order for 15 days, unless someone empties the Recycle Bin.

import (
	"context"
	"time"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// OrdersDeletedSince reads the Orders that went into the Recycle Bin since a time. Each reads as Cancelled.
func (c *Client) OrdersDeletedSince(ctx context.Context, at time.Time) ([]ordering.Order, error) {
	return c.deletedOrdersWhere(ctx, "LastModifiedDate >= "+since(at))
}

// DeletedOrder reads an Order from the Recycle Bin, or returns ErrNotFound.
func (c *Client) DeletedOrder(ctx context.Context, id string) (ordering.Order, error) {
	orders, err := c.deletedOrdersWhere(ctx, "Id = "+literal(id))
	if err != nil {
		return ordering.Order{}, byID(opReadOrders, err)
	}
	if len(orders) == 0 {
		return ordering.Order{}, notFound(opReadOrders)
	}
	return orders[0], nil
}

func (c *Client) deletedOrdersWhere(ctx context.Context, condition string) ([]ordering.Order, error) {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return nil, err
	}
	orders, _, err := c.queryOrders(ctx, queryAllPath, m, "IsDeleted = true AND "+condition)
	for i := range orders {
		orders[i].Review = ordering.ReviewCancelled
	}
	return orders, err
}
