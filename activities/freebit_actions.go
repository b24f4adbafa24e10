package activities

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const (
	kindAddQuota = "add-quota"
	kindReissue  = "reissue-esim"
)

func (a *Activities) takeUpWithLine(ctx context.Context, requestID string) (db.Request, db.User, db.SIMLine, error) {
	request, user, err := a.takeUpWithUser(ctx, requestID)
	if err != nil {
		return request, user, db.SIMLine{}, err
	}
	line, err := a.deps.Store.SIMLine(ctx, request.ServiceID)
	return request, user, line, err
}

func lineWriteKey(request db.Request, line db.SIMLine, kind string) writeKey {
	return writeKey{requestWriteID(request.ID, kind), request.ID, simWriter(line.OrderID)}
}

// quotaCode marks a top-up in Freebit's quota history, and is a reissue's reference for support.
func quotaCode(requestID string) string { return strings.ReplaceAll(requestID, "-", "") }

// customersLine reads a line at Freebit, and fails with code if its number has passed to another phone.
func (a *Activities) customersLine(ctx context.Context, line db.SIMLine, code ordering.Code) (freebit.Line, error) {
	current, err := a.deps.Freebit.Line(ctx, line.Identity.PhoneNumber)
	if err == nil && !current.IsOn(line.Identity.EID) {
		err = ordering.Fail(code, "Freebit has this phone number on another EID than Kaitsu has.")
	}
	return current, err
}

type quotaPlan struct {
	PhoneNumber string `json:"phoneNumber"`
	MB          int    `json:"mb"`
	Code        string `json:"code"`
}

// AddQuota adds a paid top-up's data to the line.
func (a *Activities) AddQuota(ctx context.Context, requestID string) error {
	request, _, line, err := a.takeUpWithLine(ctx, requestID)
	if err != nil {
		return err
	}
	plan := quotaPlan{PhoneNumber: line.Identity.PhoneNumber, MB: request.Input.TopUp.MB, Code: quotaCode(requestID)}
	_, err = a.addQuota().once(ctx, a, lineWriteKey(request, line, kindAddQuota), func(ctx context.Context) (next intent[quotaPlan], err error) {
		if err = a.stillWanted(ctx, request.ID); err == nil {
			_, err = a.customersLine(ctx, line, ordering.CodeTopUpRefused)
		}
		return intent[quotaPlan]{Plan: plan}, err
	})
	return refusedAs(ordering.CodeTopUpRefused, "add the data", err)
}

func (a *Activities) addQuota() vendorWrite[quotaPlan] {
	return vendorWrite[quotaPlan]{
		kind: kindAddQuota, settle: a.deps.Waits.FreebitSettleTime,
		send: func(ctx context.Context, plan quotaPlan) (effect, error) {
			return effect{}, a.deps.Freebit.TopUp(ctx, plan.PhoneNumber, plan.MB, plan.Code)
		},
		find: func(ctx context.Context, plan quotaPlan) (found []effect, err error) {
			codes, err := a.deps.Freebit.QuotaCodes(ctx, plan.PhoneNumber)
			for _, code := range codes {
				if code == plan.Code {
					found = append(found, effect{})
				}
			}
			return found, cannotAskFreebit(err)
		},
		twin: func(_ context.Context, plan quotaPlan, _ effect) (Twin, error) {
			return Twin{Description: fmt.Sprintf("a top-up of %d MB on Freebit line %s", plan.MB, input.Mask(plan.PhoneNumber))}, nil
		},
	}
}

type reissuePlan struct {
	// Was is the line before the reissue.
	Was db.LineIdentity `json:"was"`
	EID string          `json:"eid"`
}

