// Package audit checks the promise "billed once, for no more than agreed, activated once, or a person
// is told why". It takes Kaitsu's word for nothing: it reads the vendors' own records, the public
// API and the operators' list, and never Kaitsu's database or Temporal. Run it once the work has come to rest.
package audit

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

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
}

// Request is a top-up, reissue or cancellation request that the API accepted.
type Request struct {
	ID string
	// MB is the data that a top-up buys.
	MB int
	// ServiceID is what a cancellation request is for. A second one for a service amends the first.
	ServiceID int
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
	// Mismatch is two records that disagree, such as an invoice for more than its Order.
	Mismatch Kind = "mismatch"
)

// Violation is one breach of the promise.
type Violation struct {
	Kind Kind `json:"kind"`
	// Customer is the Customer Number.
	Customer string `json:"customer"`
	Detail   string `json:"detail"`
}

func (v Violation) String() string { return fmt.Sprintf("%s: %s: %s", v.Kind, v.Customer, v.Detail) }

// Report is what an audit found.
type Report struct {
	Customers int `json:"customers"`
	// Orders and Requests count each by its status in the API.
	Orders   map[string]int `json:"orders"`
	Requests map[string]int `json:"requests"`
	// Listed counts the unfinished orders and requests that operators have been told of.
	Listed     int         `json:"listed"`
	Violations []Violation `json:"violations"`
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
	gigabytePrice, err := readGigabytePrice(ctx, driver)
	if err != nil {
		return Report{}, fmt.Errorf("read the price book: %w", err)
	}
	files := make([]file, len(customers))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(readers)
	for i, customer := range customers {
		group.Go(func() (err error) {
			if files[i], err = gather(ctx, driver, customer); err != nil {
				return fmt.Errorf("read the records of %s: %w", customer.CustomerNumber, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return Report{}, err
	}

	report := Report{Customers: len(customers), Orders: map[string]int{}, Requests: map[string]int{}, Violations: []Violation{}}
	for _, f := range files {
		report.Violations = append(report.Violations, f.judge(list)...)
		report.Violations = append(report.Violations, f.judgeAmounts(gigabytePrice)...)
		for _, order := range f.orders {
			report.tally(report.Orders, string(order.shown.Status), list.has(order.ID))
		}
		for _, request := range f.requests {
			report.tally(report.Requests, string(request.shown.Status), list.has(request.ID))
		}
	}
	return report, nil
}

func (r *Report) tally(byStatus map[string]int, status string, listed bool) {
	byStatus[status]++
	if listed {
		r.Listed++
	}
}
