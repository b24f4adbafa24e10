package db

// This file asks what an order's holds and its port-in reservation mean for it, and what its customer may do.
// It changes nothing: the transitions are in order_life.go.

import (
	"cmp"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// IsHeld reports whether the order is approved and rests until a hold is cleared.
func (o Order) IsHeld() bool { return o.isScheduled() && o.Readiness.IsHeld() }

// MustWait reports whether the Order has an open hold or a date still to come, whatever the order's status.
func (o Order) MustWait(at time.Time) bool {
	return o.Readiness.IsHeld() || o.isDatedAfter(at)
}

func (o Order) isDatedAfter(at time.Time) bool {
	return o.ScheduledAt != nil && at.Before(*o.ScheduledAt)
}

// DueAt is when a Scheduled order should go on; nil while it is held.
func (o Order) DueAt() *time.Time {
	if o.IsHeld() {
		return nil
	}
	return cmp.Or(o.StartsAt, o.ScheduledAt)
}

// MustShowWithdrawal reports whether Salesforce does not show the customer's withdrawal: it has
// not been told yet, or staff have changed the Order's Status since.
func (o Order) MustShowWithdrawal() bool {
	return o.IsWithdrawnByCustomer() && !o.Review.Withdrawn() && !o.HandledElsewhere
}

// MayWithdraw reports whether the order is open and its billing has not begun, or has been undone.
func (o Order) MayWithdraw() bool {
	mayBeBilled := o.IsActivating() || o.IsBilled() || o.HandledElsewhere
	inDoubt := o.ErrorCode.NeedsOperator() || o.ErrorCode == ordering.CodeWorkflowTerminated
	return o.Status.Open() && !mayBeBilled && !inDoubt
}

// WaitingFor names the open holds that an approved order is resting for.
func (o Order) WaitingFor() []string {
	if !o.IsHeld() {
		return nil
	}
	return o.Readiness.OpenHolds()
}

// MayShowAWait reports whether Salesforce may have, or need, a word on what the order waits for.
// A Scheduled order counts even with no holds, since staff may just have taken one off its product.
func (o Order) MayShowAWait() bool { return len(o.Readiness.Holds) > 0 || o.isScheduled() }

// HeldSince is when a held order last moved: it was approved, a hold was cleared or arranged, or
// the day of its visit ended. With a visit still to come, that is in the future.
func (o Order) HeldSince(zone *time.Location) time.Time {
	moments := []time.Time{o.CreatedAt}
	if n := len(o.Timeline); n > 0 {
		moments = append(moments, o.Timeline[n-1].At)
	}
	for _, hold := range o.Readiness.Holds {
		moments = append(moments, hold.ClearedAt, hold.ArrangedAt)
	}
	if visit := o.Readiness.VisitDate(); visit != "" {
		moments = append(moments, visit.AddDays(1).Time(zone))
	}
	return slices.MaxFunc(moments, time.Time.Compare)
}

// cardNumberPatience lets staff enter a card's number after its tracking number, and still tells them before the parcel arrives.
const cardNumberPatience = time.Hour

// IsHoldOverdue reports whether a held order has not moved for patience. at is in the business time
// zone. Nothing is overdue before the date that the customer chose.
func (o Order) IsHoldOverdue(at time.Time, patience time.Duration) bool {
	if o.isDatedAfter(at) {
		return false
	}
	if o.Readiness.IsShippedWithoutCard() {
		patience = min(patience, cardNumberPatience)
	}
	return o.IsHeld() && at.Sub(o.HeldSince(at.Location())) > patience
}

// IsDelivered reports whether the Delivery hold of an order that is still wanted has been cleared.
func (o Order) IsDelivered() bool {
	return !o.isCancelled() && !o.Readiness.Hold(catalog.HoldDelivery).ClearedAt.IsZero()
}

// MayConfirmDelivery reports whether the customer can say that their SIM card has arrived.
func (o Order) MayConfirmDelivery() bool {
	return o.MayWithdraw() && o.Readiness.CardAssigned && o.Readiness.Hold(catalog.HoldDelivery).IsOpen()
}

// MayReplaceReservation reports whether the customer can enter a new MNP reservation.
func (o Order) MayReplaceReservation() bool { return o.MayWithdraw() && o.Readiness.PortIn }

// ReservationRunsOut reports whether the order needs a reservation that has lapsed or is about to.
func (o Order) ReservationRunsOut(today calendar.Date) bool {
	return o.MayReplaceReservation() && o.Readiness.ReservationRunsOut(today)
}

// HasNewReservation reports whether an order that stopped for its reservation now has a valid one.
func (o Order) HasNewReservation(today calendar.Date) bool {
	return o.ErrorCode == ordering.CodeMNPReservationExpired && o.Readiness.ReservationExpiry >= today
}

// MayHaveStoppedForReservation reports whether a new reservation is reason to retry a stop whose code
// does not name the reservation. Freebit's refusal of a mistyped number is one.
func (o Order) MayHaveStoppedForReservation() bool {
	return o.ErrorCode == ordering.CodeSIMActivationFailed || o.ErrorCode == ordering.CodeOrderInvalid
}
