package bench

import (
	"context"
	"log/slog"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"
)

const (
	floorQueue      = "bench-floor"
	floorActivities = 8
)

// floor is what Temporal alone costs: activities that do nothing, one after another.
func floor(ctx workflow.Context) error {
	ctx = workflow.WithActivityOptions(ctx, workflow.ActivityOptions{StartToCloseTimeout: time.Minute})
	for range floorActivities {
		if err := workflow.ExecuteActivity(ctx, nothing).Get(ctx, nil); err != nil {
			return err
		}
	}
	return nil
}

func nothing(context.Context) error { return nil }

// startFloor runs a worker with the SDK's defaults, and returns the work of running one floor to its end.
func (b *bench) startFloor(temporal client.Client) (work, error) {
	running := worker.New(temporal, floorQueue, worker.Options{})
	running.RegisterWorkflow(floor)
	running.RegisterActivity(nothing)
	if err := running.Start(); err != nil {
		return nil, err
	}
	b.onClose(func() error {
		running.Stop()
		return nil
	})
	return func(ctx context.Context, _ int) error {
		run, err := temporal.ExecuteWorkflow(ctx, client.StartWorkflowOptions{TaskQueue: floorQueue}, floor)
		if err != nil {
			return err
		}
		return run.Get(ctx, nil)
	}, nil
}

// dial connects to a sandbox's namespace with no keys, metrics or interceptors.
func (b *bench) dial(ctx context.Context, env map[string]string) (client.Client, error) {
	temporal, err := client.DialContext(ctx, client.Options{
		HostPort: env["TEMPORAL_ADDRESS"], Namespace: env["TEMPORAL_NAMESPACE"],
		Logger: log.NewStructuredLogger(slog.New(slog.DiscardHandler)),
	})
	if err != nil {
		return nil, err
	}
	b.onClose(func() error {
		temporal.Close()
		return nil
	})
	return temporal, nil
}
