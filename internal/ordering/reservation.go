package ordering

import (
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/input"
)

const (
	// reservationWarningDays is how long before a reservation's last day the customer and staff are warned.
	reservationWarningDays = 3
	// usualSwitchHour is when a port-in that was given only a date is switched, unless the porting hours say otherwise.
	usualSwitchHour = 10
)

// Reservation is the old carrier's permission to move a phone number (MNP).
type Reservation struct {
	Number string
	// ExpiryDate is the last day on which it can be used.
	ExpiryDate calendar.Date
}

// ReadReservation checks a reservation that is to replace an order's. It must last until neededOn,
// the day on which the line is due to open. The error is input.Problems.
func ReadReservation(number, expiryDate string, today, neededOn calendar.Date) (Reservation, error) {
	problems := input.Problems{}
	reservation := Reservation{
		Number:     input.Field(problems, "reservationNumber", number, input.ReservationNumber),
		ExpiryDate: input.Field(problems, "expiryDate", expiryDate, input.Date),
	}
	if reservation.ExpiryDate < neededOn {
		problems.Add("expiryDate", errReservationLapses.With(neededOn))
	}
	problems.Add("expiryDate", checkReservationExpiry(reservation.ExpiryDate, today))
	return reservation, problems.Err()
}

// HasReservation reports whether a Normalized order is a port-in with just this reservation.
func (o Order) HasReservation(reservation Reservation) bool {
	return o.isPortIn() && reservation == Reservation{Number: o.SIM.PortIn.ReservationNumber, ExpiryDate: o.SIM.PortIn.ExpiryDate}
}

// ReservationLapsed reports whether a port-in's reservation can no longer be used.
func (r Readiness) ReservationLapsed(today calendar.Date) bool {
	return r.ReservationExpiry != "" && r.ReservationExpiry < today
}

// ReservationRunsOut reports whether a port-in's reservation has lapsed or is about to.
func (r Readiness) ReservationRunsOut(today calendar.Date) bool {
	return r.ReservationExpiry != "" && r.ReservationExpiry <= today.AddDays(reservationWarningDays)
}

// switchTime moves a port-in that is scheduled for the start of a day into the daytime. The switch
// cuts off the customer's old phone, and at midnight nobody could help them.
func switchTime(scheduledAt time.Time, portingHours calendar.Hours) time.Time {
	startOfDay := calendar.Of(scheduledAt).Time(scheduledAt.Location())
	if scheduledAt.IsZero() || !scheduledAt.Equal(startOfDay) {
		return scheduledAt
	}
	if opening := portingHours.Next(startOfDay); opening.After(startOfDay) {
		return opening
	}
	return startOfDay.Add(usualSwitchHour * time.Hour)
}
