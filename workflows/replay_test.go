package workflows_test

import (
	"log/slog"
	"path/filepath"
	"reflect"
	"sync"
	"testing"

	"github.com/caarlos0/env/v11"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/log"
	sdkworker "go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/e2e/recorder"
	"github.com/kaitsu/kaitsu/internal/policy"
	"github.com/kaitsu/kaitsu/internal/telemetry"
	"github.com/kaitsu/kaitsu/worker"
	"github.com/kaitsu/kaitsu/workflows"
)

const historiesDir = "testdata/histories"

var quiet = log.NewStructuredLogger(slog.New(slog.DiscardHandler))

func productionWaits(t *testing.T) policy.Waits {
	t.Helper()
	waits, err := env.ParseAsWithOptions[policy.Waits](env.Options{Environment: map[string]string{}})
	require.NoError(t, err)
	return waits
}

// TestSavedHistoriesReplay shows that this code can take over runs that earlier code began.
//
// Released histories are only ever added to. If one no longer replays, runs in production would be
// stuck the same way: gate the change with workflow.GetVersion, and never edit or delete the file.
// `task histories` records the end-to-end tests, and adds each history that takes a new turn.
//
// They were recorded with the sandbox's waits and are replayed with production's, so waits may change.
func TestSavedHistoriesReplay(t *testing.T) {
	keys, err := recorder.Keys(historiesDir)
	require.NoError(t, err)
	replayed := &replayLog{}
	replayer, err := sdkworker.NewWorkflowReplayerWithOptions(sdkworker.WorkflowReplayerOptions{
		DataConverter: keys.DataConverter(), FailureConverter: keys.FailureConverter(),
		ContextPropagators:       []workflow.ContextPropagator{telemetry.CorrelationPropagator()},
		Interceptors:             []interceptor.WorkerInterceptor{replayed},
		DisableDeadlockDetection: true,
	})
	require.NoError(t, err)
	worker.RegisterWorkflows(replayer, workflows.New(productionWaits(t)))

	paths, err := recorder.Saved(historiesDir)
	require.NoError(t, err)
	for _, path := range paths {
		t.Run(filepath.Base(filepath.Dir(path))+"/"+filepath.Base(path), func(t *testing.T) {
			history, err := recorder.Load(path)
			require.NoError(t, err)
			require.NoError(t, replayer.ReplayWorkflowHistory(quiet, history))
		})
	}

	// Every exported method of these two is registered, as a workflow or an activity of its name.
	for _, registered := range []reflect.Type{reflect.TypeFor[*workflows.Workflows](), reflect.TypeFor[*activities.Activities]()} {
		for method := range registered.Methods() {
			_, ran := replayed.Load(registered.Elem().Name() + "." + method.Name)
			assert.True(t, ran, "no saved history has %s.%s: test it end to end, and run `task histories`", registered.Elem().Name(), method.Name)
		}
	}
}

// replayLog notes the workflows and activities that replays reach.
type replayLog struct {
	interceptor.WorkerInterceptorBase
	sync.Map
}

func (l *replayLog) InterceptWorkflow(ctx workflow.Context, next interceptor.WorkflowInboundInterceptor) interceptor.WorkflowInboundInterceptor {
	l.Store("Workflows."+workflow.GetInfo(ctx).WorkflowType.Name, true)
	return &replayInbound{interceptor.WorkflowInboundInterceptorBase{Next: next}, l}
}

type replayInbound struct {
	interceptor.WorkflowInboundInterceptorBase
	log *replayLog
}

func (i *replayInbound) Init(next interceptor.WorkflowOutboundInterceptor) error {
	return i.Next.Init(&replayOutbound{interceptor.WorkflowOutboundInterceptorBase{Next: next}, i.log})
}

type replayOutbound struct {
	interceptor.WorkflowOutboundInterceptorBase
	log *replayLog
}

func (o *replayOutbound) ExecuteActivity(ctx workflow.Context, name string, args ...any) workflow.Future {
	o.log.Store("Activities."+name, true)
	return o.Next.ExecuteActivity(ctx, name, args...)
}

func (o *replayOutbound) ExecuteLocalActivity(ctx workflow.Context, name string, args ...any) workflow.Future {
	o.log.Store("Activities."+name, true)
	return o.Next.ExecuteLocalActivity(ctx, name, args...)
}