// ReissueProfile asks Freebit for a new eSIM profile.
func (a *Activities) ReissueProfile(ctx context.Context, requestID string) error {
	request, _, line, err := a.takeUpWithLine(ctx, requestID)
	if err != nil {
		return err
	}
	_, err = a.reissue().once(ctx, a, lineWriteKey(request, line, kindReissue), func(ctx context.Context) (next intent[reissuePlan], err error) {
		if err := a.stillWanted(ctx, request.ID); err != nil {
			return next, err
		}
		current, err := a.customersLine(ctx, line, ordering.CodeReissueRefused)
		if err == nil && current.State != freebit.StateActive {
			err = ordering.Fail(ordering.CodeReissueRefused, "The line is %s at Freebit.", current.State)
		}
		was := db.LineIdentity{PhoneNumber: current.Account, EID: line.Identity.EID, ICCID: current.ICCID}
		next.Plan = reissuePlan{Was: was, EID: cmp.Or(request.Input.Reissue.EID, was.EID)}
		return next, err
	})
	return refusedAs(ordering.CodeReissueRefused, "reissue the profile", err)
}

func (a *Activities) reissue() vendorWrite[reissuePlan] {
	return vendorWrite[reissuePlan]{
		kind: kindReissue, settle: a.deps.Waits.FreebitSettleTime,
		send: func(ctx context.Context, plan reissuePlan) (effect, error) {
			return effect{}, a.deps.Freebit.Reissue(ctx, freebit.Reissue{Account: plan.Was.PhoneNumber, EID: plan.EID, OldEID: plan.Was.EID})
		},
		find: func(ctx context.Context, plan reissuePlan) ([]effect, error) {
			line, err := a.deps.Freebit.Line(ctx, plan.Was.PhoneNumber)
			if err != nil || line.State != freebit.StateWaiting && line.ICCID == plan.Was.ICCID {
				return nil, err
			}
			return []effect{{}}, nil
		},
		twin: func(_ context.Context, plan reissuePlan, _ effect) (Twin, error) {
			return Twin{Description: "a newer eSIM profile than the customer's on Freebit line " + input.Mask(plan.Was.PhoneNumber)}, nil
		},
	}
}

// laterReissues finds a profile other than the stored one: a late reissue voids what the customer installed.
func (a *Activities) laterReissues(requestID string) vendorWrite[reissuePlan] {
	later := a.reissue()
	later.find = func(ctx context.Context, plan reissuePlan) ([]effect, error) {
		request, user, stored, err := a.takeUpWithLine(ctx, requestID)
		if err != nil {
			return nil, err
		}
		underWay, err := a.deps.Store.RequestsInProgress(ctx, user.ID)
		if err != nil || slices.ContainsFunc(underWay, func(r db.Request) bool { return r.ServiceID == request.ServiceID }) {
			return nil, err
		}
		line, err := a.deps.Freebit.Line(ctx, plan.Was.PhoneNumber)
		if err != nil || line.ICCID == "" || line.ICCID == stored.Identity.ICCID {
			return nil, err
		}
		return []effect{{ID: line.ICCID}}, nil
	}
	return later
}

// AwaitReissue polls Freebit until the new profile is ready, stores it, and returns its masked ICCID.
func (a *Activities) AwaitReissue(ctx context.Context, requestID string) (string, error) {
	request, _, line, err := a.takeUpWithLine(ctx, requestID)
	if err != nil || request.Result.MaskedICCID != "" {
		return request.Result.MaskedICCID, err
	}
	j, err := openJournal(ctx, a, a.reissue(), requestWriteID(requestID, kindReissue))
	if err != nil {
		return "", err
	}
	if j.entry.State != db.WriteDone {
		return "", ordering.Fail(ordering.CodeReissueRefused, "An operator found that Freebit did not reissue the profile.")
	}

	was := j.intent.Plan.Was
	was.EID = j.intent.Plan.EID
	if line.Identity, err = a.awaitProfile(ctx, j.entry, was); err != nil {
		return "", err
	}
	if err := a.deps.Store.PutSIMLine(ctx, line); err != nil {
		return "", err
	}
	masked := input.Mask(line.Identity.ICCID)
	_, err = a.deps.Store.UpdateRequest(ctx, requestID, func(request *db.Request) {
		request.Result.MaskedICCID, request.Result.ActivationRef = masked, quotaCode(requestID)
	})
	return masked, err
}
