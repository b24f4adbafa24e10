package activities

// This file finds a line that a restore has made Kaitsu forget. restored.go says why.

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// noteUnrecordedActivation marks an activation as sent if a vendor shows that it may have been.
// lines are those that Freebit has on the SIM, and service is the SIM's in WHMCS.
func (a *Activities) noteUnrecordedActivation(ctx context.Context, record db.Order, lines []freebit.Line, service whmcs.Service, next *intent[activationPlan]) error {
	earlier, err := openJournal(ctx, a, a.activateSIM(), orderWriteID(record, kindActivateSIM))
	if err != nil {
		return err
	}
	note, notedAt := nextSendNote(service, "the line of "+record.ID)
	if next.Blind {
		next.note = &note
	}
	unknown, err := a.unrecordedLines(ctx, record, next.Plan, lines)
	if err != nil {
		return err
	}
	mayDiffer := simMayHaveChanged(record, next.Plan.SIM)
	doubt := func(sentAt time.Time) {
		next.Existing = slices.DeleteFunc(next.Existing, func(number string) bool { return slices.Contains(unknown, number) })
		next.Blind = true
		next.unrecordedSendAt = sentAt
	}
	wasLookedFor := earlier.entry.GivenUp && earlier.intent.Plan.writer() == next.Plan.writer()

	switch {
	case isUnrecorded(notedAt, earlier.entry):
		next.Plan.MayDiffer = mayDiffer
		doubt(notedAt)
	case wasLookedFor:
	case record.HasLostAttempts && (next.Blind || mayDiffer || len(unknown) > 0):
		next.Plan.MayDiffer = mayDiffer
		doubt(longAgo)
	case len(unknown) > 0:
		// No restore fits between a billing of a moment ago and now, so the line is then an older one on the same phone.
		justBilled, err := a.wasJustBilled(ctx, record)
		if err != nil {
			return err
		}
		if !justBilled {
			doubt(longAgo)
		}
	}
	return nil
}

func (a *Activities) wasJustBilled(ctx context.Context, record db.Order) (bool, error) {
	billing, err := openJournal(ctx, a, a.addOrder(), orderWriteID(record, kindAddOrder))
	if err != nil {
		return false, err
	}
	sentAt := billing.entry.SentAt
	return !billing.intent.Adopted && sentAt != nil && time.Since(*sentAt) < a.deps.Waits.SettleTime, nil
}

// doubtForgottenLine is for a billed order that has been called off. If an attempt that a restore has lost
// opened its line, an undo would leave that line running with nobody paying for it.
func (a *Activities) doubtForgottenLine(ctx context.Context, record db.Order) error {
	if !record.HasLostAttempts || !record.CalledOff() || record.HandledElsewhere {
		return nil
	}
	billing, err := openJournal(ctx, a, a.addOrder(), orderWriteID(record, kindAddOrder))
	if err != nil {
		return err
	}
	if billing.entry.State == db.WriteUnsent || !billing.intent.Plan.NeedsSIM {
		return nil
	}
	order, _, err := a.readOrder(ctx, record.ID, func(*db.Order) {})
	if err != nil {
		return err
	}
	sim := *cmp.Or(order.SIM, simOnRecord(record))
	plan := activationPlan{SIM: sim, MayDiffer: simMayHaveChanged(record, sim)}
	key := writeKey{orderWriteID(record, kindActivateSIM), record.ID, plan.writer()}
	return a.activateSIM().markInDoubt(ctx, a, key, plan)
}

// simMayHaveChanged is false only for the EID that the customer gave at checkout. Staff assign and change cards at any time.
func simMayHaveChanged(record db.Order, sim ordering.SIM) bool {
	return sim.EID == "" || sim.EID != record.EID
}

// simOnRecord is what is still known of a deleted Order's SIM.
func simOnRecord(record db.Order) *ordering.SIM {
	sim := &ordering.SIM{Type: ordering.ESIM, EID: record.EID}
	if record.SIMNumbers.Card != "" {
		sim = &ordering.SIM{Type: ordering.PhysicalSIM, CardNumber: record.SIMNumbers.Card}
	}
	if record.SIMNumbers.PortIn != "" {
		sim.PortIn = &ordering.PortIn{PhoneNumber: record.SIMNumbers.PortIn}
	}
	return sim
}

// unrecordedLines lists the numbers of the lines that the plan could have opened, and that Kaitsu has no record of.
func (a *Activities) unrecordedLines(ctx context.Context, record db.Order, plan activationPlan, lines []freebit.Line) ([]string, error) {
	if !slices.ContainsFunc(lines, plan.couldHaveOpened) {
		return nil, nil
	}
	j := journal[activationPlan]{a: a, entry: db.Write{
		ID: orderWriteID(record, kindActivateSIM), Kind: kindActivateSIM, Writer: plan.writer(),
	}}
	known, err := j.madeByRivals(ctx)
	if err != nil {
		return nil, err
	}
	// A reissue may have brought one of the customer's other lines to this phone.
	orders, err := a.deps.Store.FindOrders(ctx, db.OrderFilter{AccountID: record.AccountID})
	if err != nil {
		return nil, err
	}
	for _, order := range orders {
		line, err := a.deps.Store.SIMLine(ctx, order.MainServiceID())
		if err := db.IgnoreNotFound(err); err != nil {
			return nil, err
		}
		known = append(known, line.Identity.PhoneNumber)
	}

	var unknown []string
	for _, line := range lines {
		if plan.couldHaveOpened(line) && !slices.Contains(known, line.Account) {
			unknown = append(unknown, line.Account)
		}
	}
	return unknown, nil
}
