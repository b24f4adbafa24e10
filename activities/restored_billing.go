package activities

// This file finds a WHMCS order that a restore has made Kaitsu forget. restored.go says why.

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// noteUnrecordedOrders marks an AddOrder as sent if the client has a WHMCS order for it that Kaitsu has no record of.
// services were read anyway, and WHMCS is asked for more only if they show such an order.
func (a *Activities) noteUnrecordedOrders(ctx context.Context, record db.Order, services []whmcs.Service, next *intent[billingPlan]) error {
	entry, err := a.deps.Store.Write(ctx, orderWriteID(record, kindAddOrder))
	if err != nil {
		return err
	}
	if entry.GivenUp {
		return nil
	}
	lost := next.Plan
	lost.MayDiffer = true
	suspects, err := a.unrecordedOrders(ctx, record, lost, services)
	if err != nil {
		return err
	}
	if len(suspects) == 0 {
		return nil
	}
	found, err := a.findOrders(ctx, lost)
	if err != nil {
		return err
	}

	var marked, lookalikes []string
	for _, order := range found {
		switch {
		case !slices.Contains(suspects, order.ID):
		case order.Lookalike:
			lookalikes = append(lookalikes, order.ID)
		default:
			marked = append(marked, order.ID)
		}
	}
	ours := marked
	if len(marked) == 0 && record.HasLostAttempts {
		// With no mark, only a person can tell the lost attempt's order from one that staff made.
		ours = lookalikes
		next.Blind = len(ours) > 0
		next.Plan.MayDiffer = len(ours) > 0
	}
	if len(ours) == 0 {
		return nil
	}
	next.Existing = slices.DeleteFunc(next.Existing, func(id string) bool { return slices.Contains(ours, id) })
	next.unrecordedSendAt = longAgo
	return a.changeOpenOrder(ctx, record.ID, (*db.Order).MarkLostAttempts)
}

// checkPromoTermsAreKnown stops an order if a restore has lost what its checkout said of the promo code.
// The code may take less off by now, and only a person can tell. Their retry accepts the terms that
// the stop has shown them, and those then count as agreed.
func (a *Activities) checkPromoTermsAreKnown(ctx context.Context, order ordering.Order, record db.Order, clientID int) error {
	if order.PromoCode == "" || order.RequestKey == "" || record.Promotion != nil {
		return nil
	}
	request, err := a.deps.Store.Request(ctx, order.RequestID())
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if !request.WasRebuilt() {
		return nil
	}
	_, current, err := a.promotions(ctx, order, record, clientID)
	if err != nil {
		return err
	}

	total := order.Charges(current).Total()
	terms := fmt.Sprintf("takes %s off, and the order renews at %s.", total.Discount, total.Renewal)
	wasShown := strings.Contains(record.ErrorDetail, terms)
	if !wasShown {
		return ordering.Fail(ordering.CodePromoCodeInvalid,
			"A restore has lost the discount that the customer was shown. Promo code %s now %s Retry if that is as it was.", order.PromoCode, terms)
	}
	if total.Discount == 0 {
		// There is nothing to agree to, and the next check says why.
		return nil
	}
	return a.changeOpenOrder(ctx, record.ID, func(record *db.Order) { record.Promotion = &current })
}

// causedByOwnBilling are the stops that an order brings on itself, once its billing or its line has been forgotten.
var causedByOwnBilling = []ordering.Code{ordering.CodeInternetServiceExists, ordering.CodePromoCodeInvalid, ordering.CodeSIMInUse}

// unlessOwnBillingIsWhy drops such a Failure if WHMCS has a live order with the Order's mark. AddOrder then takes that as its own.
func (a *Activities) unlessOwnBillingIsWhy(ctx context.Context, orderID string, clientID int, checkErr error) error {
	failure := asFailure(checkErr)
	if failure == nil || !slices.Contains(causedByOwnBilling, failure.Code) {
		return checkErr
	}
	found, err := a.findOrders(ctx, billingPlan{SFOrderID: orderID, Order: whmcs.NewOrder{ClientID: clientID}})
	if err != nil {
		return err
	}
	if slices.ContainsFunc(found, func(order effect) bool { return !order.Lookalike }) {
		return nil
	}
	return checkErr
}

// unrecordedOrders lists the ids of the live WHMCS orders that could be the plan's, are no older than its Order, and bill no order on record.
func (a *Activities) unrecordedOrders(ctx context.Context, record db.Order, plan billingPlan, services []whmcs.Service) ([]string, error) {
	// WHMCS may keep its dates in another time zone.
	firstDay := calendar.Of(record.CreatedAt).AddDays(-1)
	isLiveAndNew := func(service whmcs.Service) bool {
		isOlder := service.Registered != "" && service.Registered < firstDay
		return service.Status.Live() && !isOlder
	}
	var ids []string
	for id, ofOrder := range whmcs.ServicesByOrder(services) {
		couldBeOurs, _ := plan.couldHaveMade(whmcs.Order{}, ofOrder)
		if !couldBeOurs || !slices.ContainsFunc(ofOrder, isLiveAndNew) {
			continue
		}
		_, err := a.deps.Store.OrderBilledAs(ctx, id)
		if errors.Is(err, db.ErrNotFound) {
			ids = append(ids, strconv.Itoa(id))
		} else if err != nil {
			return nil, err
		}
	}
	return ids, nil
}
