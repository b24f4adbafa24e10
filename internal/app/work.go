package app

import (
	"context"
	"time"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/storefront"
	"github.com/kaitsu/kaitsu/internal/wait"
	"github.com/kaitsu/kaitsu/worker"
	"github.com/kaitsu/kaitsu/workflows"
)

const temporalRetryPause = time.Second

// work runs the worker until ctx ends. Temporal may come up after Kaitsu, or go away at any step of the start.
func (s *System) work(ctx context.Context, front *storefront.Storefront, ready func()) error {
	flows := workflows.New(s.Config.Waits)
	steps := activities.New(activities.Deps{
		Store: s.Store, Salesforce: s.Salesforce, WHMCS: s.WHMCS, Freebit: s.Freebit, Mailer: s.Mailer,
		Storefront: front, Auditor: s.auditor(), Reconciler: s.Starter, History: s.Starter, Notifier: s.Starter, Telemetry: s.Telemetry, Logger: s.Logger,
		Outages: s.outages, Waits: s.Config.Waits, Business: s.Config.Business,
	})
	var workUntilDone func(context.Context) error
	startWorker := func(context.Context) (err error) {
		workUntilDone, err = worker.Start(s.Temporal, s.Config.Service.TaskQueue, flows, steps)
		return err
	}

	if !s.keepTrying(ctx, s.Starter.CheckSearchAttributes) {
		return nil
	}
	if !s.keepTrying(ctx, startWorker) {
		return nil
	}
	// The Schedules come last. They can fail while the rest of Temporal works, and orders must not wait for them.
	if s.keepTrying(ctx, s.Starter.EnsureSchedules) {
		ready()
	}
	return workUntilDone(ctx)
}

// keepTrying reports whether a step of the worker's start succeeded before ctx ended.
func (s *System) keepTrying(ctx context.Context, step func(context.Context) error) bool {
	for {
		err := step(ctx)
		if err == nil {
			return true
		}
		s.Logger.WarnContext(ctx, "the worker waits for Temporal: is it up, and has `kaitsu migrate` run?", "error", err)
		if wait.For(ctx, temporalRetryPause) != nil {
			return false
		}
	}
}
