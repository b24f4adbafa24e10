package starter

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// listWhatIsOverdue puts an order on the attention list, or takes it off, for a hold that has been
// open too long and for a reservation that is running out.
func (s *Starter) listWhatIsOverdue(ctx context.Context, order db.Order) error {
	now := time.Now().In(s.deps.Zone)
	hold := db.Concern{
		Key: "hold/" + order.ID, Cause: ordering.CauseHoldOverdue, Subject: order.ID,
		Detail: fmt.Sprintf("It has been waiting for %s since %s.", strings.Join(order.WaitingFor(), " and "), calendar.Of(order.HeldSince(s.deps.Zone).In(s.deps.Zone))),
	}
	reservation := db.Concern{
		Key: "reservation/" + order.ID, Cause: ordering.CauseReservationRunsOut, Subject: order.ID,
		Detail: fmt.Sprintf("The last day of its MNP reservation is %s.", order.Readiness.ReservationExpiry),
	}
	if order.Readiness.IsShippedWithoutCard() {
		hold.Detail += " Its card was shipped, and the customer cannot confirm it until the Order has the card's number."
	}
	if order.Readiness.ReservationLapsed(calendar.Of(now)) {
		reservation.Detail = fmt.Sprintf("Its MNP reservation lapsed after %s, so it needs a new one.", order.Readiness.ReservationExpiry)
	}
	// An order that has stopped for its reservation is on the list already.
	runsOut := order.ReservationRunsOut(calendar.Of(now)) && order.ErrorCode != ordering.CodeMNPReservationExpired
	return errors.Join(
		s.raiseOrClear(ctx, hold, order.IsHoldOverdue(now, s.deps.Waits.HoldOverdueAfter)),
		s.raiseOrClear(ctx, reservation, runsOut),
	)
}

func (s *Starter) raiseOrClear(ctx context.Context, concern db.Concern, applies bool) error {
	if applies {
		return s.deps.Store.RaiseConcern(ctx, concern)
	}
	return s.deps.Store.ClearConcern(ctx, concern.Key)
}

// reviewOverdue is listWhatIsOverdue for the watched orders that are overdue, and for every order that is listed as such.
func (s *Starter) reviewOverdue(ctx context.Context, watched []db.Order) error {
	listed, err := s.deps.Store.ConcernsWithCause(ctx, ordering.CauseHoldOverdue, ordering.CauseReservationRunsOut)
	if err != nil {
		return err
	}
	ids := map[string]bool{}
	for _, concern := range listed {
		ids[concern.Subject] = true
	}
	now := time.Now().In(s.deps.Zone)
	for _, order := range watched {
		if order.IsHoldOverdue(now, s.deps.Waits.HoldOverdueAfter) || order.ReservationRunsOut(calendar.Of(now)) {
			ids[order.ID] = true
		}
	}

	for id := range ids {
		order, err := s.deps.Store.Order(ctx, id)
		if err != nil {
			return err
		}
		if err := s.listWhatIsOverdue(ctx, order); err != nil {
			return err
		}
	}
	return nil
}
