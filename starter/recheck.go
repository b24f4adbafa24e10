package starter

import (
	"context"
	"time"

	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// recheckIfDifferent starts a RecheckOrder for an Order that does not say what happened, unless one is running.
func (s *Starter) recheckIfDifferent(ctx context.Context, record db.Order, seen ordering.Order, readAt time.Time) error {
	// The record has moved on since the read. The next reconcile reads the Order again.
	if record.Version > 0 && record.ChangedAt.After(readAt) {
		return nil
	}
	needed, err := activities.NeedsRecheck(ctx, s.deps.Store, record, seen)
	if err != nil {
		return err
	}
	if !needed {
		return nil
	}
	_, err = s.deps.Temporal.ExecuteWorkflow(correlated(ctx), client.StartWorkflowOptions{
		ID:            "recheck-" + record.ID,
		TaskQueue:     s.deps.TaskQueue,
		StaticSummary: "Compare Salesforce Order " + record.ID + " with what happened",
	}, flow.RecheckOrder, record.ID)
	return err
}
