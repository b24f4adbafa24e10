package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/internal/storefront"
	"github.com/kaitsu/kaitsu/starter"
)

// Role is a part of Kaitsu that a process can run. Any number of processes may run each.
type Role string

// The roles.
const (
	RoleAPI      Role = "api"
	RoleWorker   Role = "worker"
	RoleListener Role = "listener"
)

// Roles lists every role.
func Roles() []Role { return []Role{RoleAPI, RoleWorker, RoleListener} }

// ServeOptions says what to serve, and where.
type ServeOptions struct {
	// Roles is nil for all of them.
	Roles []Role
	// Listener and OpsListener stand in for the configured addresses, if set.
	Listener, OpsListener net.Listener
}

func (o ServeOptions) has(role Role) bool { return o.Roles == nil || slices.Contains(o.Roles, role) }

const (
	readHeaderTimeout = 10 * time.Second
	// readTimeout is for a whole request. It ends once the body is read, so a stream is not cut short.
	readTimeout = 15 * time.Second
	idleTimeout = 2 * time.Minute
)

// Serve runs Kaitsu until ctx ends. It then shuts down in this order:
//
//  1. It reports itself unready, and serves on for the shutdown delay while load balancers notice.
//  2. It closes the public port, and answers the requests under way.
//  3. It stops the worker that they were waiting on, which lets vendor calls under way finish.
func Serve(ctx context.Context, cfg config.Config, logger *slog.Logger, options ServeOptions) (err error) {
	s, err := Open(ctx, cfg, logger)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if err := s.checkDatabase(ctx); err != nil {
		return err
	}
	front := storefront.New(s.Salesforce, cfg.Waits.CatalogTTL, cfg.Waits.EligibilityTTL, logger)
	front.Follow(s.Store)
	s.Telemetry.Gauges(s.gauges)

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	parts, ctx := errgroup.WithContext(ctx)
	parts.Go(func() error {
		s.warnOfMistakes(ctx)
		return nil
	})
	ready := newReadiness(s, ctx.Done())
	var listener *starter.Listener
	if options.has(RoleListener) && cfg.Salesforce.EventsEnabled {
		listener = starter.NewListener(s.Starter, s.Salesforce, s.Store, s.Telemetry, logger)
		ready.listener = listener
	}
	ready.workerStarting.Store(options.has(RoleWorker))

	working := ctx
	if options.has(RoleAPI) {
		serving := endingAfter(ctx, cfg.Service.ShutdownDelay)
		handler, err := s.publicHandler(front, ready, serving.Done())
		if err != nil {
			return err
		}
		var drained context.CancelFunc
		working, drained = context.WithCancel(context.WithoutCancel(ctx))
		parts.Go(func() error {
			defer drained()
			return s.serveHTTP(serving, cfg.Service.Addr, options.Listener, handler)
		})
	}
	if options.has(RoleWorker) {
		parts.Go(func() error { return s.work(working, front, func() { ready.workerStarting.Store(false) }) })
	}
	parts.Go(func() error { return s.watchAttention(ctx) })
	if listener != nil {
		parts.Go(func() error { return listener.Run(ctx) })
	}

	// The operator port closes last, so that /readyz can say "shutting down" and the drain be watched.
	watched, finished := context.WithCancel(context.WithoutCancel(ctx))
	opsEnded := make(chan error, 1)
	go func() {
		defer stop()
		opsEnded <- s.serveHTTP(watched, cfg.Service.OpsAddr, options.OpsListener, s.opsHandler(ready))
	}()
	<-ctx.Done()
	err = parts.Wait()
	finished()
	return errors.Join(err, <-opsEnded)
}

func (s *System) serveHTTP(ctx context.Context, address string, listener net.Listener, handler http.Handler) (err error) {
	if listener == nil {
		if listener, err = new(net.ListenConfig).Listen(ctx, "tcp", address); err != nil {
			return fmt.Errorf("listen: %w", err)
		}
	}
	// There is no write timeout because order streams stay open; they set their own deadlines.
	server := &http.Server{
		Handler: handler, ReadHeaderTimeout: readHeaderTimeout, ReadTimeout: readTimeout, IdleTimeout: idleTimeout,
		ErrorLog: slog.NewLogLogger(s.Logger.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	s.Logger.InfoContext(ctx, "listening", "address", listener.Addr().String())

	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), s.drainTimeout())
	defer cancel()
	if err := server.Shutdown(draining); err != nil {
		s.Logger.WarnContext(draining, "some connections were cut at shutdown", "error", err)
		return server.Close()
	}
	return nil
}
