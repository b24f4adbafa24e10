package portal

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strconv"

	"github.com/a-h/templ"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// action is something done to a subscription: confirmed on a page, then sent, then followed.
type action struct {
	state        func(apiclient.Actions) apiclient.Action
	confirmation func(view.Page, *view.Form, apiclient.Subscription) templ.Component
	send         func(ctx context.Context, v *visit, id int, key string) (*http.Response, error)
}

// actions are by the last part of their path.
var actions = map[string]action{
	"topup": {
		state:        func(a apiclient.Actions) apiclient.Action { return a.TopUp },
		confirmation: view.Page.ConfirmTopUp,
		send: func(ctx context.Context, v *visit, id int, key string) (*http.Response, error) {
			choice := v.r.URL.Query().Get("choice")
			request := apiclient.TopUpRequest{PackageCode: choice}
			if amount, err := strconv.Atoi(choice); err == nil {
				request = apiclient.TopUpRequest{Amount: &amount}
			}
			if shown, err := strconv.Atoi(v.form().Get("expectedTotal")); err == nil {
				request.ExpectedTotal = &shown
			}
			return v.api.TopUp(ctx, id, &apiclient.TopUpParams{IdempotencyKey: key}, request)
		},
	},
	"reissue": {
		state:        func(a apiclient.Actions) apiclient.Action { return a.ReissueESIM },
		confirmation: view.Page.Reissue,
		send: func(ctx context.Context, v *visit, id int, key string) (*http.Response, error) {
			form := v.form()
			request := apiclient.ReissueRequest{Reason: form.Get("reason"), EID: form.Get("eid"), Password: form.Get("password"), Code: form.Get("code")}
			return v.api.ReissueESIM(ctx, id, &apiclient.ReissueESIMParams{IdempotencyKey: key}, request)
		},
	},
	"cancellation": {
		state:        func(a apiclient.Actions) apiclient.Action { return a.Cancellation },
		confirmation: view.Page.ConfirmCancellation,
		send: func(ctx context.Context, v *visit, id int, key string) (*http.Response, error) {
			form := v.form()
			request := apiclient.CancellationRequest{Month: form.Get("month"), Reason: form.Get("reason")}
			return v.api.RequestCancellation(ctx, id, &apiclient.RequestCancellationParams{IdempotencyKey: key}, request)
		},
	},
}

func (a action) confirm(ctx context.Context, v *visit) error {
	sub, err := v.subscription(ctx)
	if err != nil {
		return err
	}
	if !a.state(sub.Actions).Available {
		return v.redirect(view.SubscriptionPath(sub.ID))
	}
	form := v.form()
	// The script that switches language asks for the step that it is on, and fills in what was typed before.
	if v.r.Header.Get("Form-Step") == "code" {
		form = view.NewForm(url.Values{"code": {""}})
	}
	return v.show(a.confirmation(v.frame(), form, sub))
}

func (a action) carryOut(ctx context.Context, v *visit) error {
	id, err := v.number()
	if err != nil {
		return err
	}
	progress, refused := read[apiclient.Progress](a.send(ctx, v, id, v.r.URL.Query().Get("key")))
	if underWay, ok := errors.AsType[*underWayError](refused); ok {
		progress, refused = underWay.Progress, nil
	}
	switch {
	case refused == nil:
		return v.redirect(view.RequestPath(progress.RequestID, id))
	case refusedAs(refused, "IDEMPOTENCY_KEY_REUSED"):
		return v.redirectWith(view.AlreadyRequested, view.SubscriptionPath(id))
	}
	sub, err := v.subscription(ctx)
	if err != nil {
		return err
	}
	if refusedAs(refused, "MOVE_CODE_REQUIRED") {
		v.r.PostForm.Set("code", "") // the form's next step, and no fault of the customer's
		return v.show(a.confirmation(v.frame(), v.form(), sub))
	}
	return v.showRefused(refused, v.form(), func(p view.Page, form *view.Form) templ.Component { return a.confirmation(p, form, sub) })
}

// showRequest follows a slow checkout or an action, and then shows how it ended.
func showRequest(ctx context.Context, v *visit) error {
	progress, err := read[apiclient.Progress](v.api.GetRequest(ctx, v.r.PathValue("id")))
	if err != nil {
		return err
	}
	if len(progress.Orders) > 0 {
		return v.showPlaced(progress.Orders)
	}
	subscriptionID, _ := strconv.Atoi(v.r.URL.Query().Get("subscription")) // only for the way back
	return v.show(v.frame().Request(progress, subscriptionID))
}
