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
		return intent[int]{Plan: record.WHMCSOrderID}, a.stillToBeAccepted(ctx, record)
	})
	return err
}

// stillToBeAccepted declines an order whose billing has been undone, or that has been called off in time.
func (a *Activities) stillToBeAccepted(ctx context.Context, record db.Order) error {
	current, err := a.openOrder(ctx, record.ID)
	if err != nil {
		return err
	}
	if !current.IsStillBilledAs(record) {
		return errOvertaken
	}
	if !current.CalledOff() {
		return nil
	}
	// A line that Freebit has opened must be billed, whatever staff have said since.
	activation, err := a.deps.Store.Write(ctx, orderWriteID(record, kindActivateSIM))
	if err != nil {
		return err
	}
	if activation.State != db.WriteDone {
		return errOvertaken
	}
	return nil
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
		if err := ignore(err, whmcs.ErrNotFound); err != nil {
			return nil, err
		}
		if !arrived(order) {
			return nil, nil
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
