package starter

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// Close ends an order or a request that was settled outside Kaitsu. It undoes nothing, and needs no
// worker. The record is closed first, which makes every later vendor write decline.
func (s *Starter) Close(ctx context.Context, subject Subject) (closed Subject, err error) {
	if subject.Order != nil {
		closed, err = s.closeOrder(ctx, subject)
	} else {
		closed, err = s.closeRequest(ctx, subject)
	}
	if err != nil {
		return subject, err
	}
	if err := s.deps.Store.AbandonWrites(ctx, subject.ID()); err != nil {
		return closed, err
	}
	if err := s.deps.Store.ClearConcernsAbout(ctx, subject.ID()); err != nil {
		return closed, err
	}
	err = s.deps.Temporal.TerminateWorkflow(ctx, subject.WorkflowID(), "", ordering.ClosedByOperator().Detail)
	if noSuchRun(err) {
		err = nil
	}
	if closed.Order != nil {
		err = errors.Join(err, s.showClosed(ctx, *closed.Order))
	}
	return closed, err
}

// closeOrder leaves an order that is closed already as it is, so that a close which was cut short can be run again.
func (s *Starter) closeOrder(ctx context.Context, subject Subject) (Subject, error) {
	writes, err := s.deps.Store.WritesFor(ctx, subject.ID())
	if err != nil {
		return subject, err
	}
	order, err := s.deps.Store.UpdateOrder(ctx, subject.ID(), func(order *db.Order) error {
		if order.IsClosed() {
			return nil
		}
		if err := (Subject{Order: order}).checkOrderUnderWay(); err != nil {
			return err
		}
		order.Close(activities.ServiceIsOpen(writes), time.Now())
		return nil
	})
	return Subject{Order: &order}, err
}

// closeRequest leaves a request that has ended as it is.
func (s *Starter) closeRequest(ctx context.Context, subject Subject) (Subject, error) {
	if subject.Request.Status == db.RequestCompleted {
		return subject, subject.checkRequestInProgress()
	}
	request, err := s.deps.Store.UpdateRequest(ctx, subject.ID(), func(request *db.Request) {
		request.Status = db.RequestFailed
		request.ErrorCode = ordering.ClosedByOperator().Code
		request.ErrorDetail = ordering.ClosedByOperator().Detail
	})
	return Subject{Request: &request}, err
}

// showClosed writes the end to Salesforce. The order stays closed if Salesforce will not take it.
func (s *Starter) showClosed(ctx context.Context, order db.Order) error {
	if order.HandledElsewhere {
		return nil
	}
	shown := salesforce.Activation{Status: ordering.ActivationFailed, ErrorCode: string(order.ErrorCode), ErrorMessage: order.ErrorDetail}
	if order.IsActivated() {
		shown = salesforce.Activation{Status: ordering.ActivationActivated, MaskedICCID: order.MaskedICCID}
	}
	err := s.deps.Salesforce.UpdateActivation(ctx, order.ID, shown)
	if errors.Is(err, salesforce.ErrNotFound) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("the order is closed, but Salesforce does not show it yet, so run this again later: %w", err)
	}
	return nil
}
