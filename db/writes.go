package db

import (
	"context"
	"encoding/json"
	"errors"
	"strconv"
	"time"

	"gorm.io/gorm"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// ErrWriteChanged means that another worker stored the write since it was read.
var ErrWriteChanged = errors.New("another worker has taken up this write")

// WriteState is what Kaitsu knows of a vendor write.
type WriteState string

// The states of a write.
const (
	// WriteUnsent means that nothing has taken effect, as far as can be known.
	WriteUnsent WriteState = "unsent"
	// WriteSent means that the write may have taken effect.
	WriteSent WriteState = "sent"
	// WriteDone means that it has.
	WriteDone WriteState = "done"
)

// Write is the journal entry of one vendor write. WHMCS and Freebit take no idempotency keys,
// so this row is what makes a repeat safe. Entries are never pruned.
type Write struct {
	// ID is made of business ids, so it is the same after a retry, a restart or a Reset.
	ID   string
	Kind string
	// Subject is the order or request that the write is for.
	Subject string
	// Writer names the lease that keeps rival writes out, such as one for each WHMCS client.
	Writer  string
	State   WriteState
	Version int
	SentAt  *time.Time
	// SettledAt is when a sent write can be taken to have committed, if it ever will.
	SettledAt *time.Time
	// Intent is what was to be written and what already existed.
	Intent json.RawMessage `gorm:"serializer:sealed"`
	Result json.RawMessage `gorm:"serializer:sealed"`
	// Verdict is an operator's word on the outcome.
	Verdict *ordering.Resolution `gorm:"serializer:sealed"`
	// GivenUp means that some send of this write was taken for lost.
	GivenUp bool
	// WatchAt is when to look for a twin: a send that was given up, and committed after all.
	WatchAt *time.Time
	Watches int
}

// Write returns a journal entry. One that was never stored is unsent, with Version 0.
func (s *Store) Write(ctx context.Context, id string) (Write, error) {
	write, err := take[Write](s.with(ctx).Where("id = ?", id))
	if errors.Is(err, ErrNotFound) {
		return Write{ID: id, State: WriteUnsent}, nil
	}
	return write, err
}

// SaveWrite stores an entry and raises its Version, or returns ErrWriteChanged.
func (s *Store) SaveWrite(ctx context.Context, write *Write) error {
	next := *write
	next.Version++
	if next.WatchAt != nil {
		next.WatchAt = new(next.WatchAt.UTC())
	}

	var saved bool
	save := func(conn *gorm.DB) (err error) {
		if write.Version == 0 {
			saved, err = insertNew(conn, &next)
			return err
		}
		result := conn.Select("*").Where("version = ?", write.Version).Updates(&next)
		saved = result.RowsAffected > 0
		return result.Error
	}
	var err error
	if next.State == WriteSent {
		err = s.durably(ctx, save)
	} else {
		err = save(s.with(ctx))
	}
	if err != nil {
		return err
	}
	if !saved {
		return ErrWriteChanged
	}
	*write = next
	return nil
}

// durably makes a change that outlasts a power cut. SQLite is otherwise left to lose its last commits,
// which is far quicker, but a send that the journal forgot would be made again without a look.
func (s *Store) durably(ctx context.Context, change func(*gorm.DB) error) error {
	if s.postgres != nil {
		return change(s.with(ctx))
	}
	return s.with(ctx).Connection(func(conn *gorm.DB) error {
		conn = conn.Session(&gorm.Session{NewDB: true})
		if err := conn.Exec("PRAGMA synchronous = FULL").Error; err != nil {
			return err
		}
		defer conn.Exec("PRAGMA synchronous = NORMAL") // if this fails, the connection is only slower
		return change(conn)
	})
}

// WritesFor lists the entries of an order or a request, oldest first.
func (s *Store) WritesFor(ctx context.Context, subject string) ([]Write, error) {
	return find[Write](s.with(ctx).Where("subject = ?", subject).Order("sent_at"))
}

// AbandonWrites stops asking what became of a closed order's or request's writes in doubt, and frees
// their leases for the customer's other writes.
func (s *Store) AbandonWrites(ctx context.Context, subject string) error {
	return s.with(ctx).Transaction(func(tx *gorm.DB) error {
		if err := tx.Exec(`DELETE FROM leases WHERE holder IN (SELECT id FROM writes WHERE subject = ?)`, subject).Error; err != nil {
			return err
		}
		return tx.Exec(`UPDATE writes SET state = ?, given_up = TRUE, watch_at = NULL, version = version + 1 WHERE subject = ? AND state = ?`,
			WriteUnsent, subject, WriteSent).Error
	})
}

// RivalWrites lists the other writes of the same kind under the same lease that have or may have taken effect.
func (s *Store) RivalWrites(ctx context.Context, write Write) ([]Write, error) {
	return find[Write](s.with(ctx).Where("writer = ? AND kind = ? AND id <> ? AND state <> ?", write.Writer, write.Kind, write.ID, WriteUnsent))
}

// watchedAtOnce keeps a reconcile short after an outage. The next one takes the rest.
const watchedAtOnce = 500

// WatchedWrites lists the ids of entries that are due a look for a twin, the longest due first.
func (s *Store) WatchedWrites(ctx context.Context) (ids []string, err error) {
	err = s.with(ctx).Model(&Write{}).Where("watch_at <= ?", now()).Order("watch_at").Limit(watchedAtOnce).Pluck("id", &ids).Error
	return ids, err
}

// CancelOrderWrite is the kind of write that cancels a WHMCS order.
const CancelOrderWrite = "cancel-order"

// WHMCSWriteID names a write by the id of the WHMCS order or invoice that it undoes.
func WHMCSWriteID(kind string, id int) string { return "whmcs/" + kind + "/" + strconv.Itoa(id) }

// HasCancelledWHMCSOrder reports whether Kaitsu itself has cancelled a WHMCS order.
func (s *Store) HasCancelledWHMCSOrder(ctx context.Context, whmcsOrderID int) (bool, error) {
	write, err := s.Write(ctx, WHMCSWriteID(CancelOrderWrite, whmcsOrderID))
	return write.State == WriteDone, err
}
