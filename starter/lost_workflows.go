package starter

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/requestkind"
	"github.com/kaitsu/kaitsu/workflows"
)

// CatchUpWorkflows makes sure that everything under way has a workflow. It starts one that was never
// started or was lost, but only reports one that an operator terminated. The Reconcile workflow calls it.
func (s *Starter) CatchUpWorkflows(ctx context.Context) (report activities.CatchUp, err error) {
	if err := s.SendSecurityMails(ctx); err != nil {
		s.deps.Logger.WarnContext(ctx, "security mails wait for the next reconcile", "error", err)
	}
	orderIDs, err := s.deps.Store.OrdersUnderWay(ctx)
	if err != nil {
		return report, err
	}
	// A request that is younger is still in the hands of the API.
	requests, err := s.deps.Store.UnfinishedRequests(ctx, time.Now().Add(-2*startTimeout))
	if err != nil {
		return report, err
	}
	if len(orderIDs)+len(requests) == 0 {
		return report, nil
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
		if !open[requestkind.WorkflowID(request)] && request.ErrorCode != ordering.CodeWorkflowTerminated {
			err = errors.Join(err, s.catchUpRequest(ctx, request, &report))
		}
	}
	return report, err
}

func (s *Starter) catchUpOrder(ctx context.Context, id string, report *activities.CatchUp) error {
	status, err := s.runStatus(ctx, fulfillmentID(id))
	if err != nil {
		return err
	}
	if isOpen(status) {
		return nil
	}
	// Read after the run's status, so that an order which has just ended is not taken for lost.
	record, err := s.deps.Store.Order(ctx, id)
	if err != nil {
		return err
	}
	if !record.UnderWay() || record.IsKnownTerminated() {
		return nil
	}
	if status == enums.WORKFLOW_EXECUTION_STATUS_TERMINATED {
		report.Terminated = append(report.Terminated, id)
		return s.RecordOperatorActions(ctx, id, fulfillmentID(id), "")
	}
	report.Started = append(report.Started, id)
	_, err = s.signalOrder(ctx, id, workflows.SignalChanged, nil)
	return err
}

func (s *Starter) catchUpRequest(ctx context.Context, request db.Request, report *activities.CatchUp) error {
	status, err := s.runStatus(ctx, requestkind.WorkflowID(request))
	if err != nil {
		return err
	}
	if isOpen(status) {
		return nil
	}
	if status == enums.WORKFLOW_EXECUTION_STATUS_TERMINATED {
		if err := s.RecordOperatorActions(ctx, request.ID, requestkind.WorkflowID(request), ""); err != nil {
			return err
		}
		_, err := s.deps.Store.UpdateRequest(ctx, request.ID, func(request *db.Request) {
			request.ErrorCode = ordering.Terminated().Code
			request.ErrorDetail = ordering.Terminated().Detail
		})
		return db.IgnoreNotFound(err)
	}
	request, err = s.deps.Store.Request(ctx, request.ID)
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if request.HasEnded() {
		return nil
	}
	if status == enums.WORKFLOW_EXECUTION_STATUS_COMPLETED {
		failed, err := s.recordLostFailure(ctx, request)
		if err != nil {
			return err
		}
		if failed {
			return nil
		}
	}
	report.Started = append(report.Started, request.ID)
	return s.startRequest(ctx, request)
}

// openRuns is one listing in place of a call for each waiting order. Listings lag, so it only
// rules workflows in: one that is missing is asked after by id.
func (s *Starter) openRuns(ctx context.Context) (map[string]bool, error) {
	runs, err := s.runningWorkflows(ctx)
	open := make(map[string]bool, len(runs))
	for _, run := range runs {
		open[run.workflowID] = true
	}
	return open, err
}

// runsPerPage keeps each reply small: Temporal describes a run at length, and only its id and start are kept.
const runsPerPage = 250

type openRun struct {
	workflowID string
	startedAt  time.Time
}

// runningWorkflows lists this installation's that meet the conditions, newest first.
func (s *Starter) runningWorkflows(ctx context.Context, conditions ...string) ([]openRun, error) {
	conditions = append(conditions, "ExecutionStatus = 'Running'", fmt.Sprintf("TaskQueue = %q", s.deps.TaskQueue))
	request := &workflowservice.ListWorkflowExecutionsRequest{Namespace: s.deps.Namespace, PageSize: runsPerPage, Query: strings.Join(conditions, " AND ")}
	var runs []openRun
	for {
		page, err := s.deps.Temporal.ListWorkflow(ctx, request)
		if err != nil {
			return nil, err
		}
		for _, run := range page.GetExecutions() {
			runs = append(runs, openRun{workflowID: run.GetExecution().GetWorkflowId(), startedAt: run.GetStartTime().AsTime()})
		}
		request.NextPageToken = page.GetNextPageToken()
		if len(request.NextPageToken) == 0 {
			return runs, nil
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
