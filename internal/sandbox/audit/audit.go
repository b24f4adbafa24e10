// Package audit checks the promise "billed once, for no more than agreed, and activated once, on their
// own line, when they can use it; or a person is told why". It takes Kaitsu's word for nothing: it reads
// the vendors' own records, the public API and what operators were told, and never Kaitsu's database or
// Temporal. Run it once the work has come to rest.
package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// readers is how many customers' records are read at once.
const readers = 8

// Customer is someone who has signed up, with all that they were told had been accepted.
type Customer struct {
	*drive.Customer
	// Orders are all that were placed. Any other Order on the Account is a duplicate.
	Orders   []Order
	Requests []Request
}

// Order is an order that checkout accepted, or that staff typed.
type Order struct {
	ID string
	// SIM is the EID or card number of a SIM order, which Salesforce shows only masked.
	SIM string
	// FormerSIM is the one that was ordered, if staff have since typed another.
	FormerSIM string
	// Discount is what the quote took off the first invoice, in yen.
	Discount int
	// Held runs from checkout until the last hold was cleared. The customer had no other order under way then.
	Held Span
	// ChangedByStaffAt is when staff changed the order in Salesforce or WHMCS, other than by approving it.
	ChangedByStaffAt time.Time
	// Deleted means that staff deleted the Order.
	Deleted bool
	// WithdrawnAt is when Kaitsu accepted the customer's withdrawal, if it did.
	WithdrawnAt time.Time
}

// Request is a top-up, reissue or cancellation request that the API accepted.
type Request struct {
	ID string
	// MB is the data that a top-up buys.
	MB int
	// ServiceID is what a cancellation request is for. A second one for a service amends the first.
	ServiceID int
	// Answer is the last that the customer was given, at AnsweredAt.
	Answer     apiclient.Progress
	AnsweredAt time.Time
}

// Kind is a way to break the promise.
type Kind string

// The kinds.
const (
	// Duplicate is something that happened twice. Being listed for operators never excuses one.
	Duplicate Kind = "duplicate"
	// Lost is something that was accepted, is not done, and that nobody has been told of.
	Lost Kind = "lost"
	// Leftover is a bill, a charge or a line for something that the customer did not get.
	Leftover Kind = "leftover"
	// Mismatch is two records that disagree, such as an Order that names another WHMCS order than the API does.
	Mismatch Kind = "mismatch"
	// Overcharged is an invoice or a renewal for more than the customer agreed, or not in yen.
	Overcharged Kind = "overcharged"
	// WrongLine is a subscription whose line is not on the customer's own SIM, or is another order's too.
	WrongLine Kind = "wrong-line"
	// TooEarly is billing or activation while a hold was open.
	TooEarly Kind = "too-early"
	// Untold is a stop that reached nobody in time, or a difference made by staff that reached nobody at all.
	Untold Kind = "untold"
)

// Violation is one breach of the promise.
type Violation struct {
	Kind Kind `json:"kind"`
	// Customer is the Customer Number.
	Customer string `json:"customer"`
	Detail   string `json:"detail"`
	// Yen is the amount that was overcharged.
	Yen int `json:"yen,omitempty"`
}

func (v Violation) String() string { return fmt.Sprintf("%s: %s: %s", v.Kind, v.Customer, v.Detail) }

// Report is what an audit found.
type Report struct {
	Customers int `json:"customers"`
	// Orders and Requests count each by its status in the API.
	Orders   map[string]int `json:"orders"`
	Requests map[string]int `json:"requests"`
	// Listed counts the unfinished orders and requests that operators have been told of.
	Listed int `json:"listed"`
	// NeededAPerson counts the orders that stopped, or that staff left at odds with a vendor's records.
	NeededAPerson int         `json:"neededAPerson"`
	Telling       Telling     `json:"telling"`
	Violations    []Violation `json:"violations"`
}

// Telling is how long it took from an order's stop to the first message about it.
type Telling struct {
	Stops          int `json:"stops"`
	MedianSeconds  int `json:"medianSeconds"`
	LongestSeconds int `json:"longestSeconds"`
	OverAMinute    int `json:"overAMinute"`
}

func tellingOf(times []time.Duration) Telling {
	if len(times) == 0 {
		return Telling{}
	}
	slices.Sort(times)
	return Telling{
		Stops:          len(times),
		MedianSeconds:  int(times[len(times)/2].Round(time.Second).Seconds()),
		LongestSeconds: int(times[len(times)-1].Round(time.Second).Seconds()),
		OverAMinute:    len(where(times, func(took time.Duration) bool { return took > time.Minute })),
	}
}

// YenOvercharged is the sum that was billed beyond what customers agreed.
func (r Report) YenOvercharged() (yen int) {
	for _, violation := range r.Violations {
		yen += violation.Yen
	}
	return yen
}

// Count is the number of violations of one kind.
func (r Report) Count(kind Kind) (count int) {
	for _, violation := range r.Violations {
		if violation.Kind == kind {
			count++
		}
	}
	return count
}

// Run audits the customers. With an empty list, nothing unfinished is excused.
func Run(ctx context.Context, driver *drive.Driver, customers []Customer, list List) (Report, error) {
	return History{}.Run(ctx, driver, customers, list)
}

// Run audits the customers of an installation that has this history.
func (h History) Run(ctx context.Context, driver *drive.Driver, customers []Customer, list List) (Report, error) {
	shared, err := gatherShared(ctx, driver, customers)
	if err != nil {
		return Report{}, err
	}
	shared.list = list
	shared.history = h

	files := make([]file, len(customers))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(readers)
	for i, customer := range customers {
		group.Go(func() (err error) {
			files[i], err = gather(ctx, driver, customer, h.Forgotten)
			if err != nil {
				return fmt.Errorf("read the records of %s: %w", customer.CustomerNumber, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return Report{}, err
	}

	report := Report{Customers: len(customers), Orders: map[string]int{}, Requests: map[string]int{}, Violations: []Violation{}}
	var timesToTell []time.Duration
	for _, f := range files {
		found := f.check(shared)
		report.Violations = append(report.Violations, found.violations...)
		report.NeededAPerson += len(found.neededAPerson)
		timesToTell = append(timesToTell, found.timesToTell...)
		for _, order := range f.orders {
			report.tally(report.Orders, cmp.Or(string(order.shown.Status), "Deleted"), list.has(order.ID))
		}
		for _, request := range f.requests {
			report.tally(report.Requests, string(request.shown.Status), list.has(request.ID))
		}
	}
	report.Telling = tellingOf(timesToTell)
	return report, nil
}

func (r *Report) tally(byStatus map[string]int, status string, listed bool) {
	byStatus[status]++
	if listed {
		r.Listed++
	}
}
