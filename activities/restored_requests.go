package activities

// This file finds a top-up or a reissue that a restore has made Kaitsu forget. restored.go says why.

import (
	"context"
	"errors"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/input"
)

// noteUnrecordedQuota marks a top-up as sent if Freebit's quota history has it, or else the service's notes say so.
func (a *Activities) noteUnrecordedQuota(ctx context.Context, request db.Request, clientID int, next *intent[quotaPlan]) error {
	entry, err := a.deps.Store.Write(ctx, requestWriteID(request.ID, kindAddQuota))
	if err != nil {
		return err
	}
	codes, err := a.deps.Freebit.QuotaCodes(ctx, next.Plan.PhoneNumber)
	if !errors.Is(err, freebit.ErrNoLookup) {
		if slices.Contains(codes, next.Plan.Code) && !entry.GivenUp {
			next.unrecordedSendAt = longAgo
		}
		return err
	}
	service, err := a.deps.WHMCS.Service(ctx, clientID, request.ServiceID)
	if err != nil {
		return unlessFailure(err)
	}
	note, notedAt := nextSendNote(service, "top-up "+next.Plan.Code)
	next.note = &note
	if isUnrecorded(notedAt, entry) {
		next.unrecordedSendAt = notedAt
	}
	return nil
}

// noteUnrecordedReissue marks a reissue as sent if the service's notes say so. Freebit's line does not show
// which reissue it has had, so the note names the profile that was to be replaced.
func (a *Activities) noteUnrecordedReissue(ctx context.Context, request db.Request, clientID int, next *intent[reissuePlan]) error {
	entry, err := a.deps.Store.Write(ctx, requestWriteID(request.ID, kindReissue))
	if err != nil {
		return err
	}
	service, err := a.deps.WHMCS.Service(ctx, clientID, request.ServiceID)
	if err != nil {
		return unlessFailure(err)
	}
	ofProfile := "reissue " + freebit.QuotaCode(request.ID) + " of profile "
	note, notedAt := nextSendNote(service, ofProfile+input.Mask(next.Plan.Was.ICCID))
	next.note = &note

	switch {
	case isUnrecorded(notedAt, entry):
		next.unrecordedSendAt = notedAt
	case isUnrecorded(lastNotedAt(service, ofProfile), entry):
		// That note names an earlier profile, so the one that Freebit shows is already the new one.
		next.Plan.Was.ICCID = ""
		next.unrecordedSendAt = longAgo
	}
	return nil
}
