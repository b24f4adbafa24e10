package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/accounts"
	"github.com/kaitsu/kaitsu/internal/app"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

var errSignupInFlight = errors.New("this user's signup has not finished")

// userChange is what a command does to a user. value is its second argument, if it takes one.
type userChange func(ctx context.Context, system *app.System, user db.User, value string) error

// inStore makes a userChange of one that concerns only the database.
func inStore(change func(*db.Store, context.Context, string) error) userChange {
	return func(ctx context.Context, system *app.System, user db.User, _ string) error {
		return change(system.Store, ctx, user.ID)
	}
}

func linkUser(ctx context.Context, system *app.System, user db.User, number string) error {
	if !user.SignedUp() {
		return errSignupInFlight
	}
	err := accountsOf(system).Link(ctx, user, number)
	switch {
	case err == nil:
		return system.Store.ClearConcern(ctx, db.UnrecoveredLoginKey(user.ID))
	case errors.Is(err, salesforce.ErrNotFound):
		return fmt.Errorf("no Account has the Customer Number %q", number)
	case errors.Is(err, salesforce.ErrAmbiguous):
		return fmt.Errorf("several Accounts have the Customer Number %q: correct them in Salesforce", number)
	case errors.Is(err, db.ErrAccountTaken):
		return fmt.Errorf("another user is linked to %q: unlink them first if it is not theirs", number)
	default:
		return err
	}
}

func setEmail(ctx context.Context, system *app.System, user db.User, typed string) error {
	if !user.SignedUp() {
		return errSignupInFlight
	}
	email, err := input.Email(typed)
	if err != nil {
		return fmt.Errorf("%q: %w", typed, err)
	}
	if err := accountsOf(system).ChangeEmail(ctx, user, email); err != nil {
		return err
	}
	if err := system.Starter.SendSecurityMails(ctx); err != nil {
		system.Logger.WarnContext(ctx, "the mails about the change wait for the next reconcile", "error", err)
	}
	return nil
}

func accountsOf(system *app.System) accounts.Accounts {
	return accounts.Accounts{Store: system.Store, Salesforce: system.Salesforce, WHMCS: system.WHMCS, Logger: system.Logger}
}
