package activities

import (
	"context"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/internal/outage"
	"github.com/kaitsu/kaitsu/internal/policy"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestWhichFailuresWaitInTheWorker(t *testing.T) {
	t.Parallel()
	down := upstream.Error{System: upstream.WHMCS, Kind: upstream.Unavailable}
	rateLimited := upstream.Error{System: upstream.WHMCS, Kind: upstream.Unavailable, RetryAfter: 2 * time.Hour}
	mailInDoubt := upstream.Error{System: upstream.Mail, Kind: upstream.Uncertain}
	// Temporal's backoff is an hour here, so the time taken counts the failures that were left to it.
	for name, test := range map[string]struct {
		failure    upstream.Error
		backoffMax time.Duration
		stopping   bool
		took       time.Duration
	}{
		"all but the first two":           {failure: down, backoffMax: time.Millisecond, took: 2 * time.Hour},
		"none that names a time":          {failure: rateLimited, backoffMax: time.Hour, took: 6 * time.Hour},
		"no mail that may have gone":      {failure: mailInDoubt, backoffMax: time.Millisecond, took: 3 * time.Hour},
		"none holds up a stopping worker": {failure: down, stopping: true, backoffMax: time.Hour, took: 2 * time.Hour},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			quiet := slog.New(slog.DiscardHandler)
			a := New(Deps{Logger: quiet, Outages: outage.NewQueues(), Waits: policy.Waits{BackoffMax: test.backoffMax}})
			var suite testsuite.WorkflowTestSuite
			suite.SetLogger(log.NewStructuredLogger(quiet))
			env := suite.NewTestWorkflowEnvironment()
			env.SetWorkerOptions(worker.Options{Interceptors: []interceptor.WorkerInterceptor{Interceptor(a)}, DeadlockDetectionTimeout: time.Minute})
			if test.stopping {
				stopped := make(chan struct{})
				close(stopped)
				env.SetWorkerStopChannel(stopped)
			}
			failThreeTimes := func(ctx context.Context) error {
				if activity.GetInfo(ctx).Attempt > 3 {
					return nil
				}
				return &test.failure
			}
			env.RegisterActivityWithOptions(failThreeTimes, activity.RegisterOptions{Name: "FailThreeTimes"})

			began := env.Now()
			env.ExecuteWorkflow(func(ctx workflow.Context) error {
				ctx = workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
					StartToCloseTimeout: time.Hour,
					RetryPolicy:         &temporal.RetryPolicy{InitialInterval: time.Hour, BackoffCoefficient: 1},
				})
				return workflow.ExecuteActivity(ctx, "FailThreeTimes").Get(ctx, nil)
			})

			require.NoError(t, env.GetWorkflowError())
			assert.Equal(t, test.took, env.Now().Sub(began).Round(time.Hour))
		})
	}
}
