// Package notice decides what a customer should be told about an order that is not activated yet.
//
// A notice follows from the order's state, and not from the event that led there. The same rule
// therefore starts a notice and, just before it is sent, says whether it is still true.
package notice

import (
	"strconv"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// Notice is one thing to tell a customer. It is sent once for its Kind and Occasion.
type Notice struct {
	Kind mail.Kind
	// Occasion tells two notices of one kind apart, such as a visit and its new date.
	// It becomes part of a workflow id, so it holds nothing personal.
	Occasion string
	Details  mail.Notice
}

// Name identifies the notice among those of its order.
func (n Notice) Name() string { return withOccasion(string(n.Kind), n.Occasion) }

// Key identifies the notice among those of its kind.
func (n Notice) Key(orderID string) string { return withOccasion(orderID, n.Occasion) }

func withOccasion(prefix, occasion string) string {
	if occasion == "" {
		return prefix
	}
	return prefix + "-" + occasion
}

// actionsNeeded are the stops that the customer can do something about. A missing pay method has a mail of its own.
var actionsNeeded = map[ordering.Code]mail.Reason{
	ordering.CodeMNPReservationExpired: mail.ReservationExpired,
	ordering.CodeEIDMissing:            mail.EIDMissing,
	ordering.CodePromoCodeInvalid:      mail.PromoCodeInvalid,
	ordering.CodeInternetServiceExists: mail.InternetServiceExists,
}

// Due lists the notices that are true of an order now, which is in the business time zone.
// An order counts as delayed once it has been stopped or held up on our side for delayedAfter.
func Due(order db.Order, now time.Time, delayedAfter time.Duration) []Notice {
	switch {
	case order.HandledElsewhere, order.IsActivated(), order.IsClosed():
		return nil
	case !order.Status.Open():
		return []Notice{{Kind: mail.OrderCancelled, Details: mail.Notice{Reason: whyCancelled(order)}}}
	case order.Review.Withdrawn():
		// The cancellation is announced once its billing has been undone.
		return nil
	}

	today := calendar.Of(now)
	due := arrangements(order.Readiness, today)
	for _, reason := range actionReasons(order, today) {
		due = append(due, actionNeeded(order, reason))
	}
	if isDelayed(order, now.Add(-delayedAfter)) {
		due = append(due, Notice{Kind: mail.OrderDelayed})
	}
	return due
}

func whyCancelled(order db.Order) mail.Reason {
	switch {
	case order.IsWithdrawnByCustomer():
		return mail.Withdrawn
	case order.Review == ordering.ReviewRejected:
		return mail.Rejected
	default:
		return mail.Cancelled
	}
}

// arrangements tell of a parcel that is on its way, and of a visit that is still to come.
func arrangements(readiness ordering.Readiness, today calendar.Date) []Notice {
	var due []Notice
	if delivery := readiness.Hold(catalog.HoldDelivery); delivery.IsOpen() && readiness.Tracking() != "" {
		details := mail.Notice{Tracking: readiness.Tracking(), PortIn: readiness.PortIn}
		due = append(due, Notice{Kind: mail.SIMShipped, Occasion: occasionOf(delivery), Details: details})
	}
	if installation := readiness.Hold(catalog.HoldInstallation); installation.IsOpen() && readiness.VisitDate() >= today {
		details := mail.Notice{Date: readiness.VisitDate()}
		due = append(due, Notice{Kind: mail.VisitBooked, Occasion: occasionOf(installation), Details: details})
	}
	return due
}

// occasionOf goes by time, so that a visit which is moved and then moved back is announced again.
func occasionOf(hold ordering.HoldState) string {
	return strconv.FormatInt(hold.ArrangedAt.UnixMilli(), 10)
}

func actionReasons(order db.Order, today calendar.Date) []mail.Reason {
	var reasons []mail.Reason
	stoppedFor, stopped := actionsNeeded[order.ErrorCode]
	if stopped && !order.HasNewReservation(today) {
		reasons = append(reasons, stoppedFor)
	}
	switch {
	case stoppedFor == mail.ReservationExpired, !order.ReservationRunsOut(today):
		return reasons
	case order.Readiness.ReservationLapsed(today):
		return append(reasons, mail.ReservationExpired)
	default:
		return append(reasons, mail.ReservationExpiring)
	}
}

func actionNeeded(order db.Order, reason mail.Reason) Notice {
	notice := Notice{Kind: mail.ActionNeeded, Occasion: string(reason), Details: mail.Notice{Reason: reason}}
	if reason == mail.ReservationExpiring || reason == mail.ReservationExpired {
		// Each reservation gets its own warnings.
		notice.Details.Date = order.Readiness.ReservationExpiry
		notice.Occasion = withOccasion(notice.Occasion, string(notice.Details.Date))
	}
	return notice
}

func isDelayed(order db.Order, before time.Time) bool {
	if order.CalledOff() {
		return false
	}
	if order.IsHeldUp(before) {
		return true
	}
	_, customersMove := actionsNeeded[order.ErrorCode]
	return order.FailedBefore(before) && !customersMove
}
