package db

import (
	"context"
	"time"

	"gorm.io/gorm"
)

// finding remembers a concern that an audit raised, so that a later audit can close it, or leave it accepted.
type finding struct {
	ID       string
	FoundBy  string
	SeenUS   int64 `gorm:"column:seen_us"`
	Accepted bool
}

// RaiseFinding is RaiseConcern for what one of the audit's checks has seen. It raises nothing that an operator has accepted.
func (s *Store) RaiseFinding(ctx context.Context, check string, seenAt time.Time, concern Concern) error {
	var accepted bool
	err := s.with(ctx).Raw(`
		INSERT INTO findings (id, found_by, seen_us, accepted) VALUES (?, ?, ?, FALSE)
		ON CONFLICT (id) DO UPDATE SET found_by = excluded.found_by, seen_us = excluded.seen_us
		RETURNING accepted`, concern.Key, check, seenAt.UnixMicro()).Scan(&accepted).Error
	if err != nil {
		return err
	}
	if accepted {
		return s.ClearConcern(ctx, concern.Key)
	}
	return s.RaiseConcern(ctx, concern)
}

// AcceptFinding keeps a finding off the attention list for as long as it lasts. It reports false if the key is no finding's.
func (s *Store) AcceptFinding(ctx context.Context, key string) (bool, error) {
	result := s.with(ctx).Model(&finding{}).Where("id = ?", key).Update("accepted", true)
	return result.RowsAffected > 0, result.Error
}

// CloseMendedFindings removes what a check has not seen since a time. If the fault comes back, it is a new finding.
func (s *Store) CloseMendedFindings(ctx context.Context, check string, unseenSince time.Time) error {
	const mended = `FROM findings WHERE found_by = ? AND seen_us < ?`
	return s.with(ctx).Transaction(func(tx *gorm.DB) error {
		if err := tx.Exec(`DELETE FROM concerns WHERE id IN (SELECT id `+mended+`)`, check, unseenSince.UnixMicro()).Error; err != nil {
			return err
		}
		return tx.Exec(`DELETE `+mended, check, unseenSince.UnixMicro()).Error
	})
}
