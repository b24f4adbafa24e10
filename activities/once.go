package activities

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// vendorWrite says how to make one kind of write, described by a Plan, and how to find it afterwards.
type vendorWrite[Plan any] struct {
	kind string
	// settle is how long after a lost reply the vendor may still commit.
	settle time.Duration
	// settlesAfter503 makes even a 503 cost a settle time, for a write whose twin could not be found later.
	settlesAfter503 bool
	// fallbacks is how many more calls a send may make when its first fails.
	fallbacks int
	send      func(context.Context, Plan) (effect, error)
	// find lists everything at the vendor that this plan could have made. It returns a
	// Failure if the vendor cannot say. Leave it nil to send again without looking.
	find func(context.Context, Plan) ([]effect, error)
	// vouch builds the effect from an operator's word. Leave it nil if the effect has no id.
	vouch func(context.Context, Plan, ordering.Resolution) (effect, error)
	// twin describes a second effect, for the kinds that twinSearch knows.
	twin func(context.Context, Plan, effect) (Twin, error)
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
//  3. If an earlier send is unaccounted for, wait out the settle time and look for its effect.
//  4. Only then prepare, journal the intent, and send.
//
// prepare runs just before each send, and may call the write off by returning an error. It must read
// afresh whether the write is still wanted: an undo that comes after that read fails the send.
func (w vendorWrite[Plan]) once(ctx context.Context, a *Activities, key writeKey, prepare func(context.Context) (intent[Plan], error)) (outcome[Plan], error) {
	j, err := openJournal(ctx, a, w, key.id)
	if err != nil {
		return outcome[Plan]{}, err
	}
	if j.entry.State == db.WriteDone {
		// The worker that finished it may have died with the lease in hand.
		a.releaseWriter(ctx, j.entry.Writer, key.id)
		return j.outcome(), nil
	}
	j.entry.Kind, j.entry.Subject, j.entry.Writer = w.kind, key.subject, key.writer

	release, err := a.becomeWriter(ctx, key.writer, key.id, w.settle)
	if err != nil {
		return outcome[Plan]{}, err
	}
	if err = j.account(ctx); err == nil && j.entry.State == db.WriteUnsent {
		err = j.send(ctx, prepare)
	}
	// While a send is unaccounted for the lease stays, unless it is now a matter for an operator.
	if j.entry.State != db.WriteSent || asFailure(err) != nil {
		release()
	}
	return j.outcome(), err
}

// happened reports whether a write has taken effect, looking it up if need be. It sends nothing.
func (w vendorWrite[Plan]) happened(ctx context.Context, a *Activities, id string) (outcome[Plan], bool, error) {
	entry, err := a.deps.Store.Write(ctx, id)
	if err != nil || entry.Version == 0 {
		return outcome[Plan]{}, false, err
	}
	done, err := w.once(ctx, a, writeKey{id, entry.Subject, entry.Writer}, func(context.Context) (intent[Plan], error) {
		return intent[Plan]{}, errOvertaken
	})
	if errors.Is(err, errOvertaken) {
		return outcome[Plan]{}, false, nil
	}
	return done, err == nil, err
}

// happenedOrNever is happened for an undo. If the answer is no, it also fails the send of any activity
// that has read the journal already: one of a run that was terminated or Reset may still be at work.
func (w vendorWrite[Plan]) happenedOrNever(ctx context.Context, a *Activities, id string) (outcome[Plan], bool, error) {
	done, happened, err := w.happened(ctx, a, id)
	if err != nil || happened {
		return done, happened, err
	}
	entry, err := a.deps.Store.Write(ctx, id)
	if err != nil {
		return done, false, err
	}
	if entry.State != db.WriteUnsent {
		return done, false, db.ErrWriteChanged
	}
	return done, false, a.deps.Store.SaveWrite(ctx, &entry)
}

// suspect journals a write that a person may have made in Kaitsu's place, so that once goes on
// only if the vendor shows nothing like it, or an operator has said what happened.
func (w vendorWrite[Plan]) suspect(ctx context.Context, a *Activities, key writeKey, plan Plan) error {
	entry, err := a.deps.Store.Write(ctx, key.id)
	if err != nil || entry.State != db.WriteUnsent || entry.GivenUp {
		return err
	}
	entry.Kind, entry.Subject, entry.Writer = w.kind, key.subject, key.writer
	entry.State, entry.SentAt, entry.SettledAt = db.WriteSent, new(time.Now()), new(time.Now())
	if entry.Intent, err = json.Marshal(intent[Plan]{Plan: plan, Blind: true}); err != nil {
		return err
	}
	return a.deps.Store.SaveWrite(ctx, &entry)
}

// planned is a prepare function for a write that has nothing to check first.
func planned[Plan any](plan Plan) func(context.Context) (intent[Plan], error) {
	return func(context.Context) (intent[Plan], error) { return intent[Plan]{Plan: plan}, nil }
}

// journal is one write's entry, decoded.
type journal[Plan any] struct {
	a      *Activities
	write  vendorWrite[Plan]
	entry  db.Write
	intent intent[Plan]
	effect effect
}

func openJournal[Plan any](ctx context.Context, a *Activities, write vendorWrite[Plan], id string) (*journal[Plan], error) {
	j := &journal[Plan]{a: a, write: write}
	var err error
	if j.entry, err = a.deps.Store.Write(ctx, id); err == nil && j.entry.Intent != nil {
		err = json.Unmarshal(j.entry.Intent, &j.intent)
	}
	if err == nil && j.entry.Result != nil {
		err = json.Unmarshal(j.entry.Result, &j.effect)
	}
	return j, err
}

func (j *journal[Plan]) outcome() outcome[Plan] { return outcome[Plan]{j.intent.Plan, j.effect} }

// account moves an entry that has a send unaccounted for to done or unsent.
func (j *journal[Plan]) account(ctx context.Context) error {
	switch {
	case j.entry.State == db.WriteUnsent && (!j.entry.GivenUp || j.entry.Verdict != nil || j.intent.Blind):
		return nil
	case j.entry.State == db.WriteSent && j.entry.Verdict != nil:
		return j.takeOperatorsWord(ctx)
	case time.Now().Before(*j.entry.SettledAt):
		return notYet{"waiting for a write with no reply to settle", time.Until(*j.entry.SettledAt)}
	}

	found, err := j.lookUp(ctx)
	switch {
	case asFailure(err) != nil && j.entry.State == db.WriteUnsent:
		// That send was looked for when the vendor could be asked, or was answered with a 503.
		return nil
	case err != nil:
		return err
	case len(found) > 1 && !j.entry.GivenUp:
		return ordering.Fail(ordering.CodeOutcomeUnknown, "%s was sent once and its reply was lost, but %d results match it", j.write.kind, len(found))
	case len(found) > 0 && j.intent.Blind:
		return ordering.Fail(ordering.CodeOutcomeUnknown, "%s may have taken effect: a result matches it, but could have been there before", j.write.kind)
	case len(found) > 0:
		return j.finish(ctx, found[0])
	case j.entry.State == db.WriteUnsent:
		return nil
	}
	j.a.giveUp(&j.entry)
	return j.save(ctx)
}

// lookUp lists what matches the plan, less what existed before and what rival writes made.
func (j *journal[Plan]) lookUp(ctx context.Context) ([]effect, error) {
	if j.write.find == nil {
		return nil, nil
	}
	found, err := j.write.find(ctx, j.intent.Plan)
	if failure := asFailure(err); failure != nil {
		return nil, ordering.Fail(ordering.CodeOutcomeUnknown, "%s was sent and its reply was lost; %s", j.write.kind, failure.Detail)
	}
	if err != nil || len(found) == 0 {
		return nil, err
	}

	rivals, err := j.a.deps.Store.RivalWrites(ctx, j.entry)
	if err != nil {
		return nil, err
	}
	notOurs := slices.Clone(j.intent.Existing)
	for _, rival := range rivals {
		var made effect
		if rival.State == db.WriteDone && json.Unmarshal(rival.Result, &made) == nil && made.ID != "" {
			notOurs = append(notOurs, made.ID)
		}
	}
	return slices.DeleteFunc(found, func(e effect) bool { return slices.Contains(notOurs, e.ID) }), nil
}

func (j *journal[Plan]) takeOperatorsWord(ctx context.Context) error {
	if j.write.vouch == nil {
		return j.finish(ctx, effect{})
	}
	made, err := j.write.vouch(ctx, j.intent.Plan, *j.entry.Verdict)
	if err != nil {
		return refusedAs(ordering.CodeOutcomeUnknown, "check what the operator supplied", err)
	}
	return j.finish(ctx, made)
}

func (j *journal[Plan]) send(ctx context.Context, prepare func(context.Context) (intent[Plan], error)) error {
	next, err := prepare(ctx)
	if err != nil {
		return err
	}
	if j.entry.GivenUp && j.entry.Verdict == nil {
		// What has appeared since the first send may be its twin, so keep the first list.
		next.Existing, next.Blind, next.Got503 = j.intent.Existing, j.intent.Blind, j.intent.Got503
	}
	if err := j.intend(next); err != nil {
		return err
	}

	// If this worker dies mid-call, the next must allow for a send at the very deadline.
	deadline := time.Now().Add(time.Duration(1+j.write.fallbacks) * j.a.longestCall())
	j.entry.State, j.entry.Verdict = db.WriteSent, nil
	j.entry.SentAt, j.entry.SettledAt = new(time.Now()), new(deadline.Add(j.write.settle))
	if err := j.a.deps.Store.SaveWrite(ctx, &j.entry); err != nil {
		return err
	}
	sending, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	made, err := j.write.send(sending, next.Plan)

	switch kind := upstream.KindOf(err); {
	case err == nil:
		return j.finish(ctx, made)
	case asFailure(err) != nil, kind == upstream.Unavailable, kind == upstream.Misconfigured:
		j.entry.State, j.entry.SettledAt = db.WriteUnsent, new(time.Now())
		if vendorErr, ok := errors.AsType[*upstream.Error](err); ok && vendorErr.Relayed && j.write.find != nil {
			if err := j.noteRelayed(); err != nil {
				return err
			}
		}
	default:
		j.entry.SettledAt = new(time.Now().Add(j.write.settle))
	}
	// A refusal counts only once it is journalled: the workflow may undo on the strength of it.
	if saveErr := j.save(ctx); saveErr != nil {
		return saveErr
	}
	return err
}

func (j *journal[Plan]) intend(next intent[Plan]) (err error) {
	j.intent = next
	j.entry.Intent, err = json.Marshal(next)
	return err
}

// noteRelayed takes a 503 for "no effect", so that an outage needs neither an operator nor, as a
// rule, a settle time for each try. But the next try looks first, and a twin is watched for.
func (j *journal[Plan]) noteRelayed() error {
	j.a.giveUp(&j.entry)
	if j.write.settlesAfter503 {
		j.entry.SettledAt = new(time.Now().Add(j.write.settle))
	}
	j.intent.Got503 = true
	return j.intend(j.intent)
}

func (j *journal[Plan]) finish(ctx context.Context, made effect) (err error) {
	j.entry.State, j.effect = db.WriteDone, made
	if j.entry.Result, err = json.Marshal(made); err != nil {
		return err
	}
	return j.save(ctx)
}

// save outlasts the activity's context: what was learned is worth keeping even if Temporal has moved on.
func (j *journal[Plan]) save(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
	defer cancel()
	return j.a.deps.Store.SaveWrite(ctx, &j.entry)
}

// longestCall bounds one send, its wait under the call cap included.
func (a *Activities) longestCall() time.Duration {
	return upstream.MaxAdmitWait + a.deps.Waits.VendorTimeout
}
