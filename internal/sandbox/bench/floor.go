package bench

import (
	"context"
	"log/slog"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	sdkworker "go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/internal/telemetry"
	"github.com/kaitsu/kaitsu/worker"
)

const (
	defaultFloorQueue = "bench-floor"
	tunedFloorQueue   = "bench-tuned-floor"
	floorActivities   = 8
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

// startDefaultFloor runs floors with the SDK's defaults.
func (b *bench) startDefaultFloor(s *shop) (work, error) {
	return b.startFloor(s.temporal, defaultFloorQueue, sdkworker.Options{})
}

// startTunedFloor runs floors with Kaitsu's own client and worker settings: pollers, encryption, metrics and the rest.
func (b *bench) startTunedFloor(ctx context.Context, s *shop) (work, error) {
	cfg, err := config.Load(s.Env)
	if err != nil {
		return nil, err
	}
	logger := slog.New(slog.DiscardHandler)
	metrics, err := telemetry.Setup(ctx, cfg.Telemetry, logger)
	if err != nil {
		return nil, err
	}
	b.onClose(func() error { return metrics.Shutdown(context.WithoutCancel(ctx)) })
	temporal, err := app.NewTemporal(cfg, metrics, logger)
	if err != nil {
		return nil, err
	}
	b.onClose(func() error {
		temporal.Close()
		return nil
	})
	return b.startFloor(temporal, tunedFloorQueue, worker.Options(activities.New(activities.Deps{Waits: cfg.Waits})))
}

// startFloor runs a worker, and returns the work of running one floor to its end.
func (b *bench) startFloor(temporal client.Client, queue string, options sdkworker.Options) (work, error) {
	running := sdkworker.New(temporal, queue, options)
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
		run, err := temporal.ExecuteWorkflow(ctx, client.StartWorkflowOptions{TaskQueue: queue}, floor)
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
