package recovery

import (
	"context"

	"github.com/kaitsu/kaitsu/db"
)

// restartUnfinishedWork leaves what was under way to new workflows.
func (r *run) restartUnfinishedWork(ctx context.Context) error {
	if r.DryRun {
		return nil
	}
	orderIDs, err := r.Store.OrdersUnderWay(ctx)
	if err != nil {
		return err
	}
	for _, id := range orderIDs {
		if _, err := r.Store.UpdateOrder(ctx, id, distrustAttempt); err != nil {
			return err
		}
	}
	return r.Starter.RestartFromRecords(ctx)
}

// distrustAttempt is for an order that the backup caught in mid-attempt. Salesforce's count of attempts
// does not show that the rest of it is lost, and the vendors may have kept no mark.
func distrustAttempt(record *db.Order) error {
	if record.IsBusy() {
		record.MarkLostAttempts()
	}
	return nil
}
