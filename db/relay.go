package db

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"gorm.io/gorm"

	"github.com/kaitsu/kaitsu/internal/wait"
)

// Announcements reach other processes by LISTEN/NOTIFY on PostgreSQL, and through a table on SQLite.
const (
	noticeChannel = "kaitsu"
	relayPause    = 250 * time.Millisecond
	// A connection that died without a word is found by a ping this often.
	listenerPing = 30 * time.Second
	// roundTripTimeout is far more than a notification takes, if it comes at all.
	roundTripTimeout = 5 * time.Second
)

type notice struct {
	ID      int64
	Payload string
}

func (s *Store) relay(tx *gorm.DB, payload string) error {
	if s.postgres != nil {
		return tx.Exec(`SELECT pg_notify(?, ?)`, noticeChannel, payload).Error
	}
	return tx.Exec(`INSERT INTO notices (payload) VALUES (?)`, payload).Error
}

// CheckNotifications returns an error unless this process would hear another's announcement.
// It sends one that no other process has subscribed to, and stores nothing. SQLite needs no check.
func (s *Store) CheckNotifications(ctx context.Context) error {
	if s.postgres == nil {
		return nil
	}
	topic := Topic("round-trip/" + uuid.NewString())
	heard, unsubscribe := s.Subscribe(topic)
	defer unsubscribe()
	if err := s.relay(s.with(ctx), "another-process "+string(topic)); err != nil {
		return fmt.Errorf("send a notification: %w", err)
	}
	select {
	case <-heard:
		return nil
	case <-ctx.Done():
		return fmt.Errorf("wait for a notification: %w", ctx.Err())
	case <-time.After(roundTripTimeout):
		return errors.New("a notification that was sent with NOTIFY did not reach LISTEN, so order pages would not move live")
	}
}

func (s *Store) openNoticeBoard(ctx context.Context) error {
	s.board = newNoticeBoard()
	var follow func(context.Context)
	if s.postgres != nil {
		conn, err := s.listen(ctx)
		if err != nil {
			return fmt.Errorf("connect for LISTEN: %w", err)
		}
		follow = func(ctx context.Context) { s.followPostgres(ctx, conn) }
	} else {
		// Before the first migration there is no table, and so nothing to skip.
		latest, _ := take[notice](s.with(ctx).Order("id DESC"))
		follow = func(ctx context.Context) { s.followSQLite(ctx, latest.ID) }
	}

	ctx, stop := context.WithCancel(context.WithoutCancel(ctx))
	var following sync.WaitGroup
	following.Go(func() { follow(ctx) })
	s.board.close = func() {
		stop()
		following.Wait()
	}
	return nil
}

func (s *Store) listen(ctx context.Context) (*pgx.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, listenerPing)
	defer cancel()
	conn, err := pgx.ConnectConfig(ctx, s.postgres)
	if err != nil {
		return nil, err
	}
	if _, err := conn.Exec(ctx, "LISTEN "+noticeChannel); err != nil {
		return nil, errors.Join(err, conn.Close(ctx))
	}
	return conn, nil
}

func (s *Store) followPostgres(ctx context.Context, conn *pgx.Conn) {
	s.receiveUntilLost(ctx, conn)
	for wait.For(ctx, relayPause) == nil {
		if conn, err := s.listen(ctx); err == nil {
			s.board.wakeAll()
			s.receiveUntilLost(ctx, conn)
		}
	}
}

func (s *Store) receiveUntilLost(ctx context.Context, conn *pgx.Conn) {
	defer conn.Close(ctx)
	for err := error(nil); err == nil; {
		err = s.receiveOne(ctx, conn)
	}
}

func (s *Store) receiveOne(ctx context.Context, conn *pgx.Conn) error {
	waiting, stopWaiting := context.WithTimeout(ctx, listenerPing)
	defer stopWaiting()
	notification, err := conn.WaitForNotification(waiting)
	if err == nil {
		s.board.receive(notification.Payload)
		return nil
	}
	pinging, stopPinging := context.WithTimeout(ctx, listenerPing)
	defer stopPinging()
	return conn.Ping(pinging)
}

func (s *Store) followSQLite(ctx context.Context, after int64) {
	for wait.For(ctx, relayPause) == nil {
		// A failed read is made good by the next.
		notices, _ := find[notice](s.with(ctx).Where("id > ?", after).Order("id"))
		for _, notice := range notices {
			s.board.receive(notice.Payload)
			after = notice.ID
		}
	}
}
