package api

import (
	"bufio"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/auth"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const (
	streamedOrder = "801000000000001AAA"
	eventsPath    = "/api/orders/" + streamedOrder + "/events"
)

// streamRig is an API with one user, who has one order at version 1.
type streamRig struct {
	*testing.T
	api     http.Handler
	url     string
	store   *db.Store
	token   string
	closing chan struct{}
}

func newStreamRig(t *testing.T, cfg Config) *streamRig {
	t.Helper()
	deps, closing := testDeps(t, io.Discard), make(chan struct{})
	deps.Closing = closing
	api := testAPI(t, cfg, deps)
	server := httptest.NewServer(api)
	t.Cleanup(server.Close)

	user := addUser(t, deps.Store, "hanako@example.com", "right")
	_, err := deps.Store.PutOrder(t.Context(), streamedOrder, func(order *db.Order) error {
		order.PlacedBy = user.ID
		return nil
	})
	require.NoError(t, err)
	session, err := auth.NewSessions(deps.Store, cfg.JWTSecret, auth.Lifetimes{AccessToken: cfg.AccessTokenTTL}).Start(t.Context(), user)
	require.NoError(t, err)
	return &streamRig{T: t, api: api, url: server.URL, store: deps.Store, token: session.AccessToken, closing: closing}
}

func (r *streamRig) move(statuses ...ordering.Status) {
	for _, status := range statuses {
		_, err := r.store.UpdateOrder(r.Context(), streamedOrder, func(order *db.Order) error {
			order.Status = status
			return nil
		})
		require.NoError(r, err)
	}
}

func (r *streamRig) open(lastEventID string) *bufio.Reader {
	request, err := http.NewRequestWithContext(r.Context(), http.MethodGet, r.url+eventsPath, nil)
	require.NoError(r, err)
	request.Header = http.Header{"Authorization": {"Bearer " + r.token}, "Last-Event-Id": {lastEventID}}
	reply, err := (&http.Client{Timeout: time.Minute}).Do(request)
	require.NoError(r, err)
	require.Equal(r, "text/event-stream", reply.Header.Get("Content-Type"))
	return bufio.NewReader(reply.Body)
}

// next gives the next event as its id and status, such as "2 Activating".
func (r *streamRig) next(stream *bufio.Reader) (event string) {
	for {
		line, err := stream.ReadString('\n')
		require.NoError(r, err)
		switch field, value, _ := strings.Cut(strings.TrimSpace(line), ": "); field {
		case "id":
			event = value
		case "data":
			var order wire.Order
			require.NoError(r, json.Unmarshal([]byte(value), &order))
			return event + " " + string(order.Status)
		}
	}
}

func TestAStreamGivesTheOrderThenEachChange(t *testing.T) {
	t.Parallel()
	rig := newStreamRig(t, testConfig())
	live := rig.open("")
	assert.Equal(t, "1 Pending Review", rig.next(live))
	rig.move(ordering.StatusActivating, ordering.StatusFailed)
	assert.Equal(t, "2 Activating", rig.next(live))
	assert.Equal(t, "3 Failed", rig.next(live))

	for lastEventID, want := range map[string]string{"": "3 Failed", "1": "2 Activating", "2": "3 Failed", "99": "3 Failed", "-1": "3 Failed", "x": "3 Failed"} {
		assert.Equal(t, want, rig.next(rig.open(lastEventID)), "after %q", lastEventID)
	}
	upToDate := rig.open("3")
	rig.move(ordering.StatusActivated)
	assert.Equal(t, "4 Activated", rig.next(upToDate))

	close(rig.closing)
	_, err := io.ReadAll(upToDate)
	assert.NoError(t, err, "shutdown ends a stream cleanly")
}

func TestAStreamIsKeptAliveUntilItsTokenExpires(t *testing.T) {
	t.Parallel()
	cfg := testConfig()
	cfg.StreamKeepAlive, cfg.AccessTokenTTL = 50*time.Millisecond, 4*time.Second
	whole, err := io.ReadAll(newStreamRig(t, cfg).open(""))
	require.NoError(t, err)
	assert.Contains(t, string(whole), "\n: keep-alive\n\n")
}

// stalledConnection is a reader with full buffers: a write ends only by its deadline, at once here.
type stalledConnection struct {
	*httptest.ResponseRecorder
	deadline time.Time
}

func (c *stalledConnection) SetWriteDeadline(deadline time.Time) error {
	c.deadline = deadline
	return nil
}

func (c *stalledConnection) Write([]byte) (int, error) { return 0, os.ErrDeadlineExceeded }

func TestAStalledReaderIsDropped(t *testing.T) {
	t.Parallel()
	rig := newStreamRig(t, testConfig())
	request := httptest.NewRequest(http.MethodGet, eventsPath, nil)
	request.Header.Set("Authorization", "Bearer "+rig.token)
	connection := &stalledConnection{ResponseRecorder: httptest.NewRecorder()}

	rig.api.ServeHTTP(connection, request)
	assert.WithinDuration(t, time.Now(), connection.deadline, 2*stallTimeout)
}

func TestAStalledConnectionIsClosedAndHoldsUpNoOtherReader(t *testing.T) {
	t.Parallel()
	cfg := testConfig()
	cfg.AccessTokenTTL = time.Hour
	rig := newStreamRig(t, cfg)
	// One event is more than the stalled connection's buffers hold.
	_, err := rig.store.UpdateOrder(t.Context(), streamedOrder, func(order *db.Order) error {
		order.Items = []db.OrderItem{{Name: strings.Repeat("x", 1<<20)}}
		return nil
	})
	require.NoError(t, err)

	closed, server := make(chan struct{}), httptest.NewUnstartedServer(rig.api)
	server.Config.ConnState = func(connection net.Conn, state http.ConnState) {
		if state == http.StateNew {
			assert.NoError(t, connection.(*net.TCPConn).SetWriteBuffer(4096))
		}
		if state == http.StateClosed {
			close(closed)
		}
	}
	server.Start()
	t.Cleanup(server.Close)
	stalled, err := new(net.Dialer).DialContext(t.Context(), "tcp", server.Listener.Addr().String())
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, stalled.Close()) })
	require.NoError(t, stalled.(*net.TCPConn).SetReadBuffer(4096))
	_, err = io.WriteString(stalled, "GET "+eventsPath+" HTTP/1.1\r\nHost: kaitsu\r\nAuthorization: Bearer "+rig.token+"\r\n\r\n")
	require.NoError(t, err)
	status, err := bufio.NewReader(stalled).ReadString('\n')
	require.NoError(t, err)
	require.Contains(t, status, "200 OK")

	live := rig.open("2")
	rig.move(ordering.StatusActivating)
	assert.Equal(t, "3 Activating", rig.next(live))
	select {
	case <-closed:
	case <-time.After(12 * stallTimeout):
		require.FailNow(t, "the stalled connection is still open")
	}
	rig.move(ordering.StatusActivated)
	assert.Equal(t, "4 Activated", rig.next(live))
}
