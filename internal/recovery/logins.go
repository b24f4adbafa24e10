package recovery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// clientGap is how many ids in a row must have no client before the newest is taken to have been read.
const clientGap = 50

// recoverLogins reads each client that is newer than the last one on record. WHMCS numbers clients in
// sequence, and its list of them has no notes, so the list would save no call.
func (r *run) recoverLogins(ctx context.Context) error {
	lastFound, err := r.Store.LastClientBefore(ctx, r.since)
	if err != nil {
		return err
	}
	var signups []whmcs.Profile
	for id := lastFound + 1; id <= lastFound+clientGap; id++ {
		profile, err := r.WHMCS.Profile(ctx, id)
		if errors.Is(err, whmcs.ErrNotFound) {
			continue
		}
		if err != nil {
			return err
		}
		lastFound = id
		if profile.UserID() != "" {
			signups = append(signups, profile)
		}
	}

	// An Account has two signups only if staff freed it from the earlier one, so the newest goes first.
	for _, profile := range slices.Backward(signups) {
		if err := r.recoverLogin(ctx, profile); err != nil {
			return err
		}
	}
	return nil
}

// recoverLogin makes a login with no password, which its owner enters by a password reset.
func (r *run) recoverLogin(ctx context.Context, profile whmcs.Profile) error {
	_, err := r.Store.User(ctx, profile.UserID())
	if !errors.Is(err, db.ErrNotFound) {
		return err
	}
	email, err := input.Email(profile.Email)
	if err != nil {
		return r.raiseLogin(ctx, profile, "has no login, because its e-mail address is not valid")
	}
	_, err = r.Store.UserByEmail(ctx, email)
	if err == nil {
		return r.raiseLogin(ctx, profile, "has no login, because another login has its e-mail address")
	}
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}

	user := db.User{
		ID: profile.UserID(), Email: email, FirstName: profile.FirstName, LastName: profile.LastName, Language: cmp.Or(profile.Language, "ja"),
		CustomerNumber: profile.CustomerNumber, WHMCSClientID: profile.ID, SignupClaimed: true,
	}
	if err := r.linkAccount(ctx, &user); err != nil {
		return err
	}
	if err := r.change(func() error { return r.Store.RestoreUser(ctx, user) }); err != nil {
		return err
	}
	r.newUsers = append(r.newUsers, user)
	r.notef("login", user.ID, "customer %s, WHMCS client %d; entered by a password reset", user.CustomerNumber, profile.ID)
	if user.AccountID == "" {
		return r.raiseLogin(ctx, profile, "has its login back, but no Account: its Customer Number is not one Account's, or is another login's")
	}
	return r.change(func() error { return r.Store.ClearConcern(ctx, db.UnrecoveredLoginKey(user.ID)) })
}

// linkAccount ties the user to the Account with their Customer Number, if it is free. As at signup,
// an e-mail address that the Account does not have flags the user for review.
func (r *run) linkAccount(ctx context.Context, user *db.User) error {
	account, err := r.Salesforce.AccountByNumber(ctx, user.CustomerNumber)
	if err != nil {
		return errs.Ignore(errs.Ignore(err, salesforce.ErrNotFound), salesforce.ErrAmbiguous)
	}
	_, err = r.userOfAccount(ctx, account.ID)
	if !errors.Is(err, db.ErrNotFound) {
		return err
	}
	contactID, matched := account.MatchEmail(user.Email)
	user.AccountID = account.ID
	user.ContactID = contactID
	user.Flagged = !matched
	return nil
}

func (r *run) raiseLogin(ctx context.Context, profile whmcs.Profile, problem string) error {
	concern := db.Concern{
		Key: db.UnrecoveredLoginKey(profile.UserID()), Cause: ordering.CauseLoginNotRecovered, CustomerNumber: profile.CustomerNumber,
		Detail: fmt.Sprintf("WHMCS client %d %s.", profile.ID, problem),
	}
	r.noteUnproven(concern)
	return r.change(func() error { return r.Store.RaiseConcern(ctx, concern) })
}

func (r *run) userOfAccount(ctx context.Context, accountID string) (db.User, error) {
	for _, user := range r.newUsers {
		if user.AccountID == accountID {
			return user, nil
		}
	}
	return r.Store.UserByAccount(ctx, accountID)
}

func (r *run) userOfClient(ctx context.Context, clientID int) (db.User, error) {
	for _, user := range r.newUsers {
		if user.WHMCSClientID == clientID {
			return user, nil
		}
	}
	return r.Store.UserByClient(ctx, clientID)
}
