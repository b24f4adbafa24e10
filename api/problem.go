package api

import (
	"context"
	"errors"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/callcap"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/starter"
)

// statusCallerGone is nginx's status for a caller that hung up. Only logs and metrics see it.
const statusCallerGone = 499

// refusalError is an answer that a customer may read. Any other error is logged and hidden.
type refusalError struct {
	status int
	code   string
	// cause is finer than code, where one code has several. It only chooses the title.
	cause      string
	detail     text
	fields     input.Problems
	retryAfter time.Duration
}

func refusal(status int, code, english, japanese string) *refusalError {
	return &refusalError{status: status, code: code, detail: text{english, japanese}}
}

func (r *refusalError) Error() string { return r.code }

// on blames a field, so that a form can show the refusal there.
func (r refusalError) on(path string) *refusalError {
	return r.with(input.Problems{path: r.problem()})
}

func (r refusalError) problem() input.Problem {
	return input.Problem{Code: r.code, English: r.detail.english, Japanese: r.detail.japanese}
}

func (r refusalError) with(fields input.Problems) *refusalError {
	r.fields = fields
	return &r
}

func (r refusalError) because(detail text) *refusalError {
	r.detail = detail
	return &r
}

func (r refusalError) retryIn(wait time.Duration) *refusalError {
	r.retryAfter = max(wait, time.Second)
	return &r
}

// answerError is the one place where an error becomes a reply.
func (s *server) answerError(err error, c echo.Context) {
	ctx := c.Request().Context()
	if errors.Is(err, context.Canceled) && ctx.Err() != nil {
		if !c.Response().Committed {
			c.Response().WriteHeader(statusCallerGone)
		}
		return
	}
	refused := refusalFor(err)
	if refused == errInternal {
		s.Logger.ErrorContext(ctx, "request failed", "route", c.Path(), "error", err)
	} else if refused.status >= http.StatusInternalServerError {
		s.Logger.WarnContext(ctx, "request could not be served", "route", c.Path(), "error", err)
	}
	if c.Response().Committed {
		return
	}

	lang, header := languageOf(c.Request()), c.Response().Header()
	header.Set(echo.HeaderContentType, "application/problem+json")
	header.Set("Content-Language", lang)
	if refused.retryAfter > 0 {
		header.Set(echo.HeaderRetryAfter, strconv.Itoa(int(math.Ceil(refused.retryAfter.Seconds()))))
	}
	if refused.status == http.StatusUnauthorized {
		header.Set(echo.HeaderWWWAuthenticate, "Bearer")
	}
	// This fails only if the caller has gone.
	_ = c.JSON(refused.status, wire.Problem{
		Type: "urn:kaitsu:problem:" + refused.code, Status: refused.status, Code: refused.code,
		Title: refused.title().in(lang), Detail: refused.detail.in(lang),
		Fields: refused.fields.Messages(lang), CorrelationID: correlation.ID(ctx),
	})
}

func refusalFor(err error) *refusalError {
	if refused, ok := errors.AsType[*refusalError](err); ok {
		return refused
	}
	if problems, ok := errors.AsType[input.Problems](err); ok {
		return errValidation.with(problems)
	}
	if cartFault, ok := errors.AsType[*ordering.Refusal](err); ok {
		return cartRefusal(cartFault)
	}
	if errors.Is(err, callcap.ErrOwnCalls) {
		return errTooManyRequests
	}
	if vendorErr, ok := errors.AsType[*upstream.Error](err); ok {
		if vendorErr.Kind == upstream.Refused {
			return errRequestFailed
		}
		return errTryAgainLater.retryIn(max(vendorErr.RetryAfter, errTryAgainLater.retryAfter))
	}
	switch {
	case errors.Is(err, starter.ErrUnavailable), db.IsUnreachable(err), errors.Is(err, context.DeadlineExceeded):
		return errTryAgainLater
	case errors.Is(err, db.ErrLoginChanged):
		return errUnauthenticated
	case errors.Is(err, echo.ErrNotFound):
		return errNotFound
	case errors.Is(err, echo.ErrMethodNotAllowed):
		return errMethodNotAllowed
	default:
		return errInternal
	}
}

func cartRefusal(fault *ordering.Refusal) *refusalError {
	status := http.StatusUnprocessableEntity
	if fault.Code == ordering.CodeInternetServiceExists {
		status = errInternetExists.status
	}
	refused := refusal(status, string(fault.Code), fault.Problem.English, fault.Problem.Japanese).on(fault.Path)
	refused.cause = fault.Problem.Code
	return refused
}

// refuseIf turns one expected error into its refusal, and passes any other on.
func refuseIf(err, expected error, refused *refusalError) error {
	if errors.Is(err, expected) {
		return refused
	}
	return err
}
