package activities

import (
	"context"
	"slices"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func (a *Activities) addOrder() vendorWrite[billingPlan] {
	return vendorWrite[billingPlan]{
		kind: kindAddOrder, settle: a.deps.Waits.SettleTime, find: a.findOrders, fromResolution: a.orderFromResolution, twin: a.twinOrder,
		send: func(ctx context.Context, plan billingPlan) (effect, error) {
			placed, err := a.deps.WHMCS.AddOrder(ctx, plan.Order)
			return effect{ID: strconv.Itoa(placed.OrderID), InvoiceID: placed.InvoiceID}, err
		},
	}
}

// findOrders lists the client's live orders that this plan could have made, oldest first.
func (a *Activities) findOrders(ctx context.Context, plan billingPlan) ([]effect, error) {
	orders, servicesByOrder, err := a.deps.WHMCS.OrdersAndServices(ctx, plan.Order.ClientID)
	if err != nil {
		return nil, err
	}
	var found []effect
	for _, order := range orders {
		services := servicesByOrder[order.ID]
		ours, marked := plan.couldHaveMade(order, services)
		if !ours || isCalledOff(order) {
			continue
		}
		if order.Unlisted {
			order.InvoiceID, err = a.deps.WHMCS.FirstInvoiceID(ctx, services[0])
			if err != nil {
				return nil, err
			}
		}
		found = append(found, effect{ID: strconv.Itoa(order.ID), InvoiceID: order.InvoiceID, Lookalike: !marked})
	}
	return found, nil
}

func isCalledOff(order whmcs.Order) bool {
	return order.Status == whmcs.OrderCancelled || order.Status == whmcs.OrderFraud
}

// couldHaveMade goes by the Order's id in the notes or a custom field. WHMCS may keep neither,
// so an order with no mark at all is matched by its products.
func (plan billingPlan) couldHaveMade(order whmcs.Order, services []whmcs.Service) (ours, marked bool) {
	if named, marked := whmcs.MarkedFor(plan.SFOrderID, order, services); marked {
		return named, true
	}
	if plan.MayDiffer {
		return true, false
	}
	var have, want []int
	for _, service := range services {
		have = append(have, service.ProductID)
	}
	for _, unit := range plan.Order.Lines {
		want = append(want, unit.ProductID)
	}
	slices.Sort(have)
	slices.Sort(want)
	return slices.Equal(have, want), false
}

func (a *Activities) orderFromResolution(ctx context.Context, plan billingPlan, word ordering.Resolution) (effect, error) {
	if word.WHMCSOrderID == 0 {
		return effect{}, ordering.Fail(ordering.CodeOutcomeUnknown, "resolve needs the whmcsOrderId of the order that AddOrder made")
	}
	order, err := a.deps.WHMCS.Order(ctx, word.WHMCSOrderID)
	if err != nil {
		return effect{}, err
	}
	if order.ClientID != plan.Order.ClientID {
		return effect{}, ordering.Fail(ordering.CodeOutcomeUnknown, "WHMCS order %d is not client %d's", order.ID, plan.Order.ClientID)
	}
	return effect{ID: strconv.Itoa(order.ID), InvoiceID: order.InvoiceID}, nil
}

func (a *Activities) twinOrder(ctx context.Context, plan billingPlan, twin effect) (Twin, error) {
	id, err := strconv.Atoi(twin.ID)
	if err != nil {
		return Twin{}, err
	}
	order, err := a.deps.WHMCS.Order(ctx, id)
	if err := errs.Ignore(err, whmcs.ErrNotFound); err != nil {
		return Twin{}, err
	}
	found := Twin{Description: "WHMCS order " + twin.ID}
	if order.Status == whmcs.OrderPending {
		found.Billing = Billing{ClientID: plan.Order.ClientID, WHMCSOrderID: id, InvoiceID: order.InvoiceID}
	}
	return found, nil
}
