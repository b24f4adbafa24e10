package api

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/auth"
)

const (
	// readBudget is shared by all of a request's reads, so that a vendor that hangs gives a 503 inside 10 s.
	readBudget = 7 * time.Second
	// recordBudget is for the database work that follows the reads, however long they took.
	recordBudget = 5 * time.Second
	// passwordBudget lets a burst of logins queue for hashing, and not be turned away.
	passwordBudget = 30 * time.Second
)

// call is one HTTP request, and what is known of its caller.
type call struct {
	echo.Context
	arrived time.Time
	// bearer is set by forBearer, and both by forUser.
	bearer auth.Bearer
	user   db.User
}

// handler answers a call. Its ctx ends with the readBudget, or when the caller hangs up.
type handler func(ctx context.Context, c *call) error

func (s *server) forAnyone(handle handler) echo.HandlerFunc {
	return func(c echo.Context) error {
		ctx, cancel := context.WithTimeout(c.Request().Context(), readBudget)
		defer cancel()
		return handle(ctx, &call{Context: c, arrived: time.Now()})
	}
}

// forBearer needs a valid access token, which costs no query.
func (s *server) forBearer(handle handler) echo.HandlerFunc {
	return s.forAnyone(func(ctx context.Context, c *call) (err error) {
		if c.bearer, err = s.sessions.Verify(bearerToken(c.Request())); err != nil {
			return errUnauthenticated
		}
		return handle(ctx, c)
	})
}

// forUser is forBearer with the user's row read.
func (s *server) forUser(handle handler) echo.HandlerFunc {
	return s.forBearer(func(ctx context.Context, c *call) (err error) {
		if c.user, err = s.Store.User(ctx, c.bearer.UserID); errors.Is(err, db.ErrNotFound) {
			return errUnauthenticated
		} else if err != nil {
			return err
		}
		return handle(ctx, c)
	})
}

// within returns a context with a budget of its own, in place of the readBudget.
func (c *call) within(budget time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeout(c.Request().Context(), budget)
}

// detached is within for work that must not be dropped half way when the caller hangs up.
func (c *call) detached(timeout time.Duration) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(c.Request().Context()), timeout)
}

func (c *call) language() language { return languageOf(c.Request()) }

func bearerToken(r *http.Request) string {
	if scheme, token, _ := strings.Cut(r.Header.Get(echo.HeaderAuthorization), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	return ""
}
