package activities

import (
	"context"
	"errors"
	"slices"
	"time"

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
		if order.Status != ordering.StatusActivated {
			order.CancelAskedAt = &in.At
		}
		return nil
	})
	if errors.Is(err, db.ErrNotFound) {
		_, err = a.deps.Store.UpdateRequest(ctx, in.Subject, func(request *db.Request) { request.Cancelling = true })
	}
	return ignore(err, db.ErrNotFound)
}

// ResolveInput is an operator's word on the write that a workflow stopped at.
type ResolveInput struct {
	// Subject is the id of an order or a request.
	Subject    string              `json:"subject"`
	Resolution ordering.Resolution `json:"resolution"`
	// Code is what the workflow stopped with.
	Code ordering.Code `json:"code"`
	// FoundAt is that of the failure which the word answers. It keeps a word that a Reset plays again from a later send.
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
	slices.Reverse(writes)
	inDoubt := slices.IndexFunc(writes, func(w db.Write) bool { return w.State == db.WriteSent && w.Kind != kindSendMail })
	if in.Code == ordering.CodeSIMNotLive {
		inDoubt = slices.IndexFunc(writes, func(w db.Write) bool { return w.Kind == kindActivateSIM || w.Kind == kindReissue })
	}
	if inDoubt < 0 || writes[inDoubt].State == db.WriteUnsent || writes[inDoubt].SentAt.After(in.FoundAt) {
		return nil
	}

	write := writes[inDoubt]
	if write.Verdict = &resolution; !*resolution.Happened {
		write.Result = nil
		a.giveUp(&write)
	}
	return a.deps.Store.SaveWrite(ctx, &write)
}
