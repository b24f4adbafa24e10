package activities

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// vendorWrite is the whole description of one kind of write: how to make it from a Plan, and how to find it afterwards.
type vendorWrite[Plan any] struct {
	kind string
	// settle is how long after a lost reply the vendor may still commit.
	settle time.Duration
	// settlesAfter503 makes even a 503 cost a settle time, for a write whose twin could not be found later.
	settlesAfter503 bool
	// confirmsSuccess makes even a reply of success count only once find has seen the effect.
	confirmsSuccess bool
	// looksFirst has find asked before a first send too, for a write that it knows by its own mark. See restored.go.
	looksFirst bool
	// fallbacks is how many more calls a send may make when its first fails.
	fallbacks int
	send      func(context.Context, Plan) (effect, error)
	// find lists everything at the vendor that this plan could have made. It returns a
	// Failure if the vendor cannot say. Leave it nil to send again without looking.
	find func(context.Context, Plan) ([]effect, error)
	// fromResolution builds the effect from what an operator's resolve says. Leave it nil if the effect has no id.
	fromResolution func(context.Context, Plan, ordering.Resolution) (effect, error)
	// twin describes a second effect. Leave it nil if the write leaves nothing extra behind when it happens twice.
	twin func(context.Context, Plan, effect) (Twin, error)
	// findLate stands in for find in the look for a twin, where find cannot tell a second effect from the first.
	findLate func(ctx context.Context, subject string, plan Plan) ([]effect, error)
}

// effect is what a write made.
type effect struct {
	// ID is the vendor's id for it, if there is one.
	ID        string `json:"id,omitempty"`
	InvoiceID int    `json:"invoiceId,omitempty"`
	// Lookalike means that it bears no mark of Kaitsu's, and was matched by its contents alone.
	Lookalike bool `json:"lookalike,omitempty"`
}

// intent is journalled before a write is sent.
type intent[Plan any] struct {
	Plan Plan `json:"plan"`
	// Existing are the ids of what was there before, and so is not this write's doing.
	Existing []string `json:"existing,omitempty"`
	// Blind means that the vendor would not say what was there, so nothing found later is surely ours.
	Blind bool `json:"blind,omitempty"`
	// Got503 means that a send was taken for lost on the word of what may have been a proxy.
	Got503 bool `json:"got503,omitempty"`
	// Adopted means that staff made the write by hand, at a time that is not known.
	Adopted bool `json:"adopted,omitempty"`

	// unrecordedSendAt is set if a vendor shows a send that the journal lacks. Nothing is then sent.
	unrecordedSendAt time.Time
	// note is left in WHMCS just before the send.
	note *sendNote
}

// outcome is a write that has taken effect.
type outcome[Plan any] struct {
	plan Plan
	effect
}

// writeKey identifies a write.
type writeKey struct {
	// id is made of business ids, never of run ids or random values.
	id string
	// subject is the order or request that the write is for.
	subject string
	// writer names the lease that keeps rival writes out; empty if there are none.
	writer string
}

// once makes a write take effect once, however often and wherever it is called:
//
//  1. If the journal says that it is done, return what it made.
//  2. Become the only writer, so that a rival's write cannot be mistaken for this one.
//  3. If an earlier send is in doubt, wait out the settle time and look for its effect.
//  4. Only then prepare, journal the intent, and send.
//  5. If the reply is no proof of what happened, look for the effect.
//
// prepare runs just before each send, and may call the write off by returning an error. It must read
// afresh whether the write is still wanted: an undo that comes after that read fails the send.
func (w vendorWrite[Plan]) once(ctx context.Context, a *Activities, key writeKey, prepare func(context.Context) (intent[Plan], error)) (outcome[Plan], error) {
	if w.twin != nil && a.twinSearch(w.kind) == nil {
		return outcome[Plan]{}, fmt.Errorf("%s can have a twin, and is missing from twinSearch", w.kind)
	}
	j, err := openJournal(ctx, a, w, key.id)
	if err != nil {
		return outcome[Plan]{}, err
	}
	if j.entry.State == db.WriteDone {
		// The worker that finished it may have died with the lease in hand.
		a.releaseWriter(ctx, j.entry.Writer, key.id)
		return j.outcome(), nil
	}
	j.label(key)

	release, err := a.becomeWriter(ctx, key.writer, key.id, w.settle)
	if err != nil {
		return outcome[Plan]{}, err
	}
	err = j.sendUnlessSent(ctx, prepare)
	// While a send is in doubt the lease stays, unless it is now a matter for an operator.
	if j.entry.State != db.WriteSent || asFailure(err) != nil {
		release()
	}
	return j.outcome(), err
}

// happened reports whether a write has taken effect, looking it up if need be. It sends nothing.
func (w vendorWrite[Plan]) happened(ctx context.Context, a *Activities, id string) (outcome[Plan], bool, error) {
	entry, err := a.deps.Store.Write(ctx, id)
	if err != nil {
		return outcome[Plan]{}, false, err
	}
	if entry.Version == 0 {
		return outcome[Plan]{}, false, nil
	}
	done, err := w.once(ctx, a, writeKey{id, entry.Subject, entry.Writer}, func(context.Context) (intent[Plan], error) {
		return intent[Plan]{}, errOvertaken
	})
	if errors.Is(err, errOvertaken) {
		return outcome[Plan]{}, false, nil
	}
	return done, err == nil, err
}

// happenedOrPrevent is happened for an undo. If the answer is no, it also fails the send of any activity
// that has read the journal already: one of a run that was terminated or Reset may still be at work.
func (w vendorWrite[Plan]) happenedOrPrevent(ctx context.Context, a *Activities, id string) (outcome[Plan], bool, error) {
	done, happened, err := w.happened(ctx, a, id)
	if err != nil {
		return done, false, err
	}
	if happened {
		return done, true, nil
	}
	entry, err := a.deps.Store.Write(ctx, id)
	if err != nil {
		return done, false, err
	}
	if entry.State != db.WriteUnsent {
		return done, false, db.ErrWriteChanged
	}
	// Saving raises the entry's version, which makes the save before any other send fail.
	return done, false, a.deps.Store.SaveWrite(ctx, &entry)
}

// markInDoubt journals a write that a person may have made in Kaitsu's place, so that once goes on
// only if the vendor shows nothing like it, or an operator has said what happened.
func (w vendorWrite[Plan]) markInDoubt(ctx context.Context, a *Activities, key writeKey, plan Plan) error {
	j, err := openJournal(ctx, a, w, key.id)
	if err != nil {
		return err
	}
	if j.entry.State != db.WriteUnsent || j.entry.GivenUp {
		return nil
	}
	j.label(key)
	j.entry.State = db.WriteSent
	j.entry.SentAt = new(time.Now())
	j.entry.SettledAt = j.entry.SentAt
	if err := j.intend(intent[Plan]{Plan: plan, Blind: true}); err != nil {
		return err
	}
	return a.deps.Store.SaveWrite(ctx, &j.entry)
}

// planned is a prepare function for a write that has nothing to check first.
func planned[Plan any](plan Plan) func(context.Context) (intent[Plan], error) {
	return func(context.Context) (intent[Plan], error) { return intent[Plan]{Plan: plan}, nil }
}
