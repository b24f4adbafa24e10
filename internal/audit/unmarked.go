package audit

// This stage is for a WHMCS that keeps no mark. An order that was billed after the backup, and called
// off before the restore, has no workflow that would look for its billing.

import (
	"context"
	"errors"
	"slices"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func (s *step) checkLostAttempts(ctx context.Context) (last bool, err error) {
	records, err := s.Store.OrdersWithLostAttemptsAfter(ctx, s.Position.AfterOrder)
	if err != nil {
		return false, err
	}
	if len(records) == 0 {
		return true, nil
	}
	s.Position.AfterOrder = records[len(records)-1].ID
	for _, record := range records {
		if !record.CalledOff() || record.UnderWay() || record.IsFinal() || record.HandledElsewhere {
			continue
		}
		s.Position.Records++
		if err := s.checkForLostBilling(ctx, record); err != nil {
			return false, err
		}
	}
	return false, nil
}

func (s *step) checkForLostBilling(ctx context.Context, record db.Order) error {
	user, err := s.Store.User(ctx, record.PlacedBy)
	if errors.Is(err, db.ErrNotFound) {
		user, err = s.Store.UserByAccount(ctx, record.AccountID)
	}
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	orders, servicesByOrder, err := s.WHMCS.OrdersAndServices(ctx, user.WHMCSClientID)
	if err != nil {
		return errs.Ignore(err, whmcs.ErrNotFound)
	}
	// These are read second, so that they account for every WHMCS order that Kaitsu has just made.
	others, err := s.Store.FindOrders(ctx, db.OrderFilter{Customer: &user})
	if err != nil {
		return err
	}
	if slices.ContainsFunc(others, mayYetClaimBilling) {
		return nil
	}
	onRecord := collect(others, func(other db.Order) int { return other.WHMCSOrderID })

	for _, order := range orders {
		services := servicesByOrder[order.ID]
		_, marked := whmcs.MarkedFor(record.ID, order, services)
		if marked || slices.Contains(onRecord, order.ID) || !beganDuring(services, record) {
			continue
		}
		listed := s.listedOrder(order)
		found := bill{cancelled: listed.Cancelled, services: collect(services, s.listedService)}
		if !found.stands() {
			continue
		}
		if err := s.raise(ctx, unmarkedBilling(record, listed, found.renewal())); err != nil {
			return err
		}
	}
	return nil
}

// mayYetClaimBilling reports whether an order's workflow could still take an unknown WHMCS order as its own.
func mayYetClaimBilling(record db.Order) bool {
	awaitsAnotherAttempt := record.HasLostAttempts && record.UnderWay()
	return isBeingSettled(record) || awaitsAnotherAttempt
}

// beganDuring reports whether services date from between an order's placing and its end.
// WHMCS may keep its dates in another time zone, so a day is allowed on either side.
func beganDuring(services []whmcs.Service, record db.Order) bool {
	firstDay := calendar.Of(record.CreatedAt).AddDays(-1)
	lastDay := calendar.Of(record.ChangedAt).AddDays(1)
	return slices.ContainsFunc(services, func(service whmcs.Service) bool {
		return service.Registered >= firstDay && service.Registered <= lastDay
	})
}
