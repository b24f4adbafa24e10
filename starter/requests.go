package starter

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/requestkind"
	"github.com/kaitsu/kaitsu/workflows"
)

const (
	// startTimeout is how long Temporal has to take a workflow before it counts as unavailable.
	startTimeout = 4 * time.Second
	// answerMargin is kept back from a caller's deadline, for them to answer in.
	answerMargin = 250 * time.Millisecond
)

// Submit has a stored request carried out, and returns it once it has ended or ctx's deadline is
// near. If Temporal cannot be reached the request is withdrawn, and the error is ErrUnavailable.
func (s *Starter) Submit(ctx context.Context, request db.Request) (db.Request, error) {
	if request.HasEnded() {
		return request, nil
	}
	ended, stop := s.deps.Store.Subscribe(db.RequestTopic(request.ID))
	defer stop()
	if !request.Begun {
		if err := s.startOrWithdraw(ctx, request); err != nil {
			return request, err
		}
	}

	waiting, stopWaiting := withMargin(ctx)
	defer stopWaiting()
	for {
		latest, err := s.deps.Store.Request(waiting, request.ID)
		if errors.Is(err, db.ErrNotFound) {
			return request, ErrUnavailable
		}
		// The work goes on whether or not it can be watched, so a failed read is no refusal.
		if err == nil {
			request = latest
		}
		if request.HasEnded() {
			return request, nil
		}
		select {
		case <-ended:
		case <-waiting.Done():
			return s.keepRequest(ctx, request)
		}
	}
}

// keepRequest keeps a request that is about to be reported as in progress from being withdrawn, which
// a repeat of it would otherwise do on finding Temporal out of reach.
func (s *Starter) keepRequest(ctx context.Context, request db.Request) (db.Request, error) {
	if request.Begun {
		return request, nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), startTimeout)
	defer cancel()
	kept, err := s.deps.Store.UpdateRequest(ctx, request.ID, func(request *db.Request) { request.Begun = true })
	if err != nil {
		return request, errors.Join(ErrUnavailable, err)
	}
	return kept, nil
}

func withMargin(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithDeadline(ctx, deadline.Add(-answerMargin))
	}
	return context.WithCancel(ctx)
}

// startOrWithdraw does not heed ctx's end: a customer who hangs up must not leave a request half accepted.
func (s *Starter) startOrWithdraw(ctx context.Context, request db.Request) error {
	ctx = context.WithoutCancel(ctx)
	starting, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	startErr := s.startRequest(starting, request)
	if startErr == nil {
		return nil
	}

	withdrawing, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	withdrawn, err := s.deps.Store.WithdrawRequest(withdrawing, request)
	if err != nil {
		// The row may still be there, so the customer must not hear that nothing was left behind.
		withdrawn = false
	}
	if withdrawn {
		return errors.Join(ErrUnavailable, startErr)
	}
	// The workflow has begun after all, or Reconcile will start it.
	s.deps.Logger.WarnContext(ctx, "a request's workflow may not have started", "requestId", request.ID, "error", startErr)
	return nil
}

// startRequest is harmless to repeat: an open run is kept, and a new one finds its steps done.
func (s *Starter) startRequest(ctx context.Context, request db.Request) error {
	return s.executeRequest(ctx, request, enums.WORKFLOW_ID_CONFLICT_POLICY_UNSPECIFIED)
}

func (s *Starter) executeRequest(ctx context.Context, request db.Request, ifOpen enums.WorkflowIdConflictPolicy) error {
	options := s.requestOptions(request)
	options.WorkflowIDConflictPolicy = ifOpen
	_, err := s.deps.Temporal.ExecuteWorkflow(requestContext(ctx, request), options,
		requestkind.Of(request).Workflow, workflows.RequestInput{RequestID: request.ID})
	return err
}

func requestContext(ctx context.Context, request db.Request) context.Context {
	return correlated(correlation.With(ctx, request.CorrelationID))
}

func (s *Starter) requestOptions(request db.Request) client.StartWorkflowOptions {
	return client.StartWorkflowOptions{ID: requestkind.WorkflowID(request), TaskQueue: s.deps.TaskQueue, StaticDetails: workflows.OperatorGuide}
}

// Step asks a request's workflow what it is doing.
func (s *Starter) Step(ctx context.Context, request db.Request) (string, error) {
	progress, err := queryStatus[workflows.Progress](ctx, s, requestkind.WorkflowID(request))
	return progress.Step, err
}

func queryStatus[Progress any](ctx context.Context, s *Starter, workflowID string) (progress Progress, err error) {
	answer, err := s.deps.Temporal.QueryWorkflow(ctx, workflowID, "", workflows.QueryStatus)
	if err != nil {
		return progress, err
	}
	err = answer.Get(&progress)
	return progress, err
}
