package activities

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// applyWordOnLine refuses a resolve that Freebit or the journal contradicts: one wrong digit would
// give the customer a stranger's line. A phone number that passes replaces the one in write, which
// is how an earlier answer is corrected. Any write that opens no line is left alone.
func (a *Activities) applyWordOnLine(ctx context.Context, write *db.Write, word ordering.Resolution) error {
	switch write.Kind {
	case kindReissue:
		j, err := openJournal(ctx, a, a.reissue(), write.ID)
		if err != nil {
			return err
		}
		expected := lineOfReissue(j)
		expected.word = word
		return a.checkWord(ctx, expected)

	case kindActivateSIM:
		j, err := openJournal(ctx, a, a.activateSIM(), write.ID)
		if err != nil {
			return err
		}
		return a.applyWordOnActivation(ctx, j, write, word)
	}
	return nil
}

func (a *Activities) applyWordOnActivation(ctx context.Context, j *journal[activationPlan], write *db.Write, word ordering.Resolution) (err error) {
	phoneNumber := cmp.Or(j.intent.Plan.SIM.Numbers().PortIn, word.PhoneNumber, j.effect.ID)
	if phoneNumber == "" {
		return refuseWord("it needs the phoneNumber of the line that Freebit opened")
	}
	if err := a.checkNotAnOlderLine(ctx, j, phoneNumber); err != nil {
		return err
	}
	if j.intent.Plan.MayDiffer {
		if err := a.takeSIMOfLine(ctx, j, phoneNumber, word.ICCID); err != nil {
			return err
		}
		write.Intent = j.entry.Intent
	}
	if err := a.checkWord(ctx, expectedLine{phoneNumber: phoneNumber, sim: j.intent.Plan.SIM, word: word}); err != nil {
		return err
	}
	if write.State == db.WriteDone {
		write.Result, err = json.Marshal(effect{ID: phoneNumber})
	}
	return err
}

// noteDroppedLine keeps the number of a line that Freebit accepted and, by an operator's word, then dropped.
// A port-in's next send asks for the same number, so it cannot end with two.
func (a *Activities) noteDroppedLine(ctx context.Context, write *db.Write) error {
	if write.Kind != kindActivateSIM || write.State != db.WriteDone {
		return nil
	}
	j, err := openJournal(ctx, a, a.activateSIM(), write.ID)
	if err != nil {
		return err
	}
	if j.intent.Plan.SIM.PortIn != nil {
		return nil
	}
	j.intent.Plan.Dropped = append(j.intent.Plan.Dropped, j.effect.ID)
	write.Intent, err = json.Marshal(j.intent)
	return err
}

// takeSIMOfLine puts the SIM that a line is on into a plan whose own was lost. The Order's SIM
// then cannot show a mistyped phone number, so the operator's ICCID must.
func (a *Activities) takeSIMOfLine(ctx context.Context, j *journal[activationPlan], phoneNumber, iccid string) error {
	line, err := a.deps.Freebit.Line(ctx, phoneNumber)
	if err := unlessFailure(err); err != nil {
		return err
	}
	if !line.IsForAnother(j.intent.Plan.SIM) {
		return nil
	}
	if iccid == "" || iccid != line.ICCID {
		return refuseWord("line " + input.Mask(phoneNumber) + " is not on the Order's SIM: check each digit, and if it is on an earlier one, give its iccid too")
	}
	for stored, err := range a.deps.Store.AllLines(ctx) {
		if err != nil {
			return err
		}
		if stored.Identity.PhoneNumber == phoneNumber && stored.OrderID != j.entry.Subject {
			return refuseWord("line " + input.Mask(phoneNumber) + " is another order's")
		}
	}

	taken := j.intent
	taken.Plan.SIM = ordering.SIM{Type: ordering.ESIM, EID: line.EID, PortIn: taken.Plan.SIM.PortIn}
	if line.EID == "" {
		taken.Plan.SIM.Type = ordering.PhysicalSIM
		taken.Plan.SIM.CardNumber = line.CardNumber
	}
	return j.intend(taken)
}

func refuseWord(reason string) error { return ordering.Fail(ordering.CodeOutcomeUnknown, "%s", reason) }

// checkWord lets a word through while Freebit is down. awaitLine checks it again before the line is stored.
func (a *Activities) checkWord(ctx context.Context, expected expectedLine) error {
	view, err := a.lookAtLine(ctx, expected)
	if err != nil {
		a.deps.Logger.WarnContext(ctx, "a resolve cannot be checked until Freebit answers", "error", err)
	}
	if view.contradiction != "" {
		return refuseWord(view.contradiction)
	}
	return a.checkICCIDIsNobodyElses(ctx, expected)
}

