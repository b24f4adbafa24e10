package activities

import (
	"context"
	"fmt"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// Salesforce, unlike the other vendors, has unique keys, so its creates need no journal.

// CreateOrders creates a checkout's Orders, all or nothing, stores them and completes the request.
func (a *Activities) CreateOrders(ctx context.Context, requestID string) ([]string, error) {
	request, err := a.beginRequest(ctx, requestID)
	if err != nil {
		return nil, err
	}
	if request.HasEnded() {
		return request.Result.OrderIDs, nil
	}
	checkout := *request.Input.Checkout
	eids := map[string]string{}
	options := map[string]map[string]string{}
	for i := range checkout.Orders {
		order := &checkout.Orders[i]
		order.RequestKey = fmt.Sprintf("%s.%02d", requestID, i+1)
		options[order.RequestKey] = order.Internet.Options()
		if order.SIM != nil {
			eids[order.RequestKey] = order.SIM.EID
		}
	}

	sentAt := time.Now()
	created, err := a.sendCheckout(ctx, request.UserID, checkout)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, order := range created {
		if _, err := a.deps.Store.PutOrder(ctx, order.ID, func(record *db.Order) error {
			record.PlacedOptions = options[order.RequestKey]
			record.Mirror(order, sentAt)
			record.PlacedBy = request.UserID
			record.EID = eids[order.RequestKey]
			record.Agreement = checkout.Agreement
			if !checkout.ForeignCurrency {
				record.Gateway = &checkout.Gateway
			}
			if order.PromoCode != "" {
				record.Promotion = checkout.Promotion
			}
			return nil
		}); err != nil {
			return nil, err
		}
		ids = append(ids, order.ID)
	}
	if err := a.deps.Store.ClearConcern(ctx, refusedRequestKey(request, db.User{})); err != nil {
		return nil, err
	}
	_, err = a.deps.Store.UpdateRequest(ctx, requestID, func(request *db.Request) {
		request.Status = db.RequestCompleted
		request.Result.OrderIDs = ids
		request.ErrorCode = ""
	})
	return ids, err
}

// CreateCancellation files a customer's cancellation request for staff, or amends their earlier one, and returns the record's id.
func (a *Activities) CreateCancellation(ctx context.Context, requestID string) (string, error) {
	request, user, err := a.beginUsersRequest(ctx, requestID)
	if err != nil {
		return "", err
	}
	if request.Status == db.RequestFailed {
		return "", errOvertaken
	}
	earlierKeys, replaced, err := a.earlierCancellations(ctx, request)
	if err != nil {
		return "", err
	}
	if replaced {
		return "", nil
	}
	return a.sendCancellation(ctx, earlierKeys, salesforce.Cancellation{
		Key: requestID, AccountID: user.AccountID, ServiceID: request.ServiceID,
		Month: request.Input.Cancellation.Month, Reason: request.Input.Cancellation.Reason,
	})
}

// earlierCancellations lists the ids of the requests that this one amends. replaced means that a later
// request has amended this one in turn, so a Reset that plays it again must not bring its month back.
func (a *Activities) earlierCancellations(ctx context.Context, request db.Request) (ids []string, replaced bool, err error) {
	cancellations, err := a.deps.Store.Cancellations(ctx, request.UserID)
	if err != nil {
		return nil, false, err
	}
	for _, other := range cancellations {
		if other.ServiceID != request.ServiceID || other.ID == request.ID {
			continue
		}
		if other.CreatedAt.After(request.CreatedAt) {
			return nil, true, nil
		}
		ids = append(ids, other.ID)
	}
	return ids, false, nil
}
