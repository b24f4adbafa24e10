package starter

import (
	"context"

	"go.temporal.io/sdk/client"
	"golang.org/x/sync/errgroup"
)

const twinChecksStartedAtOnce = 8

// StartTwinChecks starts a CheckForTwins for each write that is due one, unless it has one running.
// The Reconcile workflow calls it. They are not its children: each child's end would interrupt it,
// and after an outage there are hundreds.
func (s *Starter) StartTwinChecks(ctx context.Context) (int, error) {
	writeIDs, err := s.deps.Store.WatchedWrites(ctx)
	if err != nil {
		return 0, err
	}
	var starts errgroup.Group
	starts.SetLimit(twinChecksStartedAtOnce)
	for _, id := range writeIDs {
		starts.Go(func() error {
			options := client.StartWorkflowOptions{ID: "twins-" + id, TaskQueue: s.deps.TaskQueue}
			_, err := s.deps.Temporal.ExecuteWorkflow(correlated(ctx), options, flow.CheckForTwins, id)
			return err
		})
	}
	return len(writeIDs), starts.Wait()
}
