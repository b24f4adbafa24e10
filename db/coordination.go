package db

import (
	"context"
	"errors"
	"time"

	"gorm.io/gorm/clause"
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

type cursor struct {
	Name  string `gorm:"primaryKey"`
	Value []byte
}

// Cursor returns a stored position, such as a replay id, or nil if there is none.
func (s *Store) Cursor(ctx context.Context, name string) ([]byte, error) {
	row, err := take[cursor](s.with(ctx).Where("name = ?", name))
	if errors.Is(err, ErrNotFound) {
		return nil, nil
	}
	return row.Value, err
}

// SetCursor stores a position; an empty one forgets it.
func (s *Store) SetCursor(ctx context.Context, name string, value []byte) error {
	if len(value) == 0 {
		return s.with(ctx).Delete(&cursor{Name: name}).Error
	}
	return s.with(ctx).Clauses(clause.OnConflict{UpdateAll: true}).Create(&cursor{Name: name, Value: value}).Error
}

// FirstStart returns when Kaitsu first ran on this database. The first call records it.
func (s *Store) FirstStart(ctx context.Context) (time.Time, error) {
	first := cursor{Name: "first-start", Value: []byte(now().Format(time.RFC3339Nano))}
	if _, err := insertNew(s.with(ctx), &first); err != nil {
		return time.Time{}, err
	}
	stored, err := s.Cursor(ctx, first.Name)
	if err != nil {
		return time.Time{}, err
	}
	return time.Parse(time.RFC3339Nano, string(stored))
}
