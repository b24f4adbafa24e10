package activities

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// journal is one write's entry, decoded. Its methods are the steps of once.
type journal[Plan any] struct {
	a      *Activities
	write  vendorWrite[Plan]
	entry  db.Write
	intent intent[Plan]
	effect effect
}

func openJournal[Plan any](ctx context.Context, a *Activities, write vendorWrite[Plan], id string) (*journal[Plan], error) {
	entry, err := a.deps.Store.Write(ctx, id)
	if err != nil {
		return nil, err
	}
	j := &journal[Plan]{a: a, write: write, entry: entry}
	return j, j.decode()
}

func (j *journal[Plan]) decode() error {
	if j.entry.Intent != nil {
		if err := json.Unmarshal(j.entry.Intent, &j.intent); err != nil {
			return err
		}
	}
	if j.entry.Result != nil {
		return json.Unmarshal(j.entry.Result, &j.effect)
	}
	return nil
}

func (j *journal[Plan]) label(key writeKey) {
	j.entry.Kind = j.write.kind
	j.entry.Subject = key.subject
	j.entry.Writer = key.writer
}

func (j *journal[Plan]) outcome() outcome[Plan] { return outcome[Plan]{j.intent.Plan, j.effect} }

func (j *journal[Plan]) sendUnlessSent(ctx context.Context, prepare func(context.Context) (intent[Plan], error)) error {
	if err := j.checkEarlierSend(ctx); err != nil {
		return err
	}
	if j.entry.State != db.WriteUnsent {
		return nil
	}
	return j.send(ctx, prepare)
}

// earlierSendMayShow reports whether a look at the vendor could find the effect of an earlier send.
// One that was taken for lost still could, unless an operator has ruled on it or no find would be proof.
func (j *journal[Plan]) earlierSendMayShow() bool {
	if j.entry.State != db.WriteUnsent {
		return true
	}
	return j.entry.GivenUp && j.entry.Verdict == nil && !j.intent.Blind
}

// checkEarlierSend learns what became of an earlier send, and leaves the entry done or unsent.
func (j *journal[Plan]) checkEarlierSend(ctx context.Context) error {
	if !j.earlierSendMayShow() {
		return nil
	}
	inDoubt := j.entry.State == db.WriteSent
	if inDoubt && j.entry.Verdict != nil {
		return j.finishFromResolution(ctx)
	}
	if time.Now().Before(*j.entry.SettledAt) {
		return notYet{"waiting for a write with no reply to settle", j.pauseToSettle()}
	}

	found, err := j.lookUp(ctx)
	if asFailure(err) != nil && !inDoubt {
		// That send was looked for when the vendor could be asked, or was answered with a 503.
		return nil
	}
	if err != nil {
		return err
	}
	switch {
	case len(found) > 1 && !j.entry.GivenUp:
		return ordering.Fail(ordering.CodeOutcomeUnknown, "%s was sent once and its reply was lost, but %d results match it", j.write.kind, len(found))
	case len(found) > 0 && j.intent.Blind:
		return ordering.Fail(ordering.CodeOutcomeUnknown, "%s may have taken effect: a result matches it, but could have been there before", j.write.kind)
	case len(found) > 0:
		return j.finish(ctx, found[0])
	case !inDoubt:
		return nil
	}
	j.a.giveUp(&j.entry)
	return j.save(ctx)
}

// pauseToSettle is short for a write with no settle time: it is only waiting for its sender, who may finish at any moment.
func (j *journal[Plan]) pauseToSettle() time.Duration {
	left := time.Until(*j.entry.SettledAt)
	if j.write.settle == 0 {
		return min(left, j.a.deps.Waits.PollInterval)
	}
	return left
}

// lookUp lists what matches the plan, less what existed before and what rival writes made.
func (j *journal[Plan]) lookUp(ctx context.Context) ([]effect, error) {
	if j.write.find == nil {
		return nil, nil
	}
	found, err := j.write.find(ctx, j.intent.Plan)
	if failure := asFailure(err); failure != nil {
		return nil, ordering.Fail(ordering.CodeOutcomeUnknown, "%s was sent, and no reply says whether it took effect; %s", j.write.kind, failure.Detail)
	}
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, nil
	}

	madeByRivals, err := j.madeByRivals(ctx)
	if err != nil {
		return nil, err
	}
	notOurs := slices.Concat(j.intent.Existing, madeByRivals)
	return slices.DeleteFunc(found, func(e effect) bool { return slices.Contains(notOurs, e.ID) }), nil
}

// madeByRivals lists the ids of what other writes of this kind made for the same client or SIM.
func (j *journal[Plan]) madeByRivals(ctx context.Context) ([]string, error) {
	rivals, err := j.a.deps.Store.RivalWrites(ctx, j.entry)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, rival := range rivals {
		if rival.State != db.WriteDone {
			continue
		}
		var made effect
		if err := json.Unmarshal(rival.Result, &made); err != nil {
			return nil, err
		}
		if made.ID != "" {
			ids = append(ids, made.ID)
		}
	}
	return ids, nil
}

