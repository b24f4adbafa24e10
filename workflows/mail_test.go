package workflows_test

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/testsuite"
	sdkworker "go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/worker"
	"github.com/kaitsu/kaitsu/workflows"
)

// mailOutage is a world whose mail server is down for its first hour.
type mailOutage struct {
	interceptor.WorkerInterceptorBase
	world *world
	tries int
}

func (o *mailOutage) InterceptActivity(ctx context.Context, next interceptor.ActivityInboundInterceptor) interceptor.ActivityInboundInterceptor {
	return &duringOutage{interceptor.ActivityInboundInterceptorBase{Next: o.world.InterceptActivity(ctx, next)}, o}
}

type duringOutage struct {
	interceptor.ActivityInboundInterceptorBase
	outage *mailOutage
}

func (d *duringOutage) ExecuteActivity(ctx context.Context, in *interceptor.ExecuteActivityInput) (any, error) {
	if activity.GetInfo(ctx).ActivityType.Name == "SendMail" && d.outage.world.env.Now().Before(approvedAt.Add(time.Hour)) {
		d.outage.tries++
		return nil, errors.New("connection refused")
	}
	return d.Next.ExecuteActivity(ctx, in)
}

func (o *mailOutage) InterceptWorkflow(_ workflow.Context, next interceptor.WorkflowInboundInterceptor) interceptor.WorkflowInboundInterceptor {
	return &asOnAServer{WorkflowInboundInterceptorBase: interceptor.WorkflowInboundInterceptorBase{Next: next}}
}

// asOnAServer keeps "no limit" on attempts, which the test environment would make ten.
type asOnAServer struct {
	interceptor.WorkflowInboundInterceptorBase
}

func (s *asOnAServer) Init(next interceptor.WorkflowOutboundInterceptor) error {
	return s.Next.Init(&unlimitedAttempts{interceptor.WorkflowOutboundInterceptorBase{Next: next}})
}

type unlimitedAttempts struct {
	interceptor.WorkflowOutboundInterceptorBase
}

func (u *unlimitedAttempts) ExecuteActivity(ctx workflow.Context, name string, args ...any) workflow.Future {
	if policy := *workflow.GetActivityOptions(ctx).RetryPolicy; policy.MaximumAttempts == 0 {
		policy.MaximumAttempts = math.MaxInt32
		ctx = workflow.WithRetryPolicy(ctx, policy)
	}
	return u.Next.ExecuteActivity(ctx, name, args...)
}

func TestAMailServerDownForAnHourDelaysOnlyTheMail(t *testing.T) {
	for name, test := range map[string]struct {
		input      any
		atHalfTime ordering.Status
	}{
		"FulfillOrder": {workflows.FulfillOrderInput{OrderID: orderID}, ordering.StatusActivated},
		"SendMail":     {mail.Message{Kind: mail.PasswordReset, Key: "reset"}, ordering.StatusPendingReview},
	} {
		t.Run(name, func(t *testing.T) {
			w, waits := newWorld(t), productionWaits(t)
			outage := &mailOutage{world: w}
			var suite testsuite.WorkflowTestSuite
			suite.SetLogger(quiet)
			w.env, w.runs = suite.NewTestWorkflowEnvironment(), []int{0}
			w.env.SetStartTime(approvedAt)
			w.env.SetTestTimeout(2 * time.Minute)
			w.env.SetWorkerOptions(sdkworker.Options{Interceptors: []interceptor.WorkerInterceptor{outage}, DeadlockDetectionTimeout: time.Minute})
			worker.RegisterWorkflows(w.env, workflows.New(waits))
			w.env.RegisterActivity(&activities.Activities{})
			var atHalfTime ordering.Status
			w.env.RegisterDelayedCallback(func() { atHalfTime = w.status }, 30*time.Minute)

			w.env.ExecuteWorkflow(name, test.input)

			require.NoError(t, w.env.GetWorkflowError())
			assert.Equal(t, test.atHalfTime, atHalfTime)
			sent := w.timesOf("SendMail")
			require.Len(t, sent, 1)
			assert.InDelta(t, time.Hour+waits.BackoffMax/2, sent[0], float64(waits.BackoffMax/2))
			assert.Less(t, outage.tries, 30, "the tries back off")
		})
	}
}
