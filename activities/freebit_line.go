package activities

// This file decides when a line is live, for an activation and a reissue alike, and holds an
// operator's word about a line to what Freebit shows.

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// firstLineLook is the shortest wait for a line that is not live yet.
const firstLineLook = 3 * time.Second

// expectedLine is the line that an activation or a reissue is to end with.
type expectedLine struct {
	phoneNumber string
	sim         ordering.SIM
	// former is the line before a reissue.
	former db.LineIdentity
	// word is what an operator has said about the line, if anything.
	word ordering.Resolution
}

func wordOn(write db.Write) ordering.Resolution {
	if write.Verdict == nil {
		return ordering.Resolution{}
	}
	return *write.Verdict
}

// lineView is what one look at Freebit shows of an expected line. Exactly one field is set.
type lineView struct {
	live *db.LineIdentity
	// lacking says what the line still waits for.
	lacking string
	// contradiction says why the operator's word cannot be right.
	contradiction string
}

// lookAtLine fails only if Freebit cannot be asked.
func (a *Activities) lookAtLine(ctx context.Context, expected expectedLine) (lineView, error) {
	line, err := a.deps.Freebit.Line(ctx, expected.phoneNumber)
	if err := unlessFailure(err); err != nil {
		return lineView{}, err
	}
	return expected.view(line), nil
}

// view takes the zero Line for one that Freebit does not know.
func (e expectedLine) view(line freebit.Line) lineView {
	if e.former.ICCID != "" && line.ICCID == e.former.ICCID {
		// Freebit still shows the profile from before the reissue.
		line = freebit.Line{Account: line.Account, State: freebit.StateWaiting}
	}
	if contradiction := e.contradiction(line); contradiction != "" {
		return lineView{contradiction: contradiction}
	}

	// An operator's ICCID stands in for a status that Freebit does not show.
	line.ActivationCode = cmp.Or(line.ActivationCode, e.word.ActivationCode)
	if e.word.ICCID == "" && !line.IsLiveFor(e.sim) {
		return lineView{lacking: e.lacking(line)}
	}
	return lineView{live: &db.LineIdentity{
		PhoneNumber:    e.phoneNumber,
		EID:            e.sim.EID,
		ICCID:          cmp.Or(line.ICCID, e.word.ICCID),
		ActivationCode: e.word.ActivationCode,
	}}
}

func (e expectedLine) contradiction(line freebit.Line) string {
	word := e.word
	number := input.Mask(e.phoneNumber)
	hasProfile := line.ActivationCode != "" || word.ActivationCode != ""
	switch {
	case !word.DescribesLine():
		return ""
	case differ(word.PhoneNumber, e.phoneNumber):
		return fmt.Sprintf("the line's phone number is %s, not %s", number, input.Mask(word.PhoneNumber))
	case word.PhoneNumber != "" && line.Account == "":
		return fmt.Sprintf("Freebit has no line %s: check each digit of the phoneNumber", number)
	case line.IsForAnother(e.sim):
		return fmt.Sprintf("Freebit has line %s on another EID or card than this customer's: check each digit of the phoneNumber", number)
	case line.HasEnded(), line.State == freebit.StateSuspended:
		return fmt.Sprintf("line %s is %s at Freebit", number, line.State)
	case differ(word.ICCID, line.ICCID):
		return fmt.Sprintf("Freebit has ICCID %s for line %s: check each digit of the iccid, or leave it out", input.Mask(line.ICCID), number)
	case word.ICCID != "" && word.ICCID == e.former.ICCID:
		return "the iccid is that of the profile from before the reissue"
	case differ(word.ActivationCode, line.ActivationCode):
		return fmt.Sprintf("Freebit has another activation code for line %s: leave the activationCode out", number)
	case e.sim.Type == ordering.ESIM && word.ICCID != "" && !hasProfile:
		return "Freebit shows no profile for this eSIM, so the activationCode is needed with the iccid"
	}
	return ""
}

// differ reports whether both are known, and are not the same.
func differ(a, b string) bool { return a != "" && b != "" && a != b }

func (e expectedLine) lacking(line freebit.Line) string {
	switch {
	case line.Account == "":
		return "state: not found"
	case line.IsForAnother(e.sim):
		return "it is on another EID or card than this customer's"
	case line.State != freebit.StateActive:
		return "state: " + string(line.State)
	case !line.IsFor(e.sim):
		return "Freebit does not show its EID or card"
	case line.ICCID == "":
		return "it has no ICCID"
	}
	return "it has no eSIM profile"
}

// awaitLine returns a line's identity once it is live. Freebit's "accepted" only means that it has begun.
func (a *Activities) awaitLine(ctx context.Context, expected expectedLine, sentAt time.Time) (db.LineIdentity, error) {
	view, err := a.lookAtLine(ctx, expected)
	if err != nil {
		return db.LineIdentity{}, err
	}
	if view.live != nil {
		return *view.live, nil
	}
	if view.contradiction != "" {
		return db.LineIdentity{}, ordering.Fail(ordering.CodeSIMNotLive, "The last resolve cannot be right: %s.", view.contradiction)
	}
	waited := time.Since(sentAt)
	if waited > a.deps.Waits.LiveTimeout {
		return db.LineIdentity{}, ordering.Fail(ordering.CodeSIMNotLive, "Freebit accepted line %s %s ago, and it is not live (%s).",
			input.Mask(expected.phoneNumber), waited.Round(time.Second), view.lacking)
	}
	// The wait doubles with each look, so a line that is up in seconds does not cost a whole poll interval.
	nextLook := min(max(waited, firstLineLook), a.deps.Waits.PollInterval)
	return db.LineIdentity{}, notYet{"waiting for Freebit to bring the line up", nextLook}
}

// IsLineLive reports whether the line of an order that stopped with SIM_NOT_LIVE has come up since.
// An outage counts as no, so that the workflow stays free to take an operator's signal.
func (a *Activities) IsLineLive(ctx context.Context, orderID string) (bool, error) {
	_, j, err := a.acceptedActivation(ctx, orderID)
	if err != nil {
		return false, err
	}
	view, err := a.lookAtLine(ctx, lineOfActivation(j))
	if err != nil {
		a.deps.Logger.WarnContext(ctx, "could not look at a late line", "sfOrderId", orderID, "error", err)
	}
	return view.live != nil, nil
}
