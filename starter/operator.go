package starter

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/workflows"
)

// Subject is an order or a request that an operator acts on. Exactly one is set.
type Subject struct {
	Order   *db.Order
	Request *db.Request
}

// Find returns the order or request with this id, or db.ErrNotFound.
func (s *Starter) Find(ctx context.Context, id string) (Subject, error) {
	if orderID, err := fullOrderID(id); err == nil {
		order, err := s.deps.Store.Order(ctx, orderID)
		return Subject{Order: &order}, err
	}
	request, err := s.deps.Store.Request(ctx, id)
	return Subject{Request: &request}, err
}

// WorkflowID is the id to look for in the Web UI.
func (s Subject) WorkflowID() string {
	if s.Order != nil {
		return fulfillmentID(s.Order.ID)
	}
	return requestWorkflowID(*s.Request)
}

func (s Subject) errorCode() ordering.Code {
	if s.Order != nil {
		return s.Order.ErrorCode
	}
	return s.Request.ErrorCode
}

// Retry resumes a stopped order or request, also one whose workflow was terminated.
func (s *Starter) Retry(ctx context.Context, subject Subject) error {
	if subject.Order != nil && subject.Order.Status == ordering.StatusActivated {
		return errors.New("the order is activated: there is nothing to retry")
	}
	return s.signal(ctx, subject, workflows.SignalRetry, nil)
}

// Cancel has an order's or a request's pending work undone.
func (s *Starter) Cancel(ctx context.Context, subject Subject) error {
	if subject.Order != nil && !subject.Order.UnderWay() {
		return fmt.Errorf("the order is %s and has no pending work: change its Status in Salesforce", subject.Order.Status)
	}
	if request := subject.Request; request != nil && (request.Kind == db.OrderRequest || request.Kind == db.CancellationRequest) {
		return errors.New("this request is one write to Salesforce, which may have been made already: let it finish, and close its record there")
	}
	return s.signal(ctx, subject, workflows.SignalCancel, nil)
}

// Resolve gives a stopped workflow an operator's word on the write that it is in doubt about.
func (s *Starter) Resolve(ctx context.Context, subject Subject, resolution ordering.Resolution) error {
	if code := subject.errorCode(); code != ordering.CodeOutcomeUnknown && code != ordering.CodeSIMNotLive {
		return fmt.Errorf("there is nothing to resolve: that is for %s and %s", ordering.CodeOutcomeUnknown, ordering.CodeSIMNotLive)
	}
	resolution, err := resolution.Normalized()
	if err != nil {
		return err
	}
	return s.deps.Temporal.SignalWorkflow(ctx, subject.WorkflowID(), "", workflows.SignalResolve, resolution)
}

func (s *Starter) signal(ctx context.Context, subject Subject, signal string, payload any) error {
	if subject.Order != nil {
		_, err := s.signalOrder(ctx, subject.Order.ID, signal, payload)
		return err
	}
	request := *subject.Request
	if request.Status != db.RequestInProgress {
		return fmt.Errorf("the request has ended as %s", request.Status)
	}
	_, err := s.deps.Temporal.SignalWithStartWorkflow(requestContext(ctx, request), subject.WorkflowID(), signal, payload,
		s.requestOptions(request), requestWorkflows[request.Kind], workflows.RequestInput{RequestID: request.ID})
	return err
}

// HoldUp is an activity that is being retried.
type HoldUp struct {
	Activity string     `json:"activity"`
	Attempts int        `json:"attempts"`
	Cause    string     `json:"cause"`
	NextTry  *time.Time `json:"nextTry,omitempty"`
}

// HoldUps says what keeps a workflow from going on, such as a vendor's outage. It needs no worker.
func (s *Starter) HoldUps(ctx context.Context, subject Subject, failures converter.FailureConverter) ([]HoldUp, error) {
	described, err := s.deps.Temporal.DescribeWorkflow(ctx, subject.WorkflowID(), "")
	if noSuchRun(err) {
		return nil, nil
	}
	if err != nil || described.Status != enums.WORKFLOW_EXECUTION_STATUS_RUNNING {
		return nil, err
	}
	var holdUps []HoldUp
	for _, pending := range described.RawResponse.GetPendingActivities() {
		if pending.GetLastFailure() == nil {
			continue
		}
		holdUp := HoldUp{
			Activity: pending.GetActivityType().GetName(), Attempts: int(pending.GetAttempt()),
			Cause: cause(failures.FailureToError(pending.GetLastFailure())),
		}
		if next := pending.GetNextAttemptScheduleTime(); next != nil {
			holdUp.NextTry = new(next.AsTime())
		}
		holdUps = append(holdUps, holdUp)
	}
	return holdUps, nil
}

// cause prefers the details, which hold the vendor's own words.
func cause(err error) string {
	appErr, ok := errors.AsType[*temporal.ApplicationError](err)
	if !ok {
		return err.Error()
	}
	detail := appErr.Message()
	if appErr.HasDetails() {
		_ = appErr.Details(&detail) // the message will do if they are not text
	}
	return detail
}
