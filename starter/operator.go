package starter

import (
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/requestkind"
	"github.com/kaitsu/kaitsu/workflows"
)

// Subject is an order or a request that an operator acts on. Exactly one is set.
type Subject struct {
	Order   *db.Order
	Request *db.Request
}

// Find returns the order or request with this id, or the order with this number, or db.ErrNotFound.
func (s *Starter) Find(ctx context.Context, id string) (Subject, error) {
	if orderID, err := fullOrderID(id); err == nil {
		order, err := s.deps.Store.Order(ctx, orderID)
		return Subject{Order: &order}, err
	}
	typed := input.Reference(id)
	if requestID, err := uuid.Parse(typed); err == nil {
		request, err := s.deps.Store.Request(ctx, requestID.String())
		return Subject{Request: &request}, err
	}
	// A customer who reads 00000123 aloud may leave out the zeros.
	for _, number := range []string{typed, fmt.Sprintf("%08s", typed)} {
		orders, err := s.deps.Store.FindOrders(ctx, db.OrderFilter{Number: number, Limit: 1})
		if err != nil {
			return Subject{}, err
		}
		if len(orders) > 0 && number != "" {
			return Subject{Order: &orders[0]}, nil
		}
	}
	return Subject{}, db.ErrNotFound
}

// ID is the order's or the request's.
func (s Subject) ID() string {
	if s.Order != nil {
		return s.Order.ID
	}
	return s.Request.ID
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
	if subject.Order != nil && subject.Order.IsActivated() {
		return errors.New("the order is activated: there is nothing to retry")
	}
	return s.signal(ctx, subject, workflows.SignalRetry, nil)
}

// Cancel has an order's or a request's pending work undone.
func (s *Starter) Cancel(ctx context.Context, subject Subject) error {
	if subject.Order != nil && !subject.Order.UnderWay() {
		return fmt.Errorf("the order is %s and has no pending work: change its Status in Salesforce", subject.Order.Status)
	}
	if subject.Request != nil && !requestkind.Of(*subject.Request).Cancellable {
		return errors.New("this request is one write to Salesforce, which may have been made already: let it finish, and close its record there")
	}
	return s.signal(ctx, subject, workflows.SignalCancel, nil)
}

// Resolve gives a stopped workflow an operator's word on the write that it is in doubt about.
func (s *Starter) Resolve(ctx context.Context, subject Subject, resolution ordering.Resolution) error {
	if subject.Order != nil && subject.Order.HasLiveLine() {
		return s.correctLine(ctx, subject.Order.ID, resolution)
	}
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
	if request.HasEnded() {
		return fmt.Errorf("the request has ended as %s", request.Status)
	}
	_, err := s.deps.Temporal.SignalWithStartWorkflow(requestContext(ctx, request), subject.WorkflowID(), signal, payload,
		s.requestOptions(request), requestkind.Of(request).Workflow, workflows.RequestInput{RequestID: request.ID})
	return err
}
