package api

import (
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/auth"
	"github.com/kaitsu/kaitsu/internal/callcap"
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
	return func(c echo.Context) error { return serve(&call{Context: c}, "", handle) }
}

// forBearer needs the access token of a session that is alive, which costs one query.
func (s *server) forBearer(handle handler) echo.HandlerFunc {
	whileAlive := func(ctx context.Context, c *call) error {
		if err := s.checkSession(ctx, c); err != nil {
			return err
		}
		if s.cfg.RateLimits && !s.userLimits.allow(c.bearer.UserID) {
			return errTooManyRequests
		}
		return handle(ctx, c)
	}
	return func(c echo.Context) error {
		bearer, err := s.sessions.Verify(bearerToken(c.Request()))
		if err != nil {
			return errUnauthenticated
		}
		limitedUserID := ""
		if s.cfg.RateLimits {
			limitedUserID = bearer.UserID
		}
		return serve(&call{Context: c, bearer: bearer}, limitedUserID, whileAlive)
	}
}

// forUser is forBearer with the user's row read.
func (s *server) forUser(handle handler) echo.HandlerFunc {
	return s.forBearer(func(ctx context.Context, c *call) error {
		user, err := s.Store.User(ctx, c.bearer.UserID)
		if err != nil {
			return refuseIf(err, db.ErrNotFound, errUnauthenticated)
		}
		c.user = user
		return handle(ctx, c)
	})
}

// serve runs a handler within the readBudget. Its vendor calls queue behind those of the same limited user.
func serve(c *call, limitedUserID string, handle handler) error {
	c.arrived = time.Now()
	c.SetRequest(c.Request().WithContext(callcap.ForPage(c.Request().Context(), limitedUserID)))
	ctx, cancel := c.within(readBudget)
	defer cancel()
	return handle(ctx, c)
}

// checkSession refuses a caller whose session has ended. A route that waits for a vendor before it
// acts asks again afterwards, since the owner may have reset the password in those seconds.
func (s *server) checkSession(ctx context.Context, c *call) error {
	return refuseIf(s.sessions.CheckAlive(ctx, c.bearer), auth.ErrInvalidToken, errUnauthenticated)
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
