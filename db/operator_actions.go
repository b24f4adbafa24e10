package db

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/google/uuid"
)

// OperatorAction is one entry of the log of what operators did. Entries are never pruned.
type OperatorAction struct {
	// ID is empty for a new one. An action that is copied from a workflow's history is named after its event, and so is stored once.
	ID     string
	DoneAt time.Time
	DoneBy string
	Action string
	// Subject is the id of the order, request or user that it was done to, or the key of a concern.
	Subject string
	Reason  string `gorm:"serializer:sealed"`
}

// RecordOperatorAction adds an entry to the log, unless its ID is there already.
func (s *Store) RecordOperatorAction(ctx context.Context, action OperatorAction) error {
	action.ID = cmp.Or(action.ID, uuid.NewString())
	action.DoneAt = cmp.Or(action.DoneAt, now()).UTC()
	_, err := insertNew(s.with(ctx), &action)
	return err
}

// OperatorActions lists the latest entries about a subject, oldest first. An empty subject means all, and a limit of 0 is none.
func (s *Store) OperatorActions(ctx context.Context, subject string, limit int) ([]OperatorAction, error) {
	query := s.with(ctx).Where(&OperatorAction{Subject: subject}).Order("done_at DESC")
	if limit > 0 {
		query = query.Limit(limit)
	}
	actions, err := find[OperatorAction](query)
	slices.Reverse(actions)
	return actions, err
}
