package starter

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"
)

// HoldUp is an activity that is being retried.
type HoldUp struct {
	Activity string     `json:"activity"`
	Attempts int        `json:"attempts"`
	Cause    string     `json:"cause"`
	NextTry  *time.Time `json:"nextTry,omitempty"`
}

// HoldUps says what keeps a workflow from going on, such as a vendor's outage. It needs no worker.
func (s *Starter) HoldUps(ctx context.Context, subject Subject, failures converter.FailureConverter) ([]HoldUp, error) {
	running, err := s.describeIfRunning(ctx, subject.WorkflowID())
	if err != nil {
		return nil, err
	}
	var holdUps []HoldUp
	for _, pending := range running.GetPendingActivities() {
		if pending.GetLastFailure() == nil {
			continue
		}
		holdUp := HoldUp{
			Activity: pending.GetActivityType().GetName(), Attempts: int(pending.GetAttempt()),
			Cause: cause(failures.FailureToError(pending.GetLastFailure())),
		}
		if next := pending.GetNextAttemptScheduleTime(); next != nil {
			holdUp.NextTry = new(next.AsTime())
		}
		holdUps = append(holdUps, holdUp)
	}
	return holdUps, nil
}

// cause prefers the details, which hold the vendor's own words.
func cause(err error) string {
	appErr, ok := errors.AsType[*temporal.ApplicationError](err)
	if !ok {
		return err.Error()
	}
	detail := appErr.Message()
	if appErr.HasDetails() {
		_ = appErr.Details(&detail) // the message will do if they are not text
	}
	return detail
}
