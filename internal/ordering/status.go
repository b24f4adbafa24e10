package ordering

import "time"

// Status is an order's state as customers and operators see it.
type Status string

// The statuses.
const (
	StatusPendingReview         Status = "Pending Review"
	StatusScheduled             Status = "Scheduled"
	StatusActivating            Status = "Activating"
	StatusAwaitingPaymentMethod Status = "Awaiting Payment Method"
	StatusFailed                Status = "Failed"
	StatusCancelled             Status = "Cancelled"
	StatusActivated             Status = "Activated"
)

// Statuses lists every status.
func Statuses() []Status {
	return []Status{
		StatusPendingReview, StatusScheduled, StatusActivating, StatusAwaitingPaymentMethod, StatusFailed, StatusCancelled, StatusActivated,
	}
}

// Open reports whether the order may still become a service.
func (s Status) Open() bool { return s != StatusActivated && s != StatusCancelled }

// Source says where a Trigger came from.
type Source string

// The sources.
const (
	SourcePlatformEvent Source = "platform-event"
	SourceChangeEvent   Source = "change-event"
	SourceCallback      Source = "callback"
	SourceReconcile     Source = "reconcile"
	SourceCustomer      Source = "customer"
)

// Trigger prompts Kaitsu to look at an Order. It carries no authority: the Order itself is read.
type Trigger struct {
	Source Source `json:"source"`
	// RaisedAt tells a retry, raised after a failure, from an echo of the first approval.
	RaisedAt time.Time `json:"raisedAt"`
}
