package recovery

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// recoverCheckouts rebuilds the request that placed each Order, so that a repeat of it gets the first answer.
func (r *run) recoverCheckouts(ctx context.Context, orders []ordering.Order) error {
	// The keys of one checkout sort in the cart's order.
	slices.SortFunc(orders, func(a, b ordering.Order) int { return cmp.Compare(a.RequestKey, b.RequestKey) })
	byRequest := map[string][]ordering.Order{}
	for _, order := range orders {
		byRequest[order.RequestID()] = append(byRequest[order.RequestID()], order)
	}
	// Staff typed these.
	delete(byRequest, "")

	for _, placed := range byRequest {
		if err := r.recoverCheckout(ctx, placed); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) recoverCheckout(ctx context.Context, placed []ordering.Order) error {
	first := placed[0]
	var orderIDs []string
	for _, order := range placed {
		orderIDs = append(orderIDs, order.ID)
	}
	_, err := r.Store.Request(ctx, first.RequestID())
	if err == nil {
		return r.endCheckoutIfDeleted(ctx, first.RequestID(), orderIDs)
	}
	if !errors.Is(err, db.ErrNotFound) {
		return err
	}
	user, err := r.whoPlaced(ctx, first)
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	request := db.Request{
		ID: first.RequestID(), Kind: db.OrderRequest, UserID: user.ID, CorrelationID: correlation.OrNew(""), Begun: true,
		Status: db.RequestCompleted, CreatedAt: first.CreatedAt, FinishedAt: new(first.CreatedAt.UTC()),
		Result: db.RequestResult{OrderIDs: orderIDs},
	}
	return r.change(func() error { return r.Store.RestoreRequest(ctx, request) })
}

// endCheckoutIfDeleted is for a checkout that the backup may have caught under way. Its workflow
// would not find an Order that staff have deleted since, and would create it again.
func (r *run) endCheckoutIfDeleted(ctx context.Context, requestID string, orderIDs []string) error {
	if !slices.ContainsFunc(orderIDs, func(id string) bool { return r.deleted[id] }) {
		return nil
	}
	return r.change(func() error {
		_, err := r.Store.UpdateRequest(ctx, requestID, func(request *db.Request) {
			request.Status = db.RequestCompleted
			request.Result.OrderIDs = orderIDs
			request.ErrorCode = ""
		})
		return err
	})
}

// whoPlaced goes by the Order's Account only if its request does not say. Staff may have moved the Order since, or merged the Account.
func (r *run) whoPlaced(ctx context.Context, order ordering.Order) (db.User, error) {
	user, err := r.Store.UserOfLostRequest(ctx, order.RequestID())
	if errors.Is(err, db.ErrNotFound) {
		return r.userOfAccount(ctx, order.AccountID)
	}
	return user, err
}
