package accounts

import (
	"context"
	"errors"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// CheckEmailFree returns db.ErrEmailTaken if another user, or another WHMCS client, has the address.
func (a Accounts) CheckEmailFree(ctx context.Context, user db.User, email string) error {
	holder, err := a.Store.UserByEmail(ctx, email)
	switch {
	case errors.Is(err, db.ErrNotFound):
	case err != nil:
		return err
	case holder.ID != user.ID:
		return db.ErrEmailTaken
	}

	client, err := a.WHMCS.ProfileByEmail(ctx, email)
	switch {
	case errors.Is(err, whmcs.ErrNotFound):
	case err != nil:
		return err
	case client.ID != user.WHMCSClientID:
		return db.ErrEmailTaken
	}
	return nil
}

// ChangeEmail makes email the address for login and for notices. It returns db.ErrEmailTaken or
// db.ErrLoginChanged. WHMCS is written first, so that after a lost reply the mailed link still works.
func (a Accounts) ChangeEmail(ctx context.Context, user db.User, email string) error {
	if err := a.CheckEmailFree(ctx, user, email); err != nil {
		return err
	}
	profile, err := a.Profile(ctx, user)
	if err != nil {
		return err
	}
	if err := a.setWHMCSLogin(ctx, profile, email); err != nil {
		return takenIfWHMCSSaysSo(err)
	}

	err = takenIfWHMCSSaysSo(a.setContactAndLogin(ctx, user, email))
	if errors.Is(err, db.ErrEmailTaken) || errors.Is(err, db.ErrLoginChanged) {
		if err := a.restoreWHMCS(ctx, user.ID, profile); err != nil {
			a.Logger.ErrorContext(ctx, "WHMCS may keep an e-mail address that the login did not get: run `kaitsu users set-email` with the right one",
				"userId", user.ID, "error", err)
		}
	}
	return err
}

func (a Accounts) setContactAndLogin(ctx context.Context, user db.User, email string) error {
	if err := a.WHMCS.UpdateEmail(ctx, user.WHMCSClientID, email); err != nil {
		return err
	}
	return a.Store.ChangeEmail(ctx, user, email)
}

// setWHMCSLogin changes WHMCS's own login, which the old mailbox could otherwise reset.
// That takes an action which an API role need not have.
func (a Accounts) setWHMCSLogin(ctx context.Context, profile whmcs.Profile, email string) error {
	err := a.WHMCS.UpdateLoginEmail(ctx, profile.OwnerID, email)
	if errors.Is(err, whmcs.ErrNotPermitted) {
		a.Logger.WarnContext(ctx, "the client's login in WHMCS keeps its old e-mail address: add UpdateUser to the API role", "whmcsClientId", profile.ID)
		return nil
	}
	return err
}

// restoreWHMCS gives WHMCS the addresses that the user has now. It is for a change that was overtaken
// half way, such as a thief's by the owner's password reset.
func (a Accounts) restoreWHMCS(ctx context.Context, userID string, profile whmcs.Profile) error {
	user, err := a.Store.User(ctx, userID)
	if err != nil {
		return err
	}
	if err := a.setWHMCSLogin(ctx, profile, user.Email); err != nil {
		return err
	}
	return a.WHMCS.UpdateEmail(ctx, user.WHMCSClientID, user.NoticeAddress())
}

func takenIfWHMCSSaysSo(err error) error {
	if errors.Is(err, whmcs.ErrEmailTaken) {
		return db.ErrEmailTaken
	}
	return err
}