func (j *journal[Plan]) finishFromResolution(ctx context.Context) error {
	if j.write.fromResolution == nil {
		return j.finish(ctx, effect{})
	}
	made, err := j.write.fromResolution(ctx, j.intent.Plan, *j.entry.Verdict)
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
	shown, err := j.showsUnrecordedEffect(ctx, next.Plan)
	if err != nil {
		return err
	}
	if shown {
		next.unrecordedSendAt = longAgo
	}
	if !next.unrecordedSendAt.IsZero() {
		return j.takeAsSent(ctx, next)
	}
	if workerIsStopping(ctx) {
		return errWorkerStopping
	}
	if j.entry.GivenUp && j.entry.Verdict == nil {
		// What has appeared since the first send may be its twin, so keep the first list.
		next.Existing = j.intent.Existing
		next.Blind = j.intent.Blind
		next.Got503 = j.intent.Got503
	}
	if err := j.intend(next); err != nil {
		return err
	}

	// If this worker dies mid-call, the next must allow for a send at the very deadline.
	deadline := time.Now().Add(time.Duration(1+j.write.fallbacks) * j.a.longestCall())
	j.entry.State = db.WriteSent
	j.entry.Verdict = nil
	j.entry.SentAt = new(time.Now())
	j.entry.SettledAt = new(deadline.Add(j.write.settle))
	if err := j.a.deps.Store.SaveWrite(ctx, &j.entry); err != nil {
		return err
	}

	sending, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	if noteErr := j.a.leaveSendNote(sending, next.note); noteErr != nil {
		return cmp.Or(j.recordFailedSend(ctx, noteErr), noteErr)
	}
	made, sendErr := j.write.send(sending, next.Plan)
	if j.write.doubts(sendErr) {
		return j.confirmReply(ctx, sendErr)
	}
	if sendErr == nil {
		return j.finish(ctx, made)
	}
	// A refusal counts only once it is journalled, because the workflow may undo on hearing of it.
	if err := j.recordFailedSend(ctx, sendErr); err != nil {
		return err
	}
	return sendErr
}

// doubts reports whether a reply must be checked against the vendor's records before it is believed.
func (w vendorWrite[Plan]) doubts(sendErr error) bool {
	if sendErr == nil {
		return w.confirmsSuccess
	}
	return w.find != nil && upstream.IsUnconfirmed(sendErr)
}

// confirmReply looks for a send's effect at once: the vendor has answered, so there is nothing to wait for.
// If the look fails, the entry stays in doubt, as after a lost reply. refusal is nil for a reply of success.
func (j *journal[Plan]) confirmReply(ctx context.Context, refusal error) error {
	j.entry.SettledAt = new(time.Now())
	if err := j.save(ctx); err != nil {
		return err
	}
	found, err := j.lookUp(ctx)
	if err != nil {
		return err
	}
	switch {
	case len(found) == 1:
		return j.finish(ctx, found[0])
	case len(found) == 0 && refusal != nil:
		return cmp.Or(j.recordFailedSend(ctx, refusal), refusal)
	}
	return ordering.Fail(ordering.CodeOutcomeUnknown, "%s was sent, and %d results match it", j.write.kind, len(found))
}

func (j *journal[Plan]) recordFailedSend(ctx context.Context, sendErr error) error {
	if !hadNoEffect(sendErr) {
		j.entry.SettledAt = new(time.Now().Add(j.write.settle))
		return j.save(ctx)
	}
	j.entry.State = db.WriteUnsent
	j.entry.SettledAt = new(time.Now())
	if mayBeFromAProxy(sendErr) && j.write.find != nil {
		if err := j.note503(); err != nil {
			return err
		}
	}
	return j.save(ctx)
}

func hadNoEffect(sendErr error) bool {
	kind := upstream.KindOf(sendErr)
	return asFailure(sendErr) != nil || kind == upstream.Unavailable || kind == upstream.Misconfigured
}

func mayBeFromAProxy(sendErr error) bool {
	vendorErr, ok := errors.AsType[*upstream.Error](sendErr)
	return ok && vendorErr.Relayed
}

// note503 takes a 503 for "no effect", so that an outage needs no operator and, for most writes, no
// settle time. But a proxy may have passed the call on, so the next try looks first and a twin is watched for.
func (j *journal[Plan]) note503() error {
	j.a.giveUp(&j.entry)
	if j.write.settlesAfter503 {
		j.entry.SettledAt = new(time.Now().Add(j.write.settle))
	}
	j.intent.Got503 = true
	return j.intend(j.intent)
}

func (j *journal[Plan]) intend(next intent[Plan]) (err error) {
	j.intent = next
	j.entry.Intent, err = json.Marshal(next)
	return err
}

func (j *journal[Plan]) finish(ctx context.Context, made effect) error {
	result, err := json.Marshal(made)
	if err != nil {
		return err
	}
	j.effect = made
	j.entry.State = db.WriteDone
	j.entry.Result = result
	return j.save(ctx)
}

// save outlasts the activity's context: what was learned is worth keeping even if Temporal has moved on.
func (j *journal[Plan]) save(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
	defer cancel()
	return j.a.deps.Store.SaveWrite(ctx, &j.entry)
}
