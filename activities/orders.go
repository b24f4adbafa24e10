package activities

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// openOrder returns an order's record, unless it has ended: then a Reset has replayed an old step.
func (a *Activities) openOrder(ctx context.Context, id string) (db.Order, error) {
	record, err := a.deps.Store.Order(ctx, id)
	if record.Status == ordering.StatusActivated || record.Status == ordering.StatusCancelled && record.BusySince == nil {
		err = errOvertaken
	}
	return record, err
}

func (a *Activities) changeOpenOrder(ctx context.Context, id string, change func(*db.Order)) error {
	_, err := a.deps.Store.UpdateOrder(ctx, id, func(record *db.Order) error {
		if record.Status == ordering.StatusActivated {
			return errOvertaken
		}
		change(record)
		return nil
	})
	return err
}

// rest puts an order in a status where it waits for nothing that Kaitsu is doing.
func rest(record *db.Order, status ordering.Status, failure ordering.Failure) {
	record.Status, record.BusySince = status, nil
	record.ErrorCode, record.ErrorDetail = failure.Code, failure.Detail
}

// wantedOrder returns an order's record, unless it has been called off or is being undone.
func (a *Activities) wantedOrder(ctx context.Context, id string) (db.Order, error) {
	record, err := a.openOrder(ctx, id)
	if err == nil && (record.CalledOff() || record.Undoing) {
		err = errOvertaken
	}
	return record, err
}

// customer returns the user whom an order bills.
func (a *Activities) customer(ctx context.Context, record db.Order) (db.User, error) {
	user, err := a.deps.Store.UserByAccount(ctx, record.AccountID)
	switch {
	case errors.Is(err, db.ErrNotFound), err == nil && !user.SignedUp():
		return user, ordering.Fail(ordering.CodeCustomerNotMapped, "No portal user is linked to Account %s.", record.AccountID)
	case err != nil, record.VisibleTo(user):
		return user, err
	case record.PlacedBy != "":
		return user, ordering.Fail(ordering.CodeCustomerNotMapped, "The user who placed this order is not the one linked to Account %s.", record.AccountID)
	}
	return user, ordering.Fail(ordering.CodeCustomerUnderReview, "The user linked to %s is flagged for review.", user.CustomerNumber)
}

// orderWriteID names a write of the order's present round.
func orderWriteID(record db.Order, kind string) string {
	return fmt.Sprintf("order/%s/%d/%s", record.ID, record.Round, kind)
}

// mainServiceID is the WHMCS service of the order's Service line, or 0 before billing.
func mainServiceID(record db.Order) int {
	for _, item := range record.Items {
		if item.ItemType == catalog.Service && len(item.ServiceIDs) > 0 {
			return item.ServiceIDs[0]
		}
	}
	return 0
}

func markBusy(record *db.Order) {
	if record.BusySince == nil {
		record.BusySince = new(time.Now().UTC())
	}
}
