package starter

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/sdk/converter"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/workflows"
)

// RecordOperatorActions copies what people have done to a run, in the Web UI or with Temporal's CLI, from
// its history to the operators' log. Kaitsu's own commands log themselves. An empty runID means the latest run.
func (s *Starter) RecordOperatorActions(ctx context.Context, subject, workflowID, runID string) error {
	events := s.deps.Temporal.GetWorkflowHistory(ctx, workflowID, runID, false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT)
	for events.HasNext() {
		event, err := events.Next()
		if err != nil {
			return err
		}
		action := s.operatorActionIn(event)
		if action.Action == "" || strings.HasPrefix(action.DoneBy, identityPrefix) {
			continue
		}
		action.DoneAt = event.GetEventTime().AsTime()
		// A Reset copies events into a new run, with their ids and times.
		action.ID = fmt.Sprintf("%s/%d/%d", workflowID, event.GetEventId(), action.DoneAt.UnixMicro())
		action.DoneBy = cmp.Or(action.DoneBy, "unnamed Temporal client")
		action.Subject = subject
		if err := s.deps.Store.RecordOperatorAction(ctx, action); err != nil {
			return err
		}
	}
	return nil
}

// operatorActionIn returns the zero action for an event that is no operator's doing.
func (s *Starter) operatorActionIn(event *history.HistoryEvent) db.OperatorAction {
	if signal := event.GetWorkflowExecutionSignaledEventAttributes(); signal != nil {
		return s.sentAction(signal.GetSignalName(), signal.GetIdentity(), signal.GetInput())
	}
	if update := event.GetWorkflowExecutionUpdateAcceptedEventAttributes().GetAcceptedRequest(); update != nil {
		return s.sentAction(update.GetInput().GetName(), update.GetMeta().GetIdentity(), update.GetInput().GetArgs())
	}
	if cancel := event.GetWorkflowExecutionCancelRequestedEventAttributes(); cancel != nil {
		return db.OperatorAction{Action: workflows.SignalCancel, DoneBy: cancel.GetIdentity(), Reason: cancel.GetCause()}
	}
	if terminate := event.GetWorkflowExecutionTerminatedEventAttributes(); terminate != nil {
		return db.OperatorAction{Action: "terminate", DoneBy: terminate.GetIdentity(), Reason: terminate.GetReason()}
	}
	return db.OperatorAction{}
}

func (s *Starter) sentAction(name, identity string, data *common.Payloads) db.OperatorAction {
	if !slices.Contains([]string{workflows.SignalRetry, workflows.SignalCancel, workflows.SignalResolve}, name) {
		return db.OperatorAction{}
	}
	var note struct{ Reason, By string }
	_ = s.deps.Converter.FromPayloads(data, &note) // most have no such data
	if note.By != "" {
		// Anyone can type a name, so the identity stays beside it.
		identity = fmt.Sprintf("%s (%s)", note.By, identity)
	}
	action := name
	if name == workflows.SignalResolve {
		action = s.describeSentResolve(data)
	}
	return db.OperatorAction{Action: action, DoneBy: identity, Reason: note.Reason}
}

func (s *Starter) describeSentResolve(data *common.Payloads) string {
	var typed converter.RawValue
	_ = s.deps.Converter.FromPayloads(data, &typed) // no data is no answer either
	resolution, err := ordering.ParseResolution(typed.Payload().GetData())
	if err != nil {
		return "resolve with no valid answer"
	}
	return DescribeResolve(resolution)
}

// DescribeResolve words a resolve for the operators' log. It leaves out a line's identifiers, since the log keeps its actions in the clear.
func DescribeResolve(resolution ordering.Resolution) string {
	switch {
	case resolution.NamesWHMCSOrder():
		return fmt.Sprintf("resolve with WHMCS order %d", resolution.WHMCSOrderID)
	case *resolution.Happened:
		return "resolve as happened"
	default:
		return "resolve as not happened"
	}
}
