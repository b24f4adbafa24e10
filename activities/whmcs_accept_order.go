package activities

import (
	"context"
	"errors"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const kindAcceptOrder = "accept-order"

// AcceptOrder makes the pending WHMCS order and its services Active.
func (a *Activities) AcceptOrder(ctx context.Context, orderID string) error {
	record, err := a.openOrder(ctx, orderID)
	if err != nil {
		return err
	}
	key := writeKey{orderWriteID(record, kindAcceptOrder), orderID, clientWriter(record.WHMCSClientID)}
	_, err = a.acceptOrder().once(ctx, a, key, func(ctx context.Context) (intent[int], error) {
		next := intent[int]{Plan: record.WHMCSOrderID}
		current, err := a.openOrder(ctx, orderID)
		if err != nil {
			return next, err
		}
		if record.WHMCSOrderID == 0 || current.Round != record.Round || current.Undoing {
			return next, errOvertaken
		}
		if !current.CalledOff() {
			return next, nil
		}
		// A line that Freebit has opened must be billed, whatever staff have said since.
		activation, err := a.deps.Store.Write(ctx, orderWriteID(record, kindActivateSIM))
		if err == nil && activation.State != db.WriteDone {
			err = errOvertaken
		}
		return next, err
	})
	return err
}

func (a *Activities) acceptOrder() vendorWrite[int] {
	return a.movePendingOrder(kindAcceptOrder,
		func(ctx context.Context, id int) error {
			return a.deps.WHMCS.AcceptOrder(ctx, id, a.deps.Business.WHMCSMail)
		},
		func(order whmcs.Order) bool { return order.Status == whmcs.OrderActive })
}

// movePendingOrder is a write that takes an order out of Pending. WHMCS answers a repeat as it
// answers any order that is not Pending, so only the order's status tells which it was.
// arrived gets the zero Order if there is none.
func (a *Activities) movePendingOrder(kind string, move func(context.Context, int) error, arrived func(whmcs.Order) bool) vendorWrite[int] {
	find := func(ctx context.Context, id int) ([]effect, error) {
		order, err := a.deps.WHMCS.Order(ctx, id)
		if err := ignore(err, whmcs.ErrNotFound); err != nil || !arrived(order) {
			return nil, err
		}
		return []effect{{}}, nil
	}
	return vendorWrite[int]{
		kind: kind, settle: a.deps.Waits.SettleTime, find: find,
		send: func(ctx context.Context, id int) (effect, error) {
			err := move(ctx, id)
			if errors.Is(err, whmcs.ErrNotPending) {
				return orFound(ctx, id, find, err)
			}
			return effect{}, err
		},
	}
}
