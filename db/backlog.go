package db

import (
	"context"
	"slices"
	"time"
)

// Backlog counts what needs a person.
type Backlog struct {
	StuckOrders   int64
	FailedOrders  int64
	StuckRequests int64
}

// Backlog counts failed orders, and orders and requests that have been busy since before a time.
func (s *Store) Backlog(ctx context.Context, stuckBefore time.Time) (Backlog, error) {
	orders, err := statesUnderWay(s.with(ctx))
	if err != nil {
		return Backlog{}, err
	}
	requests, err := s.StuckRequests(ctx, stuckBefore)
	if err != nil {
		return Backlog{}, err
	}

	backlog := Backlog{StuckRequests: int64(len(requests))}
	for _, order := range orders {
		if order.IsFailed() {
			backlog.FailedOrders++
		}
		if order.IsHeldUp(stuckBefore) {
			backlog.StuckOrders++
		}
	}
	return backlog, nil
}

// StuckRequests lists the requests that need a person, oldest first.
func (s *Store) StuckRequests(ctx context.Context, heldUpBefore time.Time) ([]Request, error) {
	requests, err := s.UnfinishedRequests(ctx, now())
	return slices.DeleteFunc(requests, func(request Request) bool { return !request.NeedsAPerson(heldUpBefore) }), err
}
