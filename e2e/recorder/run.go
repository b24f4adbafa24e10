package recorder

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/failure/v1"
	"go.temporal.io/api/history/v1"

	"github.com/kaitsu/kaitsu/internal/sealing"
)

// run is a history, and the path that it took through its workflow.
type run struct {
	history  *history.History
	workflow string
	// steps are what the workflow did and what woke it, in order.
	steps []string
	// notable are the failures and operators' signals among them, which name the file.
	notable []string
	ending  string
}

func runOf(recorded *history.History, keys *sealing.Keyring) (run, error) {
	r := run{history: recorded, ending: "waiting"}
	for _, event := range recorded.GetEvents() {
		switch kind := event.GetEventType(); kind { //nolint:exhaustive // the rest are bookkeeping
		case enums.EVENT_TYPE_WORKFLOW_EXECUTION_STARTED:
			r.workflow = event.GetWorkflowExecutionStartedEventAttributes().GetWorkflowType().GetName()
			if event.GetWorkflowExecutionStartedEventAttributes().GetContinuedExecutionRunId() != "" {
				r.note("continuing")
			}
		case enums.EVENT_TYPE_ACTIVITY_TASK_SCHEDULED:
			r.steps = append(r.steps, event.GetActivityTaskScheduledEventAttributes().GetActivityType().GetName())
		case enums.EVENT_TYPE_ACTIVITY_TASK_FAILED:
			r.fail(event.GetActivityTaskFailedEventAttributes().GetFailure())
		case enums.EVENT_TYPE_MARKER_RECORDED:
			if err := r.mark(event.GetMarkerRecordedEventAttributes(), keys); err != nil {
				return r, err
			}
		case enums.EVENT_TYPE_WORKFLOW_EXECUTION_SIGNALED:
			// Triggers and changes arrive at any moment. What they lead to shows in the next step.
			if name := event.GetWorkflowExecutionSignaledEventAttributes().GetSignalName(); name != "provision" && name != "changed" {
				r.note(name)
			}
		case enums.EVENT_TYPE_WORKFLOW_EXECUTION_CANCEL_REQUESTED:
			r.note("cancel-requested")
		case enums.EVENT_TYPE_TIMER_STARTED, enums.EVENT_TYPE_TIMER_FIRED, enums.EVENT_TYPE_TIMER_CANCELED,
			enums.EVENT_TYPE_START_CHILD_WORKFLOW_EXECUTION_INITIATED, enums.EVENT_TYPE_START_CHILD_WORKFLOW_EXECUTION_FAILED:
			r.steps = append(r.steps, kind.String())
		case enums.EVENT_TYPE_WORKFLOW_EXECUTION_COMPLETED, enums.EVENT_TYPE_WORKFLOW_EXECUTION_FAILED,
			enums.EVENT_TYPE_WORKFLOW_EXECUTION_CONTINUED_AS_NEW:
			r.ending = strings.TrimPrefix(kind.String(), "WorkflowExecution")
		}
	}
	return r, nil
}

// mark takes in a local activity, or a version gate.
func (r *run) mark(marker *history.MarkerRecordedEventAttributes, keys *sealing.Keyring) error {
	var local struct{ ActivityType string }
	if err := keys.DataConverter().FromPayloads(marker.GetDetails()["data"], &local); err != nil {
		return err
	}
	r.steps = append(r.steps, marker.GetMarkerName()+" "+local.ActivityType)
	r.fail(marker.GetFailure())
	return nil
}

func (r *run) fail(cause *failure.Failure) {
	switch refusal := cause.GetApplicationFailureInfo(); {
	case refusal.GetNonRetryable():
		r.note(refusal.GetType())
	case cause != nil:
		r.steps = append(r.steps, "failed")
	}
}

func (r *run) note(step string) {
	r.steps = append(r.steps, step)
	if !slices.Contains(r.notable, step) {
		r.notable = append(r.notable, step)
	}
}

// turns are the pairs of steps that follow one another. A branch or a wait of its own gives a pair of its own.
func (r *run) turns() []string {
	path := slices.Concat([]string{"start"}, r.steps, []string{r.ending})
	var turns []string
	for i := range len(path) - 1 {
		turns = append(turns, r.workflow+": "+path[i]+" > "+path[i+1])
	}
	slices.Sort(turns)
	return slices.Compact(turns)
}

func (r *run) name() string {
	const mostWords = 3
	words := slices.Concat(r.notable[:min(len(r.notable), mostWords)], []string{r.ending})
	path := sha256.Sum256([]byte(strings.Join(r.turns(), "\n")))
	return fmt.Sprintf("%s-%x", strings.ToLower(strings.Join(words, "-")), path[:4])
}
