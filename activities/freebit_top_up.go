package activities

import (
	"context"
	"fmt"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const kindAddQuota = "add-quota"

type quotaPlan struct {
	PhoneNumber string `json:"phoneNumber"`
	MB          int    `json:"mb"`
	Code        string `json:"code"`
}

// checkLineBeforeCharging saves a charge that would have to be credited. It lets a top-up
// through if Freebit cannot say, since AddQuota checks again.
func (a *Activities) checkLineBeforeCharging(ctx context.Context, request db.Request) error {
	stored, err := a.deps.Store.SIMLine(ctx, request.ServiceID)
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	current, err := a.deps.Freebit.Line(ctx, stored.Identity.PhoneNumber)
	if err != nil {
		a.deps.Logger.WarnContext(ctx, "a line cannot be checked before its top-up is charged", "error", err)
		return nil
	}
	return checkCanTakeData(current)
}

// AddQuota adds a paid top-up's data to the line.
func (a *Activities) AddQuota(ctx context.Context, requestID string) error {
	request, user, line, err := a.beginLineRequest(ctx, requestID)
	if err != nil {
		return err
	}
	plan := quotaPlan{PhoneNumber: line.Identity.PhoneNumber, MB: request.Input.TopUp.MB, Code: freebit.QuotaCode(requestID)}
	_, err = a.addQuota().once(ctx, a, lineWriteKey(request, line, kindAddQuota), func(ctx context.Context) (next intent[quotaPlan], err error) {
		if err := a.stillWanted(ctx, request.ID); err != nil {
			return next, err
		}
		current, err := a.deps.Freebit.Line(ctx, plan.PhoneNumber)
		if err != nil {
			return next, err
		}
		if err := checkIsCustomers(current, line, ordering.CodeTopUpRefused); err != nil {
			return next, err
		}
		next.Plan = plan
		if err := a.noteUnrecordedQuota(ctx, request, user.WHMCSClientID, &next); err != nil {
			return next, err
		}
		if !next.unrecordedSendAt.IsZero() {
			return next, nil
		}
		return next, checkCanTakeData(current)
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
