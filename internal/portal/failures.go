package portal

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	"github.com/a-h/templ"

	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

func showNotFound(context.Context, *visit) error { return errNotFound }

// answerError is the one place where an error becomes a page.
func (v *visit) answerError(ctx context.Context, err error) {
	refused, isRefusal := errors.AsType[*refusalError](err)
	switch {
	case errors.Is(err, errSignedOut):
		v.session.forget()
		_ = v.redirect("/login?next=" + url.QueryEscape(v.here()))
	case errors.Is(err, errForeignForm):
		_ = v.showWith(http.StatusForbidden, v.frame().FormExpired(v.here()))
	case errors.Is(err, errNotFound), isRefusal && refused.Status == http.StatusNotFound:
		_ = v.showWith(http.StatusNotFound, v.frame().NotFound())
	case isRefusal:
		refused.passOnDelay(v.w)
		_ = v.showWith(refused.Status, v.frame().Refused(refused.Problem, v.here()))
	default:
		v.Logger.ErrorContext(ctx, "page failed", "route", v.r.Pattern, "error", err)
		_ = v.showWith(http.StatusInternalServerError, v.frame().Broken(correlation.ID(ctx), v.here()))
	}
}

// showRefused shows a form again, as typed, with what the API had against it. Any other error is returned.
func (v *visit) showRefused(err error, form *view.Form, again func(view.Page, *view.Form) templ.Component) error {
	refused, ok := errors.AsType[*refusalError](err)
	if !ok {
		return err
	}
	form.Refuse(refused.Problem)
	refused.passOnDelay(v.w)
	return v.showWith(refused.Status, again(v.frame(), form))
}

// partOf lets a page do without one part: a refusal is shown in that part's place.
func partOf[T any](value T, err error) (view.Part[T], error) {
	if refused, ok := errors.AsType[*refusalError](err); ok {
		return view.Part[T]{Trouble: refused.Detail}, nil
	}
	return view.Part[T]{Value: value}, err
}
