package starter

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/audit"
)

const (
	housekeepingInterval = time.Hour
	// reconcileTimeout ends an operator's wait. A reconcile has nothing to undo, so it can be cut off.
	reconcileTimeout = 5 * time.Minute
)

// Schedules are named after the task queue, so that two installations can share a namespace.
func (s *Starter) reconcileID() string    { return s.deps.TaskQueue + "-reconcile" }
func (s *Starter) housekeepingID() string { return s.deps.TaskQueue + "-housekeeping" }

// EnsureSchedules creates the Schedules, or brings their intervals up to date. Every worker calls it at start.
func (s *Starter) EnsureSchedules(ctx context.Context) error {
	return errors.Join(
		s.ensureSchedule(ctx, s.reconcileID(), s.deps.Waits.ReconcileInterval, flow.Reconcile),
		s.ensureSchedule(ctx, s.housekeepingID(), housekeepingInterval, flow.Housekeeping),
		s.ensureSchedule(ctx, s.auditID(), s.deps.Waits.AuditInterval, flow.Audit, audit.Progress{}),
	)
}

func (s *Starter) ensureSchedule(ctx context.Context, id string, every time.Duration, run any, args ...any) error {
	spec := client.ScheduleSpec{Intervals: []client.ScheduleIntervalSpec{{Every: every}}}
	_, err := s.deps.Temporal.ScheduleClient().Create(ctx, client.ScheduleOptions{
		ID: id, Spec: spec,
		Action: &client.ScheduleWorkflowAction{ID: id, Workflow: run, Args: args, TaskQueue: s.deps.TaskQueue},
		// A run that is asked for during another must still happen: it may be about a newer gap.
		Overlap:       enums.SCHEDULE_OVERLAP_POLICY_BUFFER_ONE,
		CatchupWindow: max(every, time.Minute),
	})
	if errors.Is(err, temporal.ErrScheduleAlreadyRunning) {
		err = s.deps.Temporal.ScheduleClient().GetHandle(ctx, id).Update(ctx, client.ScheduleUpdateOptions{
			DoUpdate: func(in client.ScheduleUpdateInput) (*client.ScheduleUpdate, error) {
				schedule := in.Description.Schedule
				if len(schedule.Spec.Intervals) == 1 && schedule.Spec.Intervals[0].Every == every {
					return nil, temporal.ErrSkipScheduleUpdate
				}
				schedule.Spec = &spec
				return &client.ScheduleUpdate{Schedule: &schedule}, nil
			},
		})
	}
	if err != nil {
		return fmt.Errorf("set up the Schedule %s: %w", id, err)
	}
	return nil
}

// triggerReconcile has the Schedule run now, as after a gap in the event stream. It does not wait.
func (s *Starter) triggerReconcile(ctx context.Context) error {
	return s.deps.Temporal.ScheduleClient().GetHandle(ctx, s.reconcileID()).Trigger(ctx, client.ScheduleTriggerOptions{})
}

// ReconcileAndWait runs a reconcile of its own, and returns what it had to do.
func (s *Starter) ReconcileAndWait(ctx context.Context) (report activities.CatchUp, err error) {
	options := client.StartWorkflowOptions{
		ID: s.reconcileID() + "-" + uuid.NewString(), TaskQueue: s.deps.TaskQueue, WorkflowExecutionTimeout: reconcileTimeout,
	}
	run, err := s.deps.Temporal.ExecuteWorkflow(correlated(ctx), options, flow.Reconcile)
	if err == nil {
		err = run.Get(ctx, &report)
	}
	if temporal.IsTimeoutError(err) {
		err = fmt.Errorf("the reconcile did not finish in %s: is a worker running?", reconcileTimeout)
	}
	return report, err
}
