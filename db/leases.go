package db

import (
	"context"
	"time"
)

// AcquireLease takes or extends a lease for holder, and reports false while someone else has it.
// Expiry is by the callers' clocks, which must agree to well within a term.
func (s *Store) AcquireLease(ctx context.Context, name, holder string, term time.Duration) (bool, error) {
	at := now()
	result := s.with(ctx).Exec(`
		INSERT INTO leases (name, holder, expires_ms) VALUES (?, ?, ?)
		ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, expires_ms = excluded.expires_ms
		WHERE leases.holder = excluded.holder OR leases.expires_ms <= ?`,
		name, holder, at.Add(term).UnixMilli(), at.UnixMilli())
	return result.RowsAffected > 0, result.Error
}

// ReleaseLease gives a lease up, if holder has it.
func (s *Store) ReleaseLease(ctx context.Context, name, holder string) error {
	return s.with(ctx).Exec(`DELETE FROM leases WHERE name = ? AND holder = ?`, name, holder).Error
}