// checkICCIDIsNobodyElses is for an ICCID that Freebit does not show on the expected line, and so cannot contradict there.
func (a *Activities) checkICCIDIsNobodyElses(ctx context.Context, expected expectedLine) error {
	iccid := expected.word.ICCID
	if iccid == "" {
		return nil
	}
	for line, err := range a.deps.Store.AllLines(ctx) {
		if err != nil {
			return err
		}
		number := line.Identity.PhoneNumber
		if line.Identity.ICCID != iccid || number == expected.phoneNumber {
			continue
		}
		// The stored one may itself have been mistyped, so Freebit has the last word.
		shown, err := a.deps.Freebit.Line(ctx, number)
		cannotAsk := unlessFailure(err) != nil
		if cannotAsk || shown.ICCID == iccid {
			return refuseWord("that iccid is line " + input.Mask(number) + "'s: check which line you are looking at")
		}
	}
	return nil
}

// checkNotAnOlderLine is for a phone that holds several lines, all of which have the right EID.
func (a *Activities) checkNotAnOlderLine(ctx context.Context, j *journal[activationPlan], phoneNumber string) error {
	if phoneNumber == j.effect.ID || j.intent.Plan.SIM.PortIn != nil {
		return nil
	}
	madeByRivals, err := j.madeByRivals(ctx)
	if err != nil {
		return err
	}
	if slices.Contains(j.intent.Existing, phoneNumber) || slices.Contains(madeByRivals, phoneNumber) {
		return refuseWord("line " + input.Mask(phoneNumber) + " is another order's, or was there before this one")
	}
	return nil
}

// CorrectLineInput is an operator's word on the line of an order that is already activated.
type CorrectLineInput struct {
	OrderID    string              `json:"orderId"`
	Resolution ordering.Resolution `json:"resolution"`
}

// CorrectLine replaces what Kaitsu has of an activated order's line, after the checks that any resolve meets.
func (a *Activities) CorrectLine(ctx context.Context, in CorrectLineInput) error {
	record, err := a.deps.Store.Order(ctx, in.OrderID)
	if err != nil {
		return err
	}
	stored, err := a.deps.Store.SIMLine(ctx, record.MainServiceID())
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	if stored.OrderID != record.ID {
		return refuseWord("Kaitsu opened no line for this order")
	}
	j, err := openJournal(ctx, a, a.activateSIM(), orderWriteID(record, kindActivateSIM))
	if err != nil {
		return err
	}

	expected := expectedLine{sim: j.intent.Plan.SIM, word: in.Resolution}
	expected.phoneNumber = cmp.Or(expected.sim.Numbers().PortIn, in.Resolution.PhoneNumber, stored.Identity.PhoneNumber)
	// A reissue may have moved the line to another phone.
	expected.sim.EID = stored.Identity.EID
	if err := a.checkNotAnOlderLine(ctx, j, expected.phoneNumber); err != nil {
		return err
	}
	if err := a.checkICCIDIsNobodyElses(ctx, expected); err != nil {
		return err
	}
	view, err := a.lookAtLine(ctx, expected)
	if err != nil {
		return err
	}
	if view.live == nil {
		return refuseWord(cmp.Or(view.contradiction, "that line is not live ("+view.lacking+")"))
	}

	if err := j.finish(ctx, effect{ID: expected.phoneNumber}); err != nil {
		return err
	}
	stored.Identity = *view.live
	if err := a.deps.Store.PutSIMLine(ctx, stored); err != nil {
		return err
	}
	record, err = a.deps.Store.UpdateOrder(ctx, record.ID, func(record *db.Order) error {
		record.MaskedICCID = input.Mask(stored.Identity.ICCID)
		return nil
	})
	if err != nil {
		return err
	}
	return a.showCorrectedLine(ctx, record, stored)
}

// showCorrectedLine writes the masked identifiers where staff see them. Both writes are safe to repeat.
func (a *Activities) showCorrectedLine(ctx context.Context, record db.Order, line db.SIMLine) error {
	err := a.showStatusToStaff(ctx, record.ID, salesforce.Activation{Status: record.ActivationStatus(), MaskedICCID: record.MaskedICCID})
	if err != nil {
		return err
	}
	service, err := a.deps.WHMCS.Service(ctx, record.WHMCSClientID, line.ServiceID)
	if err == nil {
		err = a.deps.WHMCS.UpdateService(ctx, service.ID, "", lineFields(service, line))
	}
	return refusedAs(ordering.CodeBillingRejected, "the line is corrected, but its WHMCS service still shows the old one", err)
}
