package activities

import (
	"context"
	"time"

	"go.temporal.io/sdk/activity"
)

// errWorkerStopping hands a write that has not been sent to the next worker.
var errWorkerStopping = notYet{reason: "the worker is stopping"}

// StopTimeout is how long a stopping worker must wait for a's activities. They send no new write once
// it is stopping, so this is enough for the last one to get its reply and journal it.
func StopTimeout(a *Activities) time.Duration { return a.longestCall() + cleanupTimeout }

func workerIsStopping(ctx context.Context) bool {
	if !activity.IsActivity(ctx) {
		return false
	}
	select {
	case <-activity.GetWorkerStopChannel(ctx):
		return true
	default:
		return false
	}
}
