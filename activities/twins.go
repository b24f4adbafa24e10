package activities

import (
	"context"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
)

// A write that was given up for lost is looked for three times, each four times as far apart.
const (
	twinWatches     = 3
	twinWatchGrowth = 4
)

// Twin is the effect of a send that was given up for lost, and committed after all.
type Twin struct {
	// Key is the same each time the twin is found.
	Key         string `json:"key"`
	Description string `json:"description"`
	// Possible means that the vendor cannot be asked, so a person must look.
	Possible bool `json:"possible,omitempty"`
	// LastSentAt tells a Possible twin from one of the same order's earlier round. It is in the business time zone.
	LastSentAt time.Time `json:"lastSentAt,omitzero"`
	// Billing is what to undo. Its ids are 0 if the twin can only be reported.
	Billing Billing `json:"billing"`
}

// giveUp takes a send for lost. It could yet commit, so Reconcile watches for a twin where there can be one.
func (a *Activities) giveUp(entry *db.Write) {
	entry.State = db.WriteUnsent
	entry.GivenUp = true
	if a.twinSearch(entry.Kind) != nil {
		entry.WatchAt = new(time.Now().Add(a.deps.Waits.TwinCheckAfter))
		entry.Watches = 0
	}
}

// FindTwins looks for twins of one write, and sets the time of the next look.
func (a *Activities) FindTwins(ctx context.Context, writeID string) ([]Twin, error) {
	entry, err := a.deps.Store.Write(ctx, writeID)
	if err != nil {
		return nil, err
	}
	search := a.twinSearch(entry.Kind)
	if entry.WatchAt == nil || search == nil {
		return nil, nil
	}
	release, err := a.becomeWriter(ctx, entry.Writer, "twins/"+writeID, 0)
	if err != nil {
		return nil, err
	}
	defer release()
	return search.findTwins(ctx, a, writeID)
}

// twinFinder is a vendorWrite, whatever its Plan.
type twinFinder interface {
	isKind(kind string) bool
	findTwins(ctx context.Context, a *Activities, id string) ([]Twin, error)
}

func (w vendorWrite[Plan]) isKind(kind string) bool { return w.kind == kind }

// twinSearch finds a write's description by the kind in its journal entry; nil if that kind has no twins.
// once refuses to send a write that describes a twin and is not listed here.
func (a *Activities) twinSearch(kind string) twinFinder {
	for _, write := range []twinFinder{a.addOrder(), a.createInvoice(), a.addCredit(), a.activateSIM(), a.addQuota(), a.reissue()} {
		if write.isKind(kind) {
			return write
		}
	}
	return nil
}

func (w vendorWrite[Plan]) findTwins(ctx context.Context, a *Activities, id string) ([]Twin, error) {
	j, err := openJournal(ctx, a, w, id)
	if err != nil {
		return nil, err
	}
	claimable, err := a.mayYetBeClaimed(ctx, j.entry)
	if err != nil {
		return nil, err
	}
	if claimable {
		return nil, nil
	}
	twins, err := j.lookForTwins(ctx)
	if err != nil {
		return nil, err
	}
	j.planNextLook(twins)
	return twins, j.save(ctx)
}

func (j *journal[Plan]) lookForTwins(ctx context.Context) ([]Twin, error) {
	if j.write.findLate != nil {
		j.write.find = func(ctx context.Context, plan Plan) ([]effect, error) {
			return j.write.findLate(ctx, j.entry.Subject, plan)
		}
	}
	found, err := j.lookUp(ctx)
	if asFailure(err) != nil {
		return j.possibleTwins(), nil
	}
	if err != nil {
		return nil, err
	}

	isDone := j.entry.State == db.WriteDone
	vendorKeepsMarks := slices.ContainsFunc(found, func(e effect) bool { return !e.Lookalike })
	// An unmarked order may be a person's if Kaitsu's would have borne a mark, or Kaitsu has none beside it.
	lookalikeMayBeMeant := vendorKeepsMarks || !isDone
	own := slices.IndexFunc(found, func(e effect) bool { return e.ID == j.effect.ID })
	if isDone && own >= 0 {
		// The write's own effect is no twin. Where effects have no ids, any one of them is it.
		found = slices.Delete(found, own, own+1)
	}

	var twins []Twin
	for _, extra := range found {
		twin, err := j.write.twin(ctx, j.intent.Plan, extra)
		if err != nil {
			return nil, err
		}
		if extra.Lookalike && lookalikeMayBeMeant {
			twin.Billing = Billing{}
		}
		twin.Key = "twin/" + digest(j.entry.ID+extra.ID)
		twin.Billing.Subject = j.entry.Subject
		twins = append(twins, twin)
	}
	return twins, nil
}

// possibleTwins is for a vendor that cannot be asked: after a 503, a person must look.
func (j *journal[Plan]) possibleTwins() []Twin {
	if !j.intent.Got503 {
		return nil
	}
	return []Twin{{
		Key: "twin/" + digest(j.entry.ID), Description: j.write.kind, Billing: Billing{Subject: j.entry.Subject},
		Possible: true, LastSentAt: j.entry.SentAt.In(j.a.deps.Business.Zone),
	}}
}

// planNextLook starts the count again after a look that found an order to cancel. If this activity's
// result is lost, a later look then finds that order again.
func (j *journal[Plan]) planNextLook(twins []Twin) {
	if slices.ContainsFunc(twins, func(twin Twin) bool { return twin.Billing.WHMCSOrderID != 0 }) {
		j.entry.Watches = 0
	}
	j.entry.Watches++
	if j.entry.Watches >= twinWatches {
		j.entry.WatchAt = nil
		return
	}
	pause := j.a.deps.Waits.TwinCheckAfter
	for range j.entry.Watches {
		pause *= twinWatchGrowth
	}
	j.entry.WatchAt = new(time.Now().Add(pause))
}

// mayYetBeClaimed reports whether a workflow may yet find that what looks like a twin is its own write.
func (a *Activities) mayYetBeClaimed(ctx context.Context, entry db.Write) (bool, error) {
	rivals, err := a.deps.Store.RivalWrites(ctx, entry)
	if err != nil {
		return false, err
	}
	if slices.ContainsFunc(append(rivals, entry), func(w db.Write) bool { return w.State == db.WriteSent }) {
		return true, nil
	}
	if entry.State == db.WriteDone {
		return false, nil
	}
	owner, err := a.subject(ctx, entry.Subject)
	if err != nil {
		return false, err
	}
	if owner.order != nil {
		return owner.order.IsBusy(), nil
	}
	return !owner.request.HasEnded(), nil
}
