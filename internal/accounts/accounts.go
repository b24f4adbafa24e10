// Package accounts corrects a user's details, for the API and for staff's commands. Each detail is
// kept both in the database and in WHMCS. No workflow is needed: every write sets a whole value,
// so a change that stops half way is finished by asking for it again.
package accounts

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// Accounts changes users whose signup has finished.
type Accounts struct {
	Store      *db.Store
	Salesforce *salesforce.Client
	WHMCS      *whmcs.Client
	Logger     *slog.Logger
}

// Profile reads the user's WHMCS client, and notes the address that it has for notices.
func (a Accounts) Profile(ctx context.Context, user db.User) (whmcs.Profile, error) {
	profile, err := a.WHMCS.Profile(ctx, user.WHMCSClientID)
	if err != nil {
		return whmcs.Profile{}, err
	}
	if profile.Email == user.NoticeAddress() {
		return profile, nil
	}
	return profile, a.Store.SetContactEmail(ctx, user.ID, profile.Email)
}

// ChangeDetails sets those details that are not nil.
func (a Accounts) ChangeDetails(ctx context.Context, user db.User, details whmcs.Details) error {
	if err := a.WHMCS.UpdateDetails(ctx, user.WHMCSClientID, details); err != nil {
		return err
	}
	return a.Store.SetSalutation(ctx, user.ID, db.Salutation{FirstName: details.FirstName, LastName: details.LastName, Language: details.Language})
}

// Link ties a user to the Account with a Customer Number, on staff's word that it is theirs.
// It returns salesforce.ErrNotFound, salesforce.ErrAmbiguous or db.ErrAccountTaken.
func (a Accounts) Link(ctx context.Context, user db.User, number string) error {
	account, err := a.Salesforce.AccountByNumber(ctx, number)
	if err != nil {
		return err
	}
	contactID, _ := account.MatchEmail(user.Email)
	link := db.Link{CustomerNumber: account.CustomerNumber, AccountID: account.ID, ContactID: contactID}
	if err := a.Store.LinkUser(ctx, user.ID, link); err != nil {
		return err
	}
	if err := a.WHMCS.UpdateCustomerNumber(ctx, user.WHMCSClientID, account.CustomerNumber); err != nil {
		return errors.Join(errWHMCSNotCorrected, fmt.Errorf("write the Customer Number: %w", err))
	}
	return nil
}

// errWHMCSNotCorrected comes with the error of a Link that got no further than the database.
var errWHMCSNotCorrected = errors.New("the user is linked, but WHMCS may still have the old Customer Number: run this again")
