package activities

import (
	"context"
	"fmt"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// openOrder returns an order's record, unless it has ended: then a Reset has replayed an old step.
func (a *Activities) openOrder(ctx context.Context, id string) (db.Order, error) {
	record, err := a.deps.Store.Order(ctx, id)
	if err != nil {
		return record, err
	}
	if record.Ended() {
		return record, errOvertaken
	}
	return record, nil
}

// changeOpenOrder applies one of the transitions of db/order_life.go, unless the order is final.
func (a *Activities) changeOpenOrder(ctx context.Context, id string, change func(*db.Order)) error {
	_, err := a.deps.Store.UpdateOrder(ctx, id, func(record *db.Order) error {
		if record.IsFinal() {
			return errOvertaken
		}
		change(record)
		return nil
	})
	// A restore has lost the record, and the Order has been deleted.
	return ifNotFound(err, errOvertaken)
}

// wantedOrder returns an order's record, unless it has been called off or is being undone.
func (a *Activities) wantedOrder(ctx context.Context, id string) (db.Order, error) {
	record, err := a.openOrder(ctx, id)
	if err != nil {
		return record, err
	}
	if !record.MayGoForward() {
		return record, errOvertaken
	}
	return record, nil
}

// customer returns the user whom an order bills.
func (a *Activities) customer(ctx context.Context, record db.Order) (db.User, error) {
	user, err := a.userOfAccount(ctx, record)
	if err := db.IgnoreNotFound(err); err != nil {
		return user, err
	}
	switch {
	case !user.SignedUp():
		return user, ordering.Fail(ordering.CodeCustomerNotMapped, "No portal user is linked to Account %s.", record.AccountID)
	case record.VisibleTo(user):
		return user, nil
	case record.PlacedBy != "":
		return user, ordering.Fail(ordering.CodeCustomerNotMapped, "The user who placed this order is not the one linked to Account %s.", record.AccountID)
	}
	return user, ordering.Fail(ordering.CodeCustomerUnderReview, "The user linked to %s is flagged for review.", user.CustomerNumber)
}

// orderWriteID names a write of the order's present round.
func orderWriteID(record db.Order, kind string) string {
	return fmt.Sprintf("order/%s/%d/%s", record.ID, record.Round, kind)
}
