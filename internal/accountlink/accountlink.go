// Package accountlink finds a user's Account and Contact again after staff have merged them in
// Salesforce. A merge deletes the losing record, so every write that names it is refused.
package accountlink

import (
	"context"
	"errors"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// ErrLost means that the user has no Account: they were unlinked, or theirs is gone and no other is
// surely theirs, or it was merged into another user's.
var ErrLost = errors.New("the user's Account cannot be found in Salesforce")

// Renew stores and returns the user with the ids that Salesforce has now, and returns their Account.
func Renew(ctx context.Context, store *db.Store, org *salesforce.Client, user db.User) (db.User, salesforce.Account, error) {
	if user.AccountID == "" {
		return user, salesforce.Account{}, ErrLost
	}
	account, err := findAccount(ctx, org, user)
	if isMissing(err) {
		return user, account, ErrLost
	}
	if err != nil {
		return user, account, err
	}

	renewed := linkedTo(account, user)
	err = store.RelinkUser(ctx, renewed, user.AccountID)
	if errors.Is(err, db.ErrAccountTaken) {
		return user, account, ErrLost
	}
	if err != nil {
		return user, account, err
	}
	return renewed, account, nil
}

// RenewByNumber renews the link of the user who has a Customer Number, if there is one.
func RenewByNumber(ctx context.Context, store *db.Store, org *salesforce.Client, account salesforce.Account) error {
	user, err := store.UserByCustomerNumber(ctx, account.CustomerNumber)
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if user.AccountID == account.ID {
		return nil
	}
	_, _, err = Renew(ctx, store, org, user)
	return IgnoreLost(err)
}

// IgnoreLost is for a caller that goes on with the link as it was.
func IgnoreLost(err error) error {
	if errors.Is(err, ErrLost) {
		return nil
	}
	return err
}

// findAccount tries the stored id, then the Customer Number, then the user's Contact. The last
// finds a winner that kept a number of its own, since a merge moves the loser's Contacts to it.
func findAccount(ctx context.Context, org *salesforce.Client, user db.User) (salesforce.Account, error) {
	account, err := org.Account(ctx, user.AccountID)
	if !isMissing(err) {
		return account, err
	}
	account, err = org.AccountByNumber(ctx, user.CustomerNumber)
	if !isMissing(err) {
		return account, err
	}
	if user.ContactID == "" {
		return account, err
	}
	return org.AccountOfContact(ctx, user.ContactID)
}

func isMissing(err error) bool {
	return errors.Is(err, salesforce.ErrNotFound) || errors.Is(err, salesforce.ErrAmbiguous)
}

func linkedTo(account salesforce.Account, user db.User) db.User {
	hadContact := user.ContactID != ""
	recognised := slices.ContainsFunc(account.Contacts, func(contact salesforce.Contact) bool { return contact.ID == user.ContactID })
	if !recognised {
		user.ContactID, recognised = account.MatchEmail(user.Email)
	}
	if account.ID == user.AccountID {
		return user
	}

	user.AccountID = account.ID
	if account.CustomerNumber != "" {
		user.CustomerNumber = account.CustomerNumber
	}
	// A merge would have brought the user's Contact along. Without it, staff may have given the
	// number to someone else, so the user is flagged as a signup with an unknown address is.
	if hadContact && !recognised {
		user.Flagged = true
	}
	return user
}
