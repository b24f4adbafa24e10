package starter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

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
	return requestkind.WorkflowID(*s.Request)
}

func (s Subject) errorCode() ordering.Code {
	if s.Order != nil {
		return s.Order.ErrorCode
	}
	return s.Request.ErrorCode
}

// CheckRetry says why Retry would refuse, or returns nil.
func (s Subject) CheckRetry() error {
	if s.Order == nil {
		return s.checkRequestInProgress()
	}
	if s.Order.IsActivated() {
		return errors.New("the order is activated: there is nothing to retry")
	}
	if s.Order.IsFinal() {
		return errors.New("an operator has closed the order for good: there is nothing to retry")
	}
	return nil
}

// CheckCancel says why Cancel would refuse, or returns nil.
func (s Subject) CheckCancel() error {
	if s.Order == nil {
		return cmp.Or(requestkind.Of(*s.Request).CheckCancellable(), s.checkRequestInProgress())
	}
	return s.checkOrderUnderWay()
}

func (s Subject) checkOrderUnderWay() error {
	if !s.Order.UnderWay() {
		return fmt.Errorf("the order is %s and has no pending work: change its Status in Salesforce", s.Order.Status)
	}
	return nil
}

func (s Subject) checkRequestInProgress() error {
	if s.Request.HasEnded() {
		return fmt.Errorf("the request has ended as %s", s.Request.Status)
	}
	return nil
}

// Retry resumes a stopped order or request, also one whose workflow was terminated.
func (s *Starter) Retry(ctx context.Context, subject Subject) error {
	if err := subject.CheckRetry(); err != nil {
		return err
	}
	return s.signal(ctx, subject, workflows.SignalRetry, nil)
}

// Cancel has an order's or a request's pending work undone.
func (s *Starter) Cancel(ctx context.Context, subject Subject) error {
	if err := subject.CheckCancel(); err != nil {
		return err
	}
	return s.signal(ctx, subject, workflows.SignalCancel, nil)
}

// answerWait is how long Resolve waits to hear whether its word was taken.
const answerWait = 15 * time.Second

// Resolve gives a stopped workflow an operator's word on the write that it is in doubt about, and
// returns the workflow's refusal, if any. Where no worker answers in time, the word is left as a signal.
func (s *Starter) Resolve(ctx context.Context, subject Subject, resolution ordering.Resolution) error {
	if subject.Order != nil && subject.Order.HasLiveLine() {
		return s.correctLine(ctx, subject.Order.ID, resolution)
	}
	resolution, err := resolution.Normalized()
	if err != nil {
		return err
	}
	if err := resolution.CheckAnswers(subject.errorCode(), subject.Order != nil); err != nil {
		return err
	}

	answered, err := s.resolveByUpdate(ctx, subject, resolution)
	if answered {
		return err
	}
	return s.deps.Temporal.SignalWorkflow(ctx, subject.WorkflowID(), "", workflows.SignalResolve, resolution)
}

// resolveByUpdate reports false if the Update reached no workflow that could answer it.
func (s *Starter) resolveByUpdate(ctx context.Context, subject Subject, resolution ordering.Resolution) (answered bool, refusal error) {
	ctx, cancel := context.WithTimeout(ctx, answerWait)
	defer cancel()
	update, err := s.deps.Temporal.UpdateWorkflow(ctx, client.UpdateWorkflowOptions{
		WorkflowID: subject.WorkflowID(), UpdateName: workflows.SignalResolve, Args: []any{resolution},
		WaitForStage: client.WorkflowUpdateStageAccepted,
	})
	if err != nil {
		return false, nil
	}
	appErr, refused := errors.AsType[*temporal.ApplicationError](update.Get(ctx, nil))
	if !refused {
		return true, nil
	}
	return !isUnknownUpdate(appErr), errors.New(appErr.Message())
}

// isUnknownUpdate recognises the answer of a worker whose release had only the signal.
func isUnknownUpdate(refusal *temporal.ApplicationError) bool {
	return strings.HasPrefix(refusal.Message(), "unknown update")
}

func (s *Starter) signal(ctx context.Context, subject Subject, signal string, payload any) error {
	if subject.Order != nil {
		_, err := s.signalOrder(ctx, subject.Order.ID, signal, payload)
		return err
	}
	request := *subject.Request
	_, err := s.deps.Temporal.SignalWithStartWorkflow(requestContext(ctx, request), subject.WorkflowID(), signal, payload,
		s.requestOptions(request), requestkind.Of(request).Workflow, workflows.RequestInput{RequestID: request.ID})
	return err
}
