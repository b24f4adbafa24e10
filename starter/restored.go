package starter

// When only the database is restored from a backup, Temporal's runs know more than their records do.

import (
	"context"
	"slices"
	"strings"
	"time"

	"go.temporal.io/api/enums/v1"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/requestkind"
	"github.com/kaitsu/kaitsu/workflows"
)

// FollowUpActivation is for an order that was found to be activated. It wakes the order's workflow, if it has one,
// so that it ends. It then reads the Order, so that staff hear of any change that they have made since.
func (s *Starter) FollowUpActivation(ctx context.Context, orderID string) error {
	trigger := ordering.Trigger{Source: ordering.SourceReconcile, RaisedAt: time.Now()}
	if err := s.signalIfRunning(ctx, orderID, workflows.SignalProvision, trigger); err != nil {
		return err
	}
	return s.refresh(ctx, []string{orderID})
}

// RestartFromRecords replaces the open run of each unfinished order and request. The old run would go on from
// steps that the database has forgotten. The new one starts at the top, and finds at the vendors what was done.
func (s *Starter) RestartFromRecords(ctx context.Context) error {
	runs, err := s.runningWorkflows(ctx)
	if err != nil {
		return err
	}
	for _, run := range runs {
		if err := s.restartRun(ctx, run.workflowID); err != nil {
			return err
		}
	}
	return nil
}

func (s *Starter) restartRun(ctx context.Context, workflowID string) error {
	if orderID, isOrder := strings.CutPrefix(workflowID, fulfillmentPrefix); isOrder {
		return s.restartOrder(ctx, orderID)
	}
	request := requestkind.FromWorkflowID(workflowID)
	if requestkind.Of(request).Workflow == "" {
		return nil
	}
	return s.restartRequest(ctx, request)
}

// undoSteps go by WHMCS's own ids, so they need nothing that the database has forgotten.
var undoSteps = []string{"CancelOrder", "CancelInvoice", "AddCredit"}

// isUndoing reports whether a run is taking billing back. Such a run must go on: a new one would pass
// over the cancelled WHMCS order, and leave its invoice open or its payment kept.
func (s *Starter) isUndoing(ctx context.Context, workflowID string) (bool, error) {
	var lastStep string
	events := s.deps.Temporal.GetWorkflowHistory(ctx, workflowID, "", false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT)
	for events.HasNext() {
		event, err := events.Next()
		if err != nil {
			return false, err
		}
		if scheduled := event.GetActivityTaskScheduledEventAttributes(); scheduled != nil {
			lastStep = scheduled.GetActivityType().GetName()
		}
	}
	return slices.Contains(undoSteps, lastStep), nil
}

func (s *Starter) restartOrder(ctx context.Context, id string) error {
	record, err := s.deps.Store.Order(ctx, id)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	if record.IsFinal() {
		// Its run may still have the customer's mail to send.
		return nil
	}
	undoing, err := s.isUndoing(ctx, fulfillmentID(id))
	if err != nil {
		return err
	}
	if undoing {
		return nil
	}
	start := startOf(id, record, workflows.SignalChanged)
	start.ifOpen = enums.WORKFLOW_ID_CONFLICT_POLICY_TERMINATE_EXISTING
	_, err = s.signalWithStart(ctx, start, workflows.SignalChanged, nil)
	return err
}

// restartRequest also replaces the run of a request that was lost. The new one then ends at once.
func (s *Starter) restartRequest(ctx context.Context, request db.Request) error {
	stored, err := s.deps.Store.Request(ctx, request.ID)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	if stored.FinishedAt != nil {
		return nil
	}
	undoing, err := s.isUndoing(ctx, requestkind.WorkflowID(request))
	if err != nil {
		return err
	}
	if undoing && stored.ID != "" {
		return nil
	}
	request.CorrelationID = stored.CorrelationID
	return s.executeRequest(ctx, request, enums.WORKFLOW_ID_CONFLICT_POLICY_TERMINATE_EXISTING)
}

// recordLostFailure ends a request whose run has ended in failure, and reports whether it did.
// The customer was told that it failed, so it must not be tried again and charged.
func (s *Starter) recordLostFailure(ctx context.Context, request db.Request) (failed bool, err error) {
	var result workflows.Progress
	if err := s.deps.Temporal.GetWorkflow(ctx, requestkind.WorkflowID(request), "").Get(ctx, &result); err != nil {
		return false, err
	}
	if result.Status != string(db.RequestFailed) {
		return false, nil
	}
	_, err = s.deps.Store.UpdateRequest(ctx, request.ID, func(request *db.Request) {
		request.Status = db.RequestFailed
		request.ErrorCode = result.ErrorCode
		request.ErrorDetail = result.Detail
	})
	return true, db.IgnoreNotFound(err)
}
