package starter

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"go.temporal.io/api/enums/v1"
	workflowpb "go.temporal.io/api/workflow/v1"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/workflows"
)

// UnclaimedOrder is an approved order whose workflow no worker has begun.
type UnclaimedOrder struct {
	ID    string
	Since time.Time
}

// UnclaimedOrders lists the orders that have waited for a worker since before a time.
func (s *Starter) UnclaimedOrders(ctx context.Context, before time.Time) ([]UnclaimedOrder, error) {
	// A run starts with no OrderStatus, or as Activating.
	runs, err := s.runningWorkflows(ctx, fmt.Sprintf("WorkflowType = 'FulfillOrder' AND (%[1]s IS NULL OR %[1]s = %[2]q) AND StartTime < %[3]q",
		workflows.OrderStatusKey.GetName(), ordering.StatusActivating, before.UTC().Format(time.RFC3339Nano)))
	if err != nil {
		return nil, err
	}
	if len(runs) == 0 {
		return nil, nil
	}
	runs, err = s.withoutBegunOrders(ctx, runs)
	if err != nil {
		return nil, err
	}
	if len(runs) == 0 {
		return nil, nil
	}
	// Runs that cannot read an unknown Order because Salesforce is down look the same, but have no task waiting. The newest speaks for all.
	task, err := s.pendingWorkflowTask(ctx, runs[0].workflowID)
	if err != nil {
		return nil, err
	}
	if task.GetState() != enums.PENDING_WORKFLOW_TASK_STATE_SCHEDULED || task.GetScheduledTime().AsTime().After(before) {
		return nil, nil
	}

	orders := make([]UnclaimedOrder, len(runs))
	for i, run := range runs {
		orders[i] = UnclaimedOrder{ID: SubjectID(run.workflowID), Since: run.startedAt}
	}
	return orders, nil
}

// withoutBegunOrders drops the runs whose records show that a worker has taken them up.
func (s *Starter) withoutBegunOrders(ctx context.Context, runs []openRun) ([]openRun, error) {
	ids := make([]string, len(runs))
	for i, run := range runs {
		ids[i] = SubjectID(run.workflowID)
	}
	records, err := s.deps.Store.OrdersWithIDs(ctx, ids)
	if err != nil {
		return nil, err
	}
	begun := map[string]bool{}
	for _, record := range records {
		begun[fulfillmentID(record.ID)] = record.IsBusy()
	}
	return slices.DeleteFunc(runs, func(run openRun) bool { return begun[run.workflowID] }), nil
}

// LastPoll is when a worker last asked Temporal for work; zero if none has lately.
func (s *Starter) LastPoll(ctx context.Context) (last time.Time, err error) {
	queue, err := s.deps.Temporal.DescribeTaskQueue(ctx, s.deps.TaskQueue, enums.TASK_QUEUE_TYPE_WORKFLOW)
	for _, poller := range queue.GetPollers() {
		if at := poller.GetLastAccessTime().AsTime(); at.After(last) {
			last = at
		}
	}
	return last, err
}

// WorkflowTaskIsFailing reports whether a workflow's latest task has failed, and has yet to succeed.
func (s *Starter) WorkflowTaskIsFailing(ctx context.Context, workflowID string) (bool, error) {
	task, err := s.pendingWorkflowTask(ctx, workflowID)
	return task.GetAttempt() > 1, err
}

// pendingWorkflowTask is nil for a workflow that has none, or is not running.
func (s *Starter) pendingWorkflowTask(ctx context.Context, workflowID string) (*workflowpb.PendingWorkflowTaskInfo, error) {
	running, err := s.describeIfRunning(ctx, workflowID)
	return running.GetPendingWorkflowTask(), err
}

// describeIfRunning is nil for a workflow that is not running.
func (s *Starter) describeIfRunning(ctx context.Context, workflowID string) (*workflowservice.DescribeWorkflowExecutionResponse, error) {
	described, err := s.deps.Temporal.DescribeWorkflow(ctx, workflowID, "")
	if noSuchRun(err) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	if described.Status != enums.WORKFLOW_EXECUTION_STATUS_RUNNING {
		return nil, nil
	}
	return described.RawResponse, nil
}

// SubjectID is the id of the order or request that a workflow is for. It names nothing if the workflow is for neither.
func SubjectID(workflowID string) string {
	_, id, _ := strings.Cut(workflowID, "-")
	return id
}
