package starter

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/workflows"
)

const reconcileCursor = "reconciled-until"

// CatchUpOrders asks Salesforce, in one query, for what changed since the last reconcile and what
// is approved but not activated. The Reconcile workflow calls it.
func (s *Starter) CatchUpOrders(ctx context.Context) (report activities.CatchUp, err error) {
	firstStart, err := s.deps.Store.FirstStart(ctx)
	if err != nil {
		return report, err
	}
	since := firstStart
	if stored, err := s.deps.Store.Cursor(ctx, reconcileCursor); err != nil {
		return report, err
	} else if stored != nil {
		if err := since.UnmarshalText(stored); err != nil {
			return report, err
		}
	}

	// The overlap covers clocks that differ, and transactions that commit after their timestamp.
	readAt := time.Now()
	orders, err := s.deps.Salesforce.OrdersToReconcile(ctx, since.Add(-s.deps.Waits.ReconcileInterval/2), firstStart.Truncate(time.Second))
	for _, order := range orders {
		outcome, absorbErr := s.absorb(ctx, order, readAt, firstStart)
		switch err = errors.Join(err, absorbErr); outcome {
		case started:
			report.Started = append(report.Started, order.ID)
		case refreshed:
			report.Refreshed = append(report.Refreshed, order.ID)
		case nothingNew:
		}
	}
	if err != nil {
		return report, err
	}
	return report, s.deps.Store.SetCursor(ctx, reconcileCursor, []byte(readAt.UTC().Format(time.RFC3339Nano)))
}

// CatchUpWorkflows makes sure that everything under way has a workflow. It starts one that was never
// started or was lost, but only reports one that an operator terminated. The Reconcile workflow calls it.
func (s *Starter) CatchUpWorkflows(ctx context.Context) (report activities.CatchUp, err error) {
	orderIDs, err := s.deps.Store.OrdersUnderWay(ctx)
	if err != nil {
		return report, err
	}
	// A request that is younger is still in the hands of the API.
	requests, err := s.deps.Store.UnfinishedRequests(ctx, time.Now().Add(-2*startTimeout))
	if err != nil || len(orderIDs)+len(requests) == 0 {
		return report, err
	}
	open, err := s.openRuns(ctx)
	if err != nil {
		return report, err
	}

	for _, id := range orderIDs {
		if !open[fulfillmentID(id)] {
			err = errors.Join(err, s.catchUpOrder(ctx, id, &report))
		}
	}
	for _, request := range requests {
		if !open[requestWorkflowID(request)] && request.ErrorCode != ordering.CodeWorkflowTerminated {
			err = errors.Join(err, s.catchUpRequest(ctx, request, &report))
		}
	}
	return report, err
}

func (s *Starter) catchUpOrder(ctx context.Context, id string, report *activities.CatchUp) error {
	status, err := s.runStatus(ctx, fulfillmentID(id))
	if err != nil || isOpen(status) {
		return err
	}
	// Read after the run's status, so that an order which has just ended is not taken for lost.
	record, err := s.deps.Store.Order(ctx, id)
	if err != nil || !record.UnderWay() || record.ErrorCode == ordering.CodeWorkflowTerminated && record.BusySince == nil {
		return err
	}
	if status == enums.WORKFLOW_EXECUTION_STATUS_TERMINATED {
		report.Terminated = append(report.Terminated, id)
		return nil
	}
	report.Started = append(report.Started, id)
	_, err = s.signalOrder(ctx, id, workflows.SignalChanged, nil)
	return err
}

func (s *Starter) catchUpRequest(ctx context.Context, request db.Request, report *activities.CatchUp) error {
	status, err := s.runStatus(ctx, requestWorkflowID(request))
	if err != nil || isOpen(status) {
		return err
	}
	if status == enums.WORKFLOW_EXECUTION_STATUS_TERMINATED {
		_, err := s.deps.Store.UpdateRequest(ctx, request.ID, func(request *db.Request) {
			request.ErrorCode, request.ErrorDetail = ordering.CodeWorkflowTerminated, "The workflow was terminated, so nothing pending was undone."
		})
		return ignoreNotFound(err)
	}
	if request, err = s.deps.Store.Request(ctx, request.ID); err != nil || request.Status != db.RequestInProgress {
		return ignoreNotFound(err)
	}
	report.Started = append(report.Started, request.ID)
	return s.startRequest(ctx, request)
}

// openRuns is one listing in place of a call for each waiting order. Listings lag, so it only
// rules workflows in: one that is missing is asked after by id.
func (s *Starter) openRuns(ctx context.Context) (map[string]bool, error) {
	open := map[string]bool{}
	request := &workflowservice.ListWorkflowExecutionsRequest{
		Namespace: s.deps.Namespace,
		Query:     fmt.Sprintf("ExecutionStatus = 'Running' AND TaskQueue = %q", s.deps.TaskQueue),
	}
	for {
		page, err := s.deps.Temporal.ListWorkflow(ctx, request)
		if err != nil {
			return nil, err
		}
		for _, run := range page.GetExecutions() {
			open[run.GetExecution().GetWorkflowId()] = true
		}
		if request.NextPageToken = page.GetNextPageToken(); len(request.NextPageToken) == 0 {
			return open, nil
		}
	}
}

// runStatus is the status of a workflow's latest run, or UNSPECIFIED if Temporal knows of none.
func (s *Starter) runStatus(ctx context.Context, workflowID string) (enums.WorkflowExecutionStatus, error) {
	described, err := s.deps.Temporal.DescribeWorkflow(ctx, workflowID, "")
	if err == nil {
		return described.Status, nil
	}
	if noSuchRun(err) {
		err = nil
	}
	return enums.WORKFLOW_EXECUTION_STATUS_UNSPECIFIED, err
}

func isOpen(status enums.WorkflowExecutionStatus) bool {
	return status == enums.WORKFLOW_EXECUTION_STATUS_RUNNING || status == enums.WORKFLOW_EXECUTION_STATUS_CONTINUED_AS_NEW
}
