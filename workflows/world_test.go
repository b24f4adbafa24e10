package workflows_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/interceptor"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/testsuite"
	sdkworker "go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/worker"
	"github.com/kaitsu/kaitsu/workflows"
)

const (
	orderID = "801000000000001AAA"
	day     = 24 * time.Hour
	// eventsPerStep is what a look adds to a real history: a timer's two events, a workflow task's three and a marker.
	eventsPerStep = 6
)

var approvedAt = time.Date(2030, time.January, 7, 9, 0, 0, 0, time.UTC)

// world runs FulfillOrder on a clock that skips, with one order's state in place of the activities.
// It is for what takes too long, or needs too exact a moment, for the end-to-end tests.
type world struct {
	interceptor.WorkerInterceptorBase
	t   *testing.T
	env *testsuite.TestWorkflowEnvironment

	mu          sync.Mutex
	order       ordering.Order
	status      ordering.Status
	hasCard     bool
	lineIsLive  bool
	billed      bool
	cancelAsked bool
	waitingFor  string
	// whmcsDownFor fails every check until that long after the approval.
	whmcsDownFor time.Duration
	// refusals are what an activity ends with, the next times that it runs.
	refusals map[string][]ordering.Code
	// during runs just before an activity ends, the next time that it runs.
	during map[string]func()

	plans []plan
	steps []step
	// runs has the number of history events of each run.
	runs []int
}

type plan struct {
	after time.Duration
	do    func()
}

type step struct {
	name  string
	after time.Duration
}

func newWorld(t *testing.T) *world {
	t.Helper()
	t.Parallel()
	return &world{
		t: t, order: ordering.Order{ID: orderID, Review: ordering.ReviewApproved}, status: ordering.StatusPendingReview, hasCard: true,
		refusals: map[string][]ordering.Code{}, during: map[string]func(){},
	}
}

// at plans something for a time after the approval.
func (w *world) at(after time.Duration, do func()) { w.plans = append(w.plans, plan{after, do}) }

func (w *world) signal(name string) { w.env.SignalWorkflow(name, nil) }

func (w *world) trigger(raisedAfter time.Duration) {
	w.env.SignalWorkflow(workflows.SignalProvision, ordering.Trigger{RaisedAt: approvedAt.Add(raisedAfter)})
}

func (w *world) progress() (progress workflows.Progress) {
	answer, err := w.env.QueryWorkflow(workflows.QueryStatus)
	require.NoError(w.t, err)
	require.NoError(w.t, answer.Get(&progress))
	return progress
}

// timesOf says when, after the approval, an activity ran.
func (w *world) timesOf(name string) (times []time.Duration) {
	for _, step := range w.steps {
		if step.name == name {
			times = append(times, step.after)
		}
	}
	return times
}

// fulfill approves the order and follows its workflow, through every continue-as-new, to its end.
func (w *world) fulfill() (result workflows.Progress) {
	w.t.Helper()
	in, start := workflows.FulfillOrderInput{OrderID: orderID}, approvedAt
	w.at(0, func() { w.trigger(0) })
	for {
		w.newRun(start)
		w.env.ExecuteWorkflow("FulfillOrder", in)
		next, continued := errors.AsType[*workflow.ContinueAsNewError](w.env.GetWorkflowError())
		if !continued {
			require.NoError(w.t, w.env.GetWorkflowResult(&result))
			return result
		}
		in, start = workflows.FulfillOrderInput{}, w.env.Now()
		require.NoError(w.t, converter.GetDefaultDataConverter().FromPayloads(next.Input, &in))
	}
}

