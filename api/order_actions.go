package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/starter"
)

// obstacle is why an order does not allow an action now.
type obstacle struct {
	reason wire.ActionReason
	why    text
}

var (
	notForThisOrder = obstacle{wire.ActionReasonNOTAPPLICABLE, text{
		"This cannot be done with this order.",
		"このお申し込みではご利用いただけません。",
	}}
	alreadyCancelled = obstacle{wire.ActionReasonNOTACTIVE, text{
		"This order is already cancelled.",
		"このお申し込みはキャンセル済みです。",
	}}
	billingHasBegun = obstacle{wire.ActionReasonNOTACTIVE, text{
		"This order was approved and its billing has begun, so it can no longer be changed here. If you do not want it, please contact support.",
		"このお申し込みは承認され、ご請求の手続きが始まっているため、ここでは変更できません。ご不要の場合はサポートへご連絡ください。",
	}}
	noCardYet = obstacle{wire.ActionReasonNOTACTIVE, text{
		"We have not sent your SIM card yet.",
		"SIMカードはまだ発送されていません。",
	}}
	alreadyDelivered = obstacle{wire.ActionReasonNOTACTIVE, text{
		"We know that your SIM card has arrived.",
		"SIMカードの受け取りは確認済みです。",
	}}
)

// The order's life decides whether an action is allowed. These put a "no" into words.

func whyNoWithdrawal(order db.Order) obstacle {
	if order.Status == ordering.StatusCancelled {
		return alreadyCancelled
	}
	return billingHasBegun
}

func whyNoDelivery(order db.Order) obstacle {
	switch {
	case order.IsDelivered():
		return alreadyDelivered
	case !order.Readiness.Hold(catalog.HoldDelivery).IsOpen():
		return notForThisOrder
	case order.MayWithdraw():
		return noCardYet
	default:
		return whyNoWithdrawal(order)
	}
}

func whyNoReservation(order db.Order) obstacle {
	if !order.Readiness.PortIn {
		return notForThisOrder
	}
	return whyNoWithdrawal(order)
}

func orderActionsOf(order db.Order, lang language) wire.OrderActions {
	action := func(allowed bool, whyNot obstacle) wire.Action {
		if allowed {
			return wire.Action{Available: true}
		}
		return wire.Action{Reason: whyNot.reason, Message: whyNot.why.in(lang)}
	}
	return wire.OrderActions{
		Withdraw:    action(order.MayWithdraw(), whyNoWithdrawal(order)),
		SIMReceived: action(order.MayConfirmDelivery(), whyNoDelivery(order)),
		UpdateMNP:   action(order.MayReplaceReservation(), whyNoReservation(order)),
	}
}

func (s *server) withdrawOrder(ctx context.Context, c *call) error {
	return s.actOnOrder(ctx, c, whyNoWithdrawal, func(order db.Order) (db.Order, error) {
		ctx, cancel := c.detached(recordBudget)
		defer cancel()
		return s.Starter.Withdraw(ctx, order.ID)
	})
}

func (s *server) confirmSIMReceived(ctx context.Context, c *call) error {
	return s.actOnOrder(ctx, c, whyNoDelivery, func(order db.Order) (db.Order, error) {
		return s.Starter.ConfirmDelivery(ctx, order.ID)
	})
}

func (s *server) updateMNP(ctx context.Context, c *call) error {
	body, problems, err := decode[wire.ReservationRequest](c.Request())
	if err != nil {
		return err
	}
	return s.actOnOrder(ctx, c, whyNoReservation, func(order db.Order) (db.Order, error) {
		dueOn := s.today()
		if order.ScheduledAt != nil {
			dueOn = max(dueOn, calendar.Of(order.ScheduledAt.In(s.Zone)))
		}
		reservation, err := ordering.ReadReservation(body.ReservationNumber, body.ExpiryDate, s.today(), dueOn)
		if err := allProblems(problems, err); err != nil {
			return order, err
		}
		return s.Starter.ReplaceReservation(ctx, order.ID, reservation)
	})
}

// actOnOrder changes the path's order, if it is the caller's, and answers with the result.
func (s *server) actOnOrder(ctx context.Context, c *call, whyNot func(db.Order) obstacle, change func(db.Order) (db.Order, error)) error {
	id, err := c.orderID()
	if err != nil {
		return err
	}
	order, err := s.ownOrder(ctx, c, id)
	if err != nil {
		return err
	}
	order, err = change(order)
	if errors.Is(err, starter.ErrNotAvailable) {
		return errActionNotAvailable.because(whyNot(order).why)
	}
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, orderOf(id, order.OrderView, c.language(), s.today()))
}
