package activities

import (
	"cmp"
	"context"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const kindReissue = "reissue-esim"

type reissuePlan struct {
	// Was is the line before the reissue.
	Was db.LineIdentity `json:"was"`
	EID string          `json:"eid"`
}

// ReissueProfile asks Freebit for a new eSIM profile.
func (a *Activities) ReissueProfile(ctx context.Context, requestID string) error {
	request, user, line, err := a.beginLineRequest(ctx, requestID)
	if err != nil {
		return err
	}
	_, err = a.reissue().once(ctx, a, lineWriteKey(request, line, kindReissue), func(ctx context.Context) (intent[reissuePlan], error) {
		return a.prepareReissue(ctx, request, user.WHMCSClientID, line)
	})
	return refusedAs(ordering.CodeReissueRefused, "reissue the profile", err)
}

func (a *Activities) prepareReissue(ctx context.Context, request db.Request, clientID int, line db.SIMLine) (next intent[reissuePlan], err error) {
	if err := a.stillWanted(ctx, request.ID); err != nil {
		return next, err
	}
	current, err := a.deps.Freebit.Line(ctx, line.Identity.PhoneNumber)
	if err != nil {
		return next, err
	}
	was := db.LineIdentity{PhoneNumber: current.Account, EID: line.Identity.EID, ICCID: current.ICCID}
	next.Plan = reissuePlan{Was: was, EID: cmp.Or(request.Input.Reissue.EID, was.EID)}

	// After a restore, this very reissue may be why the line is waiting, or is on another phone.
	if err := a.noteUnrecordedReissue(ctx, request, clientID, &next); err != nil {
		return next, err
	}
	if !next.unrecordedSendAt.IsZero() {
		return next, nil
	}
	if err := checkIsCustomers(current, line, ordering.CodeReissueRefused); err != nil {
		return next, err
	}
	if current.State != freebit.StateActive {
		return next, ordering.Fail(ordering.CodeReissueRefused, "The line is %s at Freebit.", current.State)
	}
	return next, nil
}

func (a *Activities) reissue() vendorWrite[reissuePlan] {
	return vendorWrite[reissuePlan]{
		kind: kindReissue, settle: a.deps.Waits.FreebitSettleTime,
		send: func(ctx context.Context, plan reissuePlan) (effect, error) {
			return effect{}, a.deps.Freebit.Reissue(ctx, freebit.Reissue{Account: plan.Was.PhoneNumber, EID: plan.EID, OldEID: plan.Was.EID})
		},
		find: func(ctx context.Context, plan reissuePlan) ([]effect, error) {
			line, err := a.deps.Freebit.Line(ctx, plan.Was.PhoneNumber)
			if err != nil {
				return nil, err
			}
			if line.State == freebit.StateWaiting || line.ICCID != plan.Was.ICCID {
				return []effect{{}}, nil
			}
			return nil, nil
		},
		findLate: a.findLateReissue,
		twin: func(_ context.Context, plan reissuePlan, _ effect) (Twin, error) {
			return Twin{Description: "a newer eSIM profile than the customer's on Freebit line " + input.Mask(plan.Was.PhoneNumber)}, nil
		},
	}
}

// findLateReissue finds a profile other than the stored one: a late reissue voids what the customer installed.
func (a *Activities) findLateReissue(ctx context.Context, requestID string, plan reissuePlan) ([]effect, error) {
	request, user, stored, err := a.beginLineRequest(ctx, requestID)
	if err != nil {
		return nil, err
	}
	underWay, err := a.deps.Store.RequestsInProgress(ctx, user.ID)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(underWay, func(r db.Request) bool { return r.ServiceID == request.ServiceID }) {
		return nil, nil
	}
	line, err := a.deps.Freebit.Line(ctx, plan.Was.PhoneNumber)
	if err != nil {
		return nil, err
	}
	if line.ICCID == "" || line.ICCID == stored.Identity.ICCID {
		return nil, nil
	}
	return []effect{{ID: line.ICCID}}, nil
}

// AwaitReissue polls Freebit until the new profile is ready, stores it, and returns its masked ICCID.
func (a *Activities) AwaitReissue(ctx context.Context, requestID string) (string, error) {
	request, _, line, err := a.beginLineRequest(ctx, requestID)
	if err != nil {
		return "", err
	}
	if request.Result.MaskedICCID != "" {
		return request.Result.MaskedICCID, nil
	}
	j, err := openJournal(ctx, a, a.reissue(), requestWriteID(requestID, kindReissue))
	if err != nil {
		return "", err
	}
	if j.entry.State != db.WriteDone {
		return "", ordering.Fail(ordering.CodeReissueRefused, "An operator found that Freebit did not reissue the profile.")
	}

	if line.Identity, err = a.awaitLine(ctx, lineOfReissue(j), *j.entry.SentAt); err != nil {
		return "", err
	}
	if err := a.deps.Store.PutSIMLine(ctx, line); err != nil {
		return "", err
	}
	masked := input.Mask(line.Identity.ICCID)
	_, err = a.deps.Store.UpdateRequest(ctx, requestID, func(request *db.Request) {
		request.Result.MaskedICCID = masked
		request.Result.ActivationRef = freebit.QuotaCode(requestID)
	})
	return masked, err
}

func lineOfReissue(j *journal[reissuePlan]) expectedLine {
	plan := j.intent.Plan
	return expectedLine{
		phoneNumber: plan.Was.PhoneNumber,
		sim:         ordering.SIM{Type: ordering.ESIM, EID: plan.EID},
		former:      plan.Was,
		word:        wordOn(j.entry),
	}
}
