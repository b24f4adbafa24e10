package activities

import (
	"context"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	// firstWaitingAttempt lets the first failures show in the Web UI at once. Scheduled work has only
	// two attempts, so it never waits, and cannot run into its next run.
	firstWaitingAttempt = 3
	// longestRest is how often a call is repeated that fails for one order and works for the others.
	longestRest = 30 * time.Second
	// retryAtOnce is the shortest pause. Temporal takes 0 to mean its own backoff.
	retryAtOnce = time.Millisecond
)

// waitOutOutage spends the pause before a retry in the worker, where the vendor's return can cut it short.
// The attempt then ends with its error as usual, so Temporal still counts and shows every try.
// It returns the pause that is left for Temporal, or 0 for its own backoff.
func (a *Activities) waitOutOutage(ctx context.Context, vendorErr *upstream.Error) time.Duration {
	if !activity.IsActivity(ctx) {
		return 0
	}
	if vendorErr.System == upstream.Mail && vendorErr.Kind == upstream.Uncertain {
		// Nobody can look a mail up, so each probe could bring the customer another copy.
		return 0
	}
	info := activity.GetInfo(ctx)
	if info.Attempt < firstWaitingAttempt {
		return 0
	}
	waiting, stopWaiting := context.WithTimeout(ctx, min(a.deps.Waits.BackoffMax, time.Until(info.Deadline)/2))
	defer stopWaiting()
	go func() {
		select {
		case <-activity.GetWorkerStopChannel(ctx):
			stopWaiting()
		case <-waiting.Done():
		}
	}()
	if !a.deps.Outages.Wait(waiting, vendorErr, restAfter(info.Attempt)) {
		return 0
	}
	return retryAtOnce
}

// restAfter doubles from a second, as Temporal's backoff does.
func restAfter(attempt int32) time.Duration {
	const doublings = 10
	return min(time.Second<<min(attempt-1, doublings), longestRest)
}
