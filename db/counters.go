package db

import (
	"context"
	"time"
)

// Tally is the state of a counter that all replicas share.
type Tally struct {
	// Count includes what was just added.
	Count     int
	StartedAt time.Time
	ExpiresAt time.Time
}

// AddToCounter adds n to a named counter, which starts again from zero a window after its first use.
// It serves rate limits and call caps, and, since a first sight has Count 1, nonces too.
// Names are stored in the clear: hash any personal data.
func (s *Store) AddToCounter(ctx context.Context, name string, n int, window time.Duration) (Tally, error) {
	var row struct {
		Count     int
		StartedMs int64
		ExpiresMs int64
	}
	at := now()
	err := s.with(ctx).Raw(`
		INSERT INTO counters (name, count, started_ms, expires_ms) VALUES (?, ?, ?, ?)
		ON CONFLICT (name) DO UPDATE SET
			count      = CASE WHEN counters.expires_ms <= excluded.started_ms THEN 0 ELSE counters.count END + excluded.count,
			started_ms = CASE WHEN counters.expires_ms <= excluded.started_ms THEN excluded.started_ms ELSE counters.started_ms END,
			expires_ms = CASE WHEN counters.expires_ms <= excluded.started_ms THEN excluded.expires_ms ELSE counters.expires_ms END
		RETURNING count, started_ms, expires_ms`,
		name, n, at.UnixMilli(), at.Add(window).UnixMilli()).Scan(&row).Error
	return Tally{Count: row.Count, StartedAt: time.UnixMilli(row.StartedMs), ExpiresAt: time.UnixMilli(row.ExpiresMs)}, err
}
