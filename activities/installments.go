package activities

import (
	"context"
	"fmt"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// CheckInstallments opens a Case for each installation fee that WHMCS is still billing after its
// last month, which happens if the product has no recurring-cycle limit. It returns their orders.
func (a *Activities) CheckInstallments(ctx context.Context) (overrun []string, err error) {
	orders, err := a.deps.Store.OrdersPastInstallments(ctx)
	if err != nil {
		return nil, err
	}
	for _, order := range orders {
		reported, err := a.checkInstallments(ctx, order)
		if asFailure(err) != nil {
			// One order that a vendor refuses must not keep the others from being looked at.
			continue
		}
		if err != nil {
			return nil, err
		}
		if reported {
			overrun = append(overrun, order.ID)
		}
	}
	return overrun, nil
}

// installmentGraceDays allows for WHMCS marking a service Completed some days after its last cycle.
const installmentGraceDays = 14

func (a *Activities) checkInstallments(ctx context.Context, order db.Order) (reported bool, err error) {
	graceEnds := calendar.Of(order.InstallmentsEndAt.In(a.deps.Business.Zone)).AddDays(installmentGraceDays)
	for _, item := range order.Items {
		if item.ItemType != catalog.Installation || item.Cycle == catalog.OneTime || len(item.ServiceIDs) == 0 {
			continue
		}
		service, err := a.deps.WHMCS.Service(ctx, order.WHMCSClientID, item.ServiceIDs[0])
		if err := errs.Ignore(err, whmcs.ErrNotFound); err != nil {
			return false, err
		}
		if !service.Status.Live() {
			continue
		}
		// A due date past the end shows that a month too many has been paid. Otherwise give WHMCS time.
		if service.NextDue <= graceEnds && a.today() <= graceEnds {
			return false, nil
		}
		reported = true
		if _, err := a.openOrderCase(ctx, order, salesforce.Case{
			Key:     fmt.Sprintf("installments/%d", service.ID),
			Subject: "Installation fee is still billing after its last month",
			Description: fmt.Sprintf("WHMCS service %d (%s) of Order %s is still %s, next due on %s. End it, credit what was "+
				"overpaid, and set the product's Recurring Cycles Limit.", service.ID, item.SKU, order.ID, service.Status, service.NextDue),
		}); err != nil {
			return false, err
		}
	}
	_, err = a.deps.Store.UpdateOrder(ctx, order.ID, func(record *db.Order) error {
		record.InstallmentsEndAt = nil
		return nil
	})
	return reported, err
}
