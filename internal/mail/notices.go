package mail

import (
	"github.com/kaitsu/kaitsu/internal/calendar"
)

// The notices that keep a customer informed between checkout and activation.
const (
	OrderReceived  Kind = "order-received"
	ActionNeeded   Kind = "action-needed"
	SIMShipped     Kind = "sim-shipped"
	VisitBooked    Kind = "visit-booked"
	OrderCancelled Kind = "order-cancelled"
	OrderDelayed   Kind = "order-delayed"
)

// Reason says which action is needed, or why an order was cancelled. Templates choose their words by it.
type Reason string

// The reasons for ActionNeeded.
const (
	ReservationExpiring   Reason = "reservation-expiring"
	ReservationExpired    Reason = "reservation-expired"
	EIDMissing            Reason = "eid-missing"
	PromoCodeInvalid      Reason = "promo-code-invalid"
	InternetServiceExists Reason = "internet-service-exists"
)

// The reasons for OrderCancelled.
const (
	Cancelled Reason = "cancelled"
	Rejected  Reason = "rejected"
	Withdrawn Reason = "withdrawn"
)

// Notice is what only a notice shows.
type Notice struct {
	Reason   Reason `json:"reason,omitzero"`
	Tracking string `json:"tracking,omitzero"`
	// Date is the day of a visit, or the last day of a reservation.
	Date   calendar.Date `json:"date,omitzero"`
	PortIn bool          `json:"portIn,omitzero"`
}

// noticeDetails is a Notice as its template gets it.
type noticeDetails struct {
	Reason   Reason
	Tracking string
	Date     string
	PortIn   bool
}

func (n Notice) details(language string) noticeDetails {
	return noticeDetails{Reason: n.Reason, Tracking: oneLine(n.Tracking), Date: longDate(n.Date, language), PortIn: n.PortIn}
}
