// Package worker registers Kaitsu's workflows and activities, and runs them.
package worker

import (
	"context"
	"fmt"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/worker"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/workflows"
)

// cachedWorkflows is room for those that are busy. The SDK's 10,000 would also keep in memory every
// order that waits for weeks, though one short replay brings such an order back.
const cachedWorkflows = 256

// pollers keeps a poll waiting for most tasks. One that finds none is first written to Temporal's database.
const pollers = 8

// RegisterWorkflows registers every workflow with a worker, a replayer or a test environment.
func RegisterWorkflows(registry interface{ RegisterWorkflow(any) }, w *workflows.Workflows) {
	registry.RegisterWorkflow(w.Signup)
	registry.RegisterWorkflow(w.PlaceOrder)
	registry.RegisterWorkflow(w.FulfillOrder)
	registry.RegisterWorkflow(w.TopUp)
	registry.RegisterWorkflow(w.ReissueESIM)
	registry.RegisterWorkflow(w.RequestCancellation)
	registry.RegisterWorkflow(w.SendMail)
	registry.RegisterWorkflow(w.NotifyCustomer)
	registry.RegisterWorkflow(w.Reconcile)
	registry.RegisterWorkflow(w.RecheckOrder)
	registry.RegisterWorkflow(w.CorrectLine)
	registry.RegisterWorkflow(w.CheckForTwins)
	registry.RegisterWorkflow(w.Housekeeping)
	registry.RegisterWorkflow(w.Audit)
}

// Options are the settings of a worker that runs a's activities.
func Options(a *activities.Activities) worker.Options {
	return worker.Options{
		Interceptors:      []interceptor.WorkerInterceptor{activities.Interceptor(a)},
		WorkerStopTimeout: activities.StopTimeout(a),

		MaxConcurrentWorkflowTaskPollers: pollers,
		MaxConcurrentActivityTaskPollers: pollers,
	}
}

// Run works on a task queue until ctx ends, and then lets running activities finish.
func Run(ctx context.Context, c client.Client, taskQueue string, w *workflows.Workflows, a *activities.Activities) error {
	workUntilDone, err := Start(c, taskQueue, w, a)
	if err != nil {
		return err
	}
	return workUntilDone(ctx)
}

// Start is Run in two steps, for a caller that must know when work has begun. After an error it can be called again.
// Otherwise the caller must call workUntilDone, which stops the worker when its context ends.
func Start(c client.Client, taskQueue string, w *workflows.Workflows, a *activities.Activities) (workUntilDone func(context.Context) error, err error) {
	worker.SetStickyWorkflowCacheSize(cachedWorkflows)
	fatal := make(chan error, 1)
	options := Options(a)
	options.OnFatalError = func(err error) { fatal <- err }
	running := worker.New(c, taskQueue, options)
	RegisterWorkflows(running, w)
	running.RegisterActivity(a)

	if err := running.Start(); err != nil {
		running.Stop()
		return nil, fmt.Errorf("start the worker: %w", err)
	}
	return func(ctx context.Context) error {
		defer running.Stop()
		select {
		case <-ctx.Done():
			return nil
		case err := <-fatal:
			return fmt.Errorf("the worker stopped: %w", err)
		}
	}, nil
}
