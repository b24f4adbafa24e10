package db

import (
	"context"
	"time"
)

const (
	// orderEventsKept is how long a stream can be resumed change by change; the timeline stays for good.
	orderEventsKept = 30 * 24 * time.Hour
	noticesKept     = 1000
)

// Prune deletes expired tokens, nonces, counters and leases and old order events, and returns how many.
func (s *Store) Prune(ctx context.Context) (int, error) {
	at := now()
	pruned := 0
	for _, statement := range []struct {
		sql   string
		bound any
	}{
		{`DELETE FROM refresh_tokens WHERE expires_at < ?`, at},
		{`DELETE FROM reset_tokens WHERE expires_at < ?`, at},
		{`DELETE FROM email_changes WHERE expires_at < ?`, at},
		{`DELETE FROM move_codes WHERE expires_at < ?`, at},
		{`DELETE FROM counters WHERE expires_ms < ?`, at.UnixMilli()},
		{`DELETE FROM leases WHERE expires_ms < ?`, at.UnixMilli()},
		{`DELETE FROM order_events WHERE created_at < ?`, at.Add(-orderEventsKept)},
		{`DELETE FROM notices WHERE id < (SELECT MAX(id) FROM notices) - ?`, noticesKept},
	} {
		result := s.with(ctx).Exec(statement.sql, statement.bound)
		if result.Error != nil {
			return pruned, result.Error
		}
		pruned += int(result.RowsAffected)
	}
	return pruned, nil
}
