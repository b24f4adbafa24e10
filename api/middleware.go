package api

import (
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/telemetry"
)

// observe gives each request its correlation id and default headers, and logs how it ended.
// The log has the route and not the URL, since a path or a query can hold anything.
func (s *server) observe(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		started := time.Now()
		id := correlation.OrNew(c.Request().Header.Get(correlation.Header))
		ctx := correlation.With(c.Request().Context(), id)
		c.SetRequest(c.Request().WithContext(ctx))
		telemetry.SetRoute(ctx, c.Path())

		header := c.Response().Header()
		header.Set(correlation.Header, id)
		header.Set(echo.HeaderCacheControl, "no-store")
		header.Set(echo.HeaderXContentTypeOptions, "nosniff")

		if err := next(c); err != nil {
			c.Error(err)
		}

		level := slog.LevelInfo
		if c.Path() == "/api/catalog" && c.Response().Status < http.StatusBadRequest {
			level = slog.LevelDebug // a line would cost more than the cached reply
		}
		s.Logger.LogAttrs(ctx, level, "request", slog.String("method", c.Request().Method), slog.String("route", c.Path()),
			slog.Int("status", c.Response().Status), slog.Int64("ms", time.Since(started).Milliseconds()))
		return nil
	}
}

func (s *server) recoverPanic(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) (err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
			}
		}()
		return next(c)
	}
}

// allowOrigins lets other sites' scripts call the API. It has no cookies, so no credentials are allowed.
func allowOrigins(origins []string) echo.MiddlewareFunc {
	return middleware.CORSWithConfig(middleware.CORSConfig{
		AllowOrigins: origins,
		AllowMethods: []string{http.MethodGet, http.MethodPost, http.MethodPatch},
		AllowHeaders: []string{
			echo.HeaderAuthorization, echo.HeaderContentType, "Accept-Language", "If-None-Match",
			headerIdempotencyKey, headerLastEventID, correlation.Header,
		},
		ExposeHeaders: []string{correlation.Header, echo.HeaderRetryAfter, "ETag"},
		MaxAge:        int(time.Hour.Seconds()),
	})
}
