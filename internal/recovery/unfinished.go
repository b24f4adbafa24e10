package recovery

// Work that was under way is finished by its workflow. This gets it ready to go on.

import (
	"context"
	"errors"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func (r *run) restartUnfinishedWork(ctx context.Context) error {
	orderIDs, err := r.Store.OrdersUnderWay(ctx)
	if err != nil {
		return err
	}
	for _, id := range orderIDs {
		if err := r.noteUnmarkedBilling(ctx, id); err != nil {
			return err
		}
	}
	return r.change(func() error { return r.Starter.RestartFromRecords(ctx) })
}

// noteUnmarkedBilling is for an order that the backup caught on its way to WHMCS. Where WHMCS keeps no mark,
// nothing else would tell its workflow that an order which it finds there may be its own.
func (r *run) noteUnmarkedBilling(ctx context.Context, orderID string) error {
	record, err := r.Store.Order(ctx, orderID)
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if !record.IsBusy() || record.IsBilled() {
		return nil
	}
	user, err := r.userOfAccount(ctx, record.AccountID)
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	services, err := r.WHMCS.Services(ctx, user.WHMCSClientID)
	if err != nil {
		return ignore(err, whmcs.ErrNotFound)
	}
	for _, service := range services {
		if !service.Status.Live() || service.SFOrderID() != "" {
			continue
		}
		_, err := r.Store.OrderBilledAs(ctx, service.OrderID)
		if errors.Is(err, db.ErrNotFound) {
			return r.markLostAttempts(ctx, record)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) markLostAttempts(ctx context.Context, record db.Order) error {
	_, err := r.store(ctx, record.ID, record, func(record *db.Order) error {
		record.MarkLostAttempts()
		return nil
	})
	return err
}
