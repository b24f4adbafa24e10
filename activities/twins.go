package activities

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/whmcs"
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
	// Billing is what to undo. Its ids are 0 if the twin can only be reported.
	Billing Billing `json:"billing"`
}

// giveUp takes a send for lost. It could yet commit, so Reconcile watches for a twin where there can be one.
func (a *Activities) giveUp(entry *db.Write) {
	entry.State, entry.GivenUp = db.WriteUnsent, true
	if a.twinSearch(*entry) != nil {
		entry.WatchAt, entry.Watches = new(time.Now().Add(a.deps.Waits.TwinCheckAfter)), 0
	}
}

// FindTwins looks for twins of one write, and sets the time of the next look.
func (a *Activities) FindTwins(ctx context.Context, writeID string) ([]Twin, error) {
	entry, err := a.deps.Store.Write(ctx, writeID)
	search := a.twinSearch(entry)
	if err != nil || entry.WatchAt == nil || search == nil {
		return nil, err
	}
	release, err := a.becomeWriter(ctx, entry.Writer, "twins/"+writeID, 0)
	if err != nil {
		return nil, err
	}
	defer release()
	return search(ctx, a, writeID)
}

// twinSearch is nil for a kind of write that leaves nothing extra behind when it happens twice.
func (a *Activities) twinSearch(entry db.Write) func(context.Context, *Activities, string) ([]Twin, error) {
	switch entry.Kind {
	case kindAddOrder:
		return a.addOrder().findTwins
	case kindCreateInvoice:
		return a.createInvoice().findTwins
	case kindAddCredit:
		return a.addCredit().findTwins
	case kindActivateSIM:
		return a.activateSIM().findTwins
	case kindAddQuota:
		return a.addQuota().findTwins
	case kindReissue:
		return a.laterReissues(entry.Subject).findTwins
	}
	return nil
}

func (w vendorWrite[Plan]) findTwins(ctx context.Context, a *Activities, id string) ([]Twin, error) {
	j, err := openJournal(ctx, a, w, id)
	if err != nil {
		return nil, err
	}
	if contested, err := a.stillContested(ctx, j.entry); err != nil || contested {
		return nil, err
	}
	found, err := j.lookUp(ctx)
	if err != nil && asFailure(err) == nil {
		return nil, err
	}
	var twins []Twin
	if err != nil && j.intent.Got503 {
		twins = []Twin{{Key: "twin/" + digest(id), Description: w.kind, Possible: true, Billing: Billing{Subject: j.entry.Subject}}}
	}
	keepsMarks := slices.ContainsFunc(found, func(e effect) bool { return !e.Lookalike })
	if j.entry.State == db.WriteDone {
		// The write's own effect is no twin. Where effects have no ids, any one of them is it.
		if own := slices.IndexFunc(found, func(e effect) bool { return e.ID == j.effect.ID }); own >= 0 {
			found = slices.Delete(found, own, own+1)
		}
	}

	for _, extra := range found {
		twin, err := w.twin(ctx, j.intent.Plan, extra)
		if err != nil {
			return nil, err
		}
		if extra.Lookalike && (keepsMarks || j.entry.State != db.WriteDone) {
			// Kaitsu's would have borne a mark, or it has none beside this one: a person may have meant it.
			twin.Billing = Billing{}
		}
		twin.Key, twin.Billing.Subject = "twin/"+digest(id+extra.ID), j.entry.Subject
		twins = append(twins, twin)
	}

	// The last look that counts is one that finds nothing to undo, so no twin is lost with this result.
	if slices.ContainsFunc(twins, func(twin Twin) bool { return twin.Billing.WHMCSOrderID != 0 }) {
		j.entry.Watches = 0
	}
	j.entry.WatchAt = nil
	if j.entry.Watches++; j.entry.Watches < twinWatches {
		pause := a.deps.Waits.TwinCheckAfter
		for range j.entry.Watches {
			pause *= twinWatchGrowth
		}
		j.entry.WatchAt = new(time.Now().Add(pause))
	}
	return twins, j.save(ctx)
}

// stillContested reports whether a workflow may yet claim what looks like a twin as its own.
func (a *Activities) stillContested(ctx context.Context, entry db.Write) (bool, error) {
	rivals, err := a.deps.Store.RivalWrites(ctx, entry)
	if err != nil || slices.ContainsFunc(append(rivals, entry), func(w db.Write) bool { return w.State == db.WriteSent }) {
		return true, err
	}
	if entry.State == db.WriteDone {
		return false, nil
	}
	owner, err := a.subject(ctx, entry.Subject)
	if err != nil {
		return true, err
	}
	if owner.order != nil {
		return owner.order.BusySince != nil, nil
	}
	return owner.request.Status == db.RequestInProgress, nil
}

func (a *Activities) twinOrder(ctx context.Context, plan billingPlan, twin effect) (Twin, error) {
	id, err := strconv.Atoi(twin.ID)
	if err != nil {
		return Twin{}, err
	}
	order, err := a.deps.WHMCS.Order(ctx, id)
	if err != nil && !errors.Is(err, whmcs.ErrNotFound) {
		return Twin{}, err
	}
	found := Twin{Description: "WHMCS order " + twin.ID}
	if order.Status == whmcs.OrderPending {
		found.Billing = Billing{ClientID: plan.Order.ClientID, WHMCSOrderID: id, InvoiceID: order.InvoiceID}
	}
	return found, nil
}
