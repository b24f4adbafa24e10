package activities

import (
	"context"
	"errors"
	"slices"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// CancelInput is an operator's request to stop.
type CancelInput struct {
	// Subject is the id of an order or a request.
	Subject string    `json:"subject"`
	At      time.Time `json:"at"`
}

// RecordCancel makes every later vendor write for the subject decline. Activities are not
// interrupted, because one that has sent a write must first learn what became of it.
func (a *Activities) RecordCancel(ctx context.Context, in CancelInput) error {
	_, err := a.deps.Store.UpdateOrder(ctx, in.Subject, func(order *db.Order) error {
		order.AskToCancel(in.At)
		return nil
	})
	if errors.Is(err, db.ErrNotFound) {
		_, err = a.deps.Store.UpdateRequest(ctx, in.Subject, func(request *db.Request) { request.Cancelling = true })
	}
	return db.IgnoreNotFound(err)
}

// ResolveInput is an operator's word on the write that a workflow stopped at.
type ResolveInput struct {
	// Subject is the id of an order or a request.
	Subject    string              `json:"subject"`
	Resolution ordering.Resolution `json:"resolution"`
	// Code is what the workflow stopped with.
	Code ordering.Code `json:"code"`
	// FoundAt is when the failure that this answers was found. A Reset plays old signals again, and
	// a resolve must not then be applied to a send that was made after it.
	FoundAt time.Time `json:"foundAt"`
}

// RecordResolution journals the word against the write in doubt: one whose reply was lost, or
// else one that Freebit accepted and never brought up.
func (a *Activities) RecordResolution(ctx context.Context, in ResolveInput) error {
	resolution, err := in.Resolution.Normalized()
	if err != nil {
		return ordering.Fail(ordering.CodeOutcomeUnknown, "%v", err)
	}
	writes, err := a.deps.Store.WritesFor(ctx, in.Subject)
	if err != nil {
		return err
	}
	write := writeInDoubt(writes, in.Code)
	addOrderInDoubt := write != nil && write.Kind == kindAddOrder
	if resolution.NamesWHMCSOrder() && !addOrderInDoubt {
		return a.adoptOrder(ctx, in.Subject, resolution.WHMCSOrderID, in.FoundAt)
	}
	if write == nil || write.SentAt.After(in.FoundAt) {
		return nil
	}

	if resolution.NamesWHMCSOrder() {
		if err := a.checkNamedOrder(ctx, write.ID, resolution.WHMCSOrderID); err != nil {
			return err
		}
	}
	if *resolution.Happened {
		err = a.applyWordOnLine(ctx, write, resolution)
	} else {
		err = a.takeAsNotHappened(ctx, write, resolution)
	}
	if err != nil {
		return err
	}
	write.Verdict = &resolution
	return a.deps.Store.SaveWrite(ctx, write)
}

// takeAsNotHappened lets a write be sent again. It refuses an answer that also names what a lost send made.
func (a *Activities) takeAsNotHappened(ctx context.Context, write *db.Write, resolution ordering.Resolution) error {
	namesAnEffect := resolution.DescribesLine() || resolution.WHMCSOrderID != 0
	if namesAnEffect && write.State == db.WriteSent {
		return refuseWord("it says that the write did not happen, and yet names what it made: give one or the other")
	}
	if err := a.noteDroppedLine(ctx, write); err != nil {
		return err
	}
	write.Result = nil
	a.giveUp(write)
	return nil
}

// writeInDoubt returns the write that a workflow stopped at with a code, or nil. writes are oldest first.
func writeInDoubt(writes []db.Write, code ordering.Code) *db.Write {
	isIt := func(w db.Write) bool { return w.State == db.WriteSent && w.Kind != kindSendMail }
	if code == ordering.CodeSIMNotLive {
		isIt = func(w db.Write) bool { return w.Kind == kindActivateSIM || w.Kind == kindReissue }
	}
	for _, write := range slices.Backward(writes) {
		if !isIt(write) {
			continue
		}
		if write.State == db.WriteUnsent {
			return nil
		}
		return &write
	}
	return nil
}

// History reads workflows' histories, so package starter implements it.
type History interface {
	RecordOperatorActions(ctx context.Context, subject, workflowID, runID string) error
}

// RecordOperatorActions copies the signals and updates that people have sent this run to the operators' log.
// Only the history says who sent them: a workflow is not told.
func (a *Activities) RecordOperatorActions(ctx context.Context, subject string) error {
	run := activity.GetInfo(ctx).WorkflowExecution
	return a.deps.History.RecordOperatorActions(ctx, subject, run.ID, run.RunID)
}
