package activities

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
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
	_, err = a.acceptOrder(record.WHMCSClientID).once(ctx, a, key, func(ctx context.Context) (intent[int], error) {
		return intent[int]{Plan: record.WHMCSOrderID}, a.stillToBeAccepted(ctx, record)
	})
	if upstream.IsUnconfirmed(err) {
		return a.explainRefusedAcceptance(ctx, record, err)
	}
	return err
}

// explainRefusedAcceptance tells a plain refusal from one that came half way. WHMCS runs the services'
// modules one by one, and cancelling the order would not take back what the earlier ones have set up.
func (a *Activities) explainRefusedAcceptance(ctx context.Context, record db.Order, refusal error) error {
	services, err := a.deps.WHMCS.Services(ctx, record.WHMCSClientID)
	if err != nil {
		return err
	}
	var setUp, left []string
	for _, service := range whmcs.ServicesByOrder(services)[record.WHMCSOrderID] {
		name := fmt.Sprintf("service %d (%s)", service.ID, service.Name)
		if service.Status == whmcs.ServiceActive {
			setUp = append(setUp, name)
		} else {
			left = append(left, name)
		}
	}
	if len(setUp) == 0 {
		return refusal
	}
	state := fmt.Sprintf("WHMCS order %d is still Pending. WHMCS has set up %s", record.WHMCSOrderID, strings.Join(setUp, ", "))
	if len(left) > 0 {
		state += ", but not " + strings.Join(left, ", ")
	}
	return refusedAs(ordering.CodeSetupIncomplete, state, refusal)
}

// stillToBeAccepted declines an order whose billing has been undone or raised, or that has been called off in time.
func (a *Activities) stillToBeAccepted(ctx context.Context, record db.Order) error {
	current, err := a.openOrder(ctx, record.ID)
	if err != nil {
		return err
	}
	if !current.IsStillBilledAs(record) {
		return errOvertaken
	}
	// A line that Freebit has opened must be billed, whatever staff have said or changed since.
	activation, err := a.deps.Store.Write(ctx, orderWriteID(record, kindActivateSIM))
	if err != nil {
		return err
	}
	if activation.State == db.WriteDone {
		return nil
	}
	if current.CalledOff() {
		return errOvertaken
	}
	return a.checkBillAgain(ctx, record)
}

func (a *Activities) acceptOrder(clientID int) vendorWrite[int] {
	return a.movePendingOrder(kindAcceptOrder, clientID,
		func(ctx context.Context, id int) error {
			return a.deps.WHMCS.AcceptOrder(ctx, id, a.deps.Business.WHMCSMail)
		},
		func(order whmcs.Order) bool { return order.Status == whmcs.OrderActive })
}

// movePendingOrder is a write that takes an order out of Pending. WHMCS answers a repeat as it
// answers any order that is not Pending, so only the order's status tells which it was.
// arrived gets the zero Order if there is none.
func (a *Activities) movePendingOrder(kind string, clientID int, move func(context.Context, int) error, arrived func(whmcs.Order) bool) vendorWrite[int] {
	find := func(ctx context.Context, id int) ([]effect, error) {
		order, err := a.deps.WHMCS.ClientOrder(ctx, clientID, id)
		if err := errs.Ignore(err, whmcs.ErrNotFound); err != nil {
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
