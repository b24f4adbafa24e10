package portal

import (
	"context"
	"net/http"

	"github.com/a-h/templ"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// orderAction is something done to an order: confirmed on a page, then sent.
type orderAction struct {
	state        func(apiclient.OrderActions) apiclient.Action
	confirmation func(view.Page, *view.Form, apiclient.Order) templ.Component
	send         func(ctx context.Context, v *visit, id string) (*http.Response, error)
	done         view.Notice
}

// orderActions are by the last part of their path.
var orderActions = map[string]orderAction{
	"withdraw": {
		state:        func(a apiclient.OrderActions) apiclient.Action { return a.Withdraw },
		confirmation: view.Page.ConfirmWithdrawal,
		send: func(ctx context.Context, v *visit, id string) (*http.Response, error) {
			return v.api.WithdrawOrder(ctx, id)
		},
	},
	"sim-received": {
		state:        func(a apiclient.OrderActions) apiclient.Action { return a.SIMReceived },
		confirmation: view.Page.ConfirmSIMReceived,
		send: func(ctx context.Context, v *visit, id string) (*http.Response, error) {
			return v.api.ConfirmSIMReceived(ctx, id)
		},
	},
	"mnp": {
		state:        func(a apiclient.OrderActions) apiclient.Action { return a.UpdateMNP },
		confirmation: view.Page.ReplaceReservation,
		send: func(ctx context.Context, v *visit, id string) (*http.Response, error) {
			form := v.form()
			request := apiclient.ReservationRequest{ReservationNumber: form.Get("reservationNumber"), ExpiryDate: form.Get("expiryDate")}
			return v.api.UpdateMNP(ctx, id, request)
		},
		done: view.ReservationSaved,
	},
}

func (a orderAction) confirm(ctx context.Context, v *visit) error {
	order, err := read[apiclient.Order](v.api.GetOrder(ctx, v.r.PathValue("id")))
	if err != nil {
		return err
	}
	if !a.state(order.Actions).Available {
		return v.redirect(view.OrderPath(order.SFOrderID))
	}
	return v.show(a.confirmation(v.frame(), v.form(), order))
}

func (a orderAction) carryOut(ctx context.Context, v *visit) error {
	id := v.r.PathValue("id")
	order, refused := read[apiclient.Order](a.send(ctx, v, id))
	if refused == nil {
		return v.redirectWith(a.done, view.OrderPath(order.SFOrderID))
	}
	order, err := read[apiclient.Order](v.api.GetOrder(ctx, id))
	if err != nil {
		return err
	}
	return v.showRefused(refused, v.form(), func(p view.Page, form *view.Form) templ.Component { return a.confirmation(p, form, order) })
}