func (w *world) newRun(start time.Time) {
	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(quiet)
	w.env = suite.NewTestWorkflowEnvironment()
	w.env.SetStartTime(start)
	w.env.SetTestTimeout(2 * time.Minute)
	w.env.SetWorkerOptions(sdkworker.Options{Interceptors: []interceptor.WorkerInterceptor{w}, DeadlockDetectionTimeout: time.Minute})
	worker.RegisterWorkflows(w.env, workflows.New(productionWaits(w.t)))
	w.env.RegisterActivity(&activities.Activities{})
	w.env.SetOnActivityCompletedListener(func(*activity.Info, converter.EncodedValue, error) { w.showHistoryLength() })
	w.env.SetOnLocalActivityCompletedListener(func(*activity.Info, converter.EncodedValue, error) { w.showHistoryLength() })
	for _, planned := range w.plans {
		if wait := approvedAt.Add(planned.after).Sub(start); wait > 0 || len(w.runs) == 0 {
			w.env.RegisterDelayedCallback(planned.do, wait)
		}
	}
	w.runs = append(w.runs, 0)
}

// showHistoryLength runs between the workflow's turns. An activity's own goroutine would race with the workflow's.
func (w *world) showHistoryLength() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.env.SetCurrentHistoryLength(w.runs[len(w.runs)-1])
}

// perform does an activity's part. It returns nil for one with no result.
func (w *world) perform(name string, in any) (any, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.steps = append(w.steps, step{name, w.env.Now().Sub(approvedAt)})
	w.runs[len(w.runs)-1] += eventsPerStep
	if do := w.during[name]; do != nil {
		delete(w.during, name)
		defer do()
	}
	if codes := w.refusals[name]; len(codes) > 0 {
		w.refusals[name] = slices.Delete(slices.Clone(codes), 0, 1)
		return nil, refusal(codes[0])
	}

	switch name {
	case "ReadOrder":
		calledOff := !w.order.Review.Approved() || w.cancelAsked
		idle := calledOff && w.status == ordering.StatusCancelled
		return activities.OrderFacts{
			Order: w.order, Status: w.status, ReadAt: w.env.Now(), CalledOff: calledOff, Idle: idle, Billing: w.billed, WaitingFor: w.waitingFor,
		}, nil
	case "CheckOrder":
		if w.env.Now().Sub(approvedAt) < w.whmcsDownFor {
			return nil, temporal.NewApplicationErrorWithOptions("WHMCS is down", "unavailable", temporal.ApplicationErrorOptions{NextRetryDelay: w.whmcsDownFor})
		}
		if !w.hasCard {
			return nil, refusal(ordering.CodePaymentMethodMissing)
		}
	case "HasPaymentMethod":
		return w.hasCard, nil
	case "IsLineLive":
		return w.lineIsLive, nil
	case "RecordCancel":
		w.cancelAsked = w.status != ordering.StatusActivated
	case "AddOrder":
		w.billed = true
		return activities.Billed{NeedsSIM: true}, nil
	case "MarkFailed":
		if failed, _ := in.(activities.OrderFailureInput); failed.Failure.Code == ordering.CodePaymentMethodMissing {
			return &mail.Message{Kind: mail.PaymentMethodNeeded, Key: orderID}, nil
		}
	case "MarkCalledOff":
		w.status = ordering.StatusCancelled
		return w.status, nil
	case "MarkActivated":
		w.status = ordering.StatusActivated
		return &mail.Message{Kind: mail.ESIMActivated, Key: orderID}, nil
	}
	return nil, nil
}

func refusal(code ordering.Code) error {
	return temporal.NewNonRetryableApplicationError(string(code), string(code), nil, ordering.Failure{Code: code, Detail: "as the test asked"})
}

func (w *world) InterceptActivity(_ context.Context, next interceptor.ActivityInboundInterceptor) interceptor.ActivityInboundInterceptor {
	return &standIn{interceptor.ActivityInboundInterceptorBase{Next: next}, w}
}

type standIn struct {
	interceptor.ActivityInboundInterceptorBase
	world *world
}

func (s *standIn) ExecuteActivity(ctx context.Context, in *interceptor.ExecuteActivityInput) (any, error) {
	return s.world.perform(activity.GetInfo(ctx).ActivityType.Name, in.Args[0])
}
