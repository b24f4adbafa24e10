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

// Backlog counts failed orders, and the other orders and the requests that are stuck.
func (s *Store) Backlog(ctx context.Context, stuckBefore time.Time) (Backlog, error) {
	orders, err := s.FindOrders(ctx, OrderFilter{StuckBefore: stuckBefore})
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
		if !order.IsFailed() || order.IsHeldUp(stuckBefore) {
			backlog.StuckOrders++
		}
	}
	return backlog, nil
}

// StuckRequests lists the unfinished requests that need a person, or that a concern is about, oldest first.
func (s *Store) StuckRequests(ctx context.Context, heldUpBefore time.Time) ([]Request, error) {
	var withConcern []string
	if err := s.subjectsOfConcerns(ctx).Scan(&withConcern).Error; err != nil {
		return nil, err
	}
	requests, err := s.UnfinishedRequests(ctx, now())
	return slices.DeleteFunc(requests, func(request Request) bool {
		return !request.NeedsAPerson(heldUpBefore) && !slices.Contains(withConcern, request.ID)
	}), err
}

// CustomerNumbers maps each of the ids that is a user's, or a linked Account's, to its Customer Number.
func (s *Store) CustomerNumbers(ctx context.Context, ids []string) (map[string]string, error) {
	numbers := map[string]string{}
	for batch := range slices.Chunk(ids, idsPerQuery) {
		users, err := find[User](s.with(ctx).Select("id", "account_id", "customer_number").
			Where("id IN ? OR (account_id IN ? AND account_id <> '')", batch, batch))
		if err != nil {
			return nil, err
		}
		for _, user := range users {
			numbers[user.ID] = user.CustomerNumber
			numbers[user.AccountID] = user.CustomerNumber
		}
	}
	delete(numbers, "")
	return numbers, nil
}
