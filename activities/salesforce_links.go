package activities

// Staff merge duplicate Contacts and Accounts at any time. Kaitsu learns of it when a write names a
// record that is gone, or an Order names an Account that no user has. It then finds the ids again.

import (
	"context"
	"errors"
	"fmt"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/accountlink"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

func (a *Activities) renewLink(ctx context.Context, user db.User) (db.User, salesforce.Account, error) {
	return accountlink.Renew(ctx, a.deps.Store, a.deps.Salesforce, user)
}

// sendCheckout creates a checkout's Orders, under the user's new ids if the ones in it are gone.
func (a *Activities) sendCheckout(ctx context.Context, userID string, checkout ordering.Checkout) ([]ordering.Order, error) {
	created, refusal := a.deps.Salesforce.CreateOrders(ctx, checkout)
	if !salesforce.IsDeadLink(refusal) {
		return created, refusal
	}
	user, err := a.deps.Store.User(ctx, userID)
	if err != nil {
		return nil, err
	}
	renewed, account, err := a.renewLink(ctx, user)
	if errors.Is(err, accountlink.ErrLost) {
		return nil, ordering.Fail(ordering.CodeCustomerNotMapped,
			"Account %s of %s is gone from Salesforce, and no Account that is free has that Customer Number.", checkout.AccountID, user.CustomerNumber)
	}
	if err != nil {
		return nil, err
	}
	checkout.AccountID = renewed.AccountID
	checkout.ContactID = renewed.ContactID
	checkout.OpportunityID = account.OpportunityID
	return a.deps.Salesforce.CreateOrders(ctx, checkout)
}

// sendCase opens a Case. One whose Account cannot be found again is opened with none.
func (a *Activities) sendCase(ctx context.Context, report salesforce.Case) (string, error) {
	id, err := a.deps.Salesforce.OpenCase(ctx, report)
	if !salesforce.IsDeadLink(err) {
		return id, err
	}
	accountID, contactID, err := a.liveLinks(ctx, report.AccountID)
	if err != nil {
		return "", err
	}
	if accountID == "" {
		report.Description += fmt.Sprintf("\nThis belongs on Account %s, which was deleted or merged.", report.AccountID)
	}
	report.AccountID = accountID
	report.ContactID = contactID
	return a.deps.Salesforce.OpenCase(ctx, report)
}

// sendCancellation files a customer's notice. One whose Account cannot be found again is filed
// with none: it still names the service.
func (a *Activities) sendCancellation(ctx context.Context, earlierKeys []string, notice salesforce.Cancellation) (string, error) {
	id, err := a.deps.Salesforce.AmendCancellation(ctx, earlierKeys, notice)
	if !salesforce.IsDeadLink(err) {
		return id, err
	}
	notice.AccountID, _, err = a.liveLinks(ctx, notice.AccountID)
	if err != nil {
		return "", err
	}
	return a.deps.Salesforce.AmendCancellation(ctx, earlierKeys, notice)
}

// liveLinks renews the link of the user who had an Account. Both ids are empty if that is not possible.
func (a *Activities) liveLinks(ctx context.Context, formerAccountID string) (accountID, contactID string, err error) {
	user, err := a.deps.Store.UserByAccount(ctx, formerAccountID)
	if err != nil {
		return "", "", db.IgnoreNotFound(err)
	}
	user, _, err = a.renewLink(ctx, user)
	if err != nil {
		return "", "", accountlink.IgnoreLost(err)
	}
	return user.AccountID, user.ContactID, nil
}

// userOfAccount returns the user linked to an order's Account, or db.ErrNotFound. A merge moves
// Orders to the winner, so the user whom Kaitsu has under the loser is relinked first.
func (a *Activities) userOfAccount(ctx context.Context, record db.Order) (db.User, error) {
	user, err := a.deps.Store.UserByAccount(ctx, record.AccountID)
	if !errors.Is(err, db.ErrNotFound) {
		return user, err
	}
	if err := a.relinkOwner(ctx, record); err != nil {
		return user, err
	}
	return a.deps.Store.UserByAccount(ctx, record.AccountID)
}

func (a *Activities) relinkOwner(ctx context.Context, record db.Order) error {
	if record.PlacedBy != "" {
		user, err := a.deps.Store.User(ctx, record.PlacedBy)
		if err != nil {
			return db.IgnoreNotFound(err)
		}
		_, _, err = a.renewLink(ctx, user)
		return accountlink.IgnoreLost(err)
	}
	account, err := a.deps.Salesforce.Account(ctx, record.AccountID)
	if err != nil {
		return errs.Ignore(err, salesforce.ErrNotFound)
	}
	return accountlink.RenewByNumber(ctx, a.deps.Store, a.deps.Salesforce, account)
}
