package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
)

const (
	headerLastEventID = "Last-Event-ID"
	// stallTimeout is how long a reader may leave a write unread before it is dropped.
	stallTimeout = 10 * time.Second
)

// orderStream is one reader of an order's events. Their ids are the order's versions. While idle
// it costs a goroutine and a subscription, and no database connection.
type orderStream struct {
	store   *db.Store
	out     *echo.Response
	lang    language
	orderID string
	today   func() calendar.Date
	// seen is the version that the reader has.
	seen int
}

func (s *server) streamOrder(ctx context.Context, c *call) error {
	id, err := c.orderID()
	if err != nil {
		return err
	}
	changed, unsubscribe := s.Store.Subscribe(db.OrderTopic(id))
	defer unsubscribe()
	sessionEnded, stopWatching := s.Store.Subscribe(db.SessionsTopic(c.bearer.UserID))
	defer stopWatching()
	// The session may have ended between its first check and that subscription.
	if err := s.checkSession(ctx, c); err != nil {
		return err
	}
	order, err := s.ownOrder(ctx, c, id)
	if err != nil {
		return err
	}
	stream := &orderStream{store: s.Store, out: c.Response(), lang: c.language(), orderID: id, today: s.today}
	backlog, err := stream.backlog(ctx, order.OrderView, c.Request().Header.Get(headerLastEventID))
	if err != nil {
		return err
	}

	c.Response().Header().Set(echo.HeaderContentType, "text/event-stream")
	c.Response().Header().Set("X-Accel-Buffering", "no") // nginx would otherwise hold events back
	// The stream outlasts the budget for reads, but not the token that opened it.
	ctx, cancel := context.WithDeadline(c.Request().Context(), c.bearer.ExpiresAt)
	defer cancel()
	keepAlive := time.NewTicker(s.cfg.StreamKeepAlive)
	defer keepAlive.Stop()

	for err = stream.send(backlog); err == nil; {
		select {
		case <-changed:
			err = stream.catchUp(ctx)
		case <-sessionEnded:
			err = s.checkSession(ctx, c) // it may have been another of the user's
		case <-keepAlive.C:
			err = stream.write([]byte(": keep-alive\n\n"))
		case <-ctx.Done():
			return nil
		case <-s.Closing:
			return nil
		}
	}
	s.Logger.InfoContext(ctx, "order stream dropped", "sfOrderId", id, "stalled", errors.Is(err, os.ErrDeadlineExceeded))
	return nil
}

// backlog is what a reader needs on connecting: the changes since its last event, or else the current order.
func (o *orderStream) backlog(ctx context.Context, current db.OrderView, lastEventID string) ([]db.OrderView, error) {
	last, _ := strconv.Atoi(lastEventID) // 0 if there is none
	if last < 1 || last > current.Version {
		return []db.OrderView{current}, nil
	}
	o.seen = last
	if last == current.Version {
		return nil, nil
	}
	missed, err := o.store.OrderChanges(ctx, o.orderID, last)
	if err != nil {
		return nil, err
	}
	if len(missed) == 0 { // they have been pruned
		return []db.OrderView{current}, nil
	}
	return missed, nil
}

func (o *orderStream) catchUp(ctx context.Context) error {
	changes, err := o.store.OrderChanges(ctx, o.orderID, o.seen)
	if err != nil {
		return err
	}
	return o.send(changes)
}

// send flushes even when there are no views, so that a reader that is up to date gets its headers.
func (o *orderStream) send(views []db.OrderView) error {
	var events []byte
	for _, view := range views {
		data, err := json.Marshal(orderOf(o.orderID, view, o.lang, o.today()))
		if err != nil {
			return err
		}
		events, o.seen = fmt.Appendf(events, "id: %d\ndata: %s\n\n", view.Version, data), view.Version
	}
	return o.write(events)
}

func (o *orderStream) write(chunk []byte) error {
	connection := http.NewResponseController(o.out.Writer)
	// Only a writer that is no connection has no deadlines, and it cannot stall.
	_ = connection.SetWriteDeadline(time.Now().Add(stallTimeout))
	if _, err := o.out.Write(chunk); err != nil {
		return err
	}
	if err := connection.Flush(); err != nil {
		return err
	}
	_ = connection.SetWriteDeadline(time.Time{})
	return nil
}
