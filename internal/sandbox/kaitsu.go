package sandbox

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/telemetry"
)

const (
	readyTimeout = 2 * time.Minute
	// listenerTimeout outlasts the lease of a listener that was killed.
	listenerTimeout = 20 * time.Second
)

// LogFile is where Kaitsu logs, which keeps the terminal quiet.
func (s *Sandbox) LogFile() string { return filepath.Join(s.Dir, "kaitsu.log") }

// startKaitsu does what kaitsu migrate and kaitsu serve do.
func (s *Sandbox) startKaitsu(ctx context.Context) error {
	s.Env = s.settings()
	s.TemporalUI = s.Env["KAITSU_TEMPORAL_UI_URL"]
	cfg, err := config.Load(s.Env)
	if err != nil {
		return err
	}
	logFile, err := os.OpenFile(s.LogFile(), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	s.onClose(logFile.Close)
	logger := telemetry.NewLogger(logFile, cfg.Service.LogLevel, cfg.Service.LogFormat)

	if err := app.Migrate(ctx, cfg, logger); err != nil {
		return fmt.Errorf("migrate: %w", err)
	}
	if s.options.NoApp {
		s.release(appService, opsService)
		return nil
	}

	// No load balancer stands in front of the sandbox's own Kaitsu, so Ctrl-C need not wait for one.
	cfg.Service.ShutdownDelay = 0
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	starting, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	ended := make(chan error, 1)
	options := app.ServeOptions{Listener: s.listeners[appService], OpsListener: s.listeners[opsService]}
	go func() {
		err := app.Serve(running, cfg, logger, options)
		if running.Err() == nil {
			failure := fmt.Errorf("kaitsu stopped: %w", cmp.Or(err, errors.New("it gave no reason")))
			giveUp(failure)
			s.fail(failure)
			err = nil // Close need not say it again
		}
		ended <- err
	}()
	s.onClose(func() error {
		stop()
		return <-ended
	})
	return s.awaitKaitsu(starting)
}

func (s *Sandbox) awaitKaitsu(ctx context.Context) error {
	ready, cancel := context.WithTimeout(ctx, readyTimeout)
	defer cancel()
	if err := drive.AwaitReady(ready, s.Ops); err != nil {
		return fmt.Errorf("%w (see %s)", err, s.LogFile())
	}
	if s.Env["SF_EVENTS_ENABLED"] != "true" || s.ofRealVendor("SF_") {
		return nil
	}

	// An approval that comes before the subscription would have to wait for the next reconcile. A
	// listener that cannot subscribe is no reason to stop: its settings may be wrong on purpose.
	listening, cancel := context.WithTimeout(ctx, listenerTimeout)
	defer cancel()
	_ = drive.Until(listening, func() error {
		if !slices.ContainsFunc(s.Simulators.Board.Calls(salesforcesim.TopicProvision), func(call sim.Call) bool { return call.Op == "subscribe" }) {
			return errors.New("not subscribed")
		}
		return nil
	})
	return context.Cause(ctx)
}
