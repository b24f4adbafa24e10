package devserver

import (
	"context"
	"log/slog"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kaitsu/kaitsu/internal/sandbox/child"
	"github.com/kaitsu/kaitsu/internal/wait"
)

// The dev server has one SQLite connection. With an older CLI from PATH, a query that times out can leave
// that connection interrupted for good, and every call then fails until the server is restarted:
// with that word, or as if the namespace did not exist.
const (
	wedgedSign   = "interrupted (9)"
	wedgedLooks  = 2
	watchPause   = 2 * time.Second
	watchTimeout = 3 * time.Second
	// reconnectTime is how long clients may take to find a restarted server.
	reconnectTime = 15 * time.Second
)

// watch restarts the server if process wedges. It returns when that process has ended.
func (s *Server) watch(ctx context.Context, process *child.Process) {
	if !awaitWedge(ctx, process.Done(), watchPause, s.ping) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.process != process {
		return
	}
	slog.Warn("Temporal's dev server has lost its database connection, and is being restarted")
	if err := s.restart(ctx); err != nil {
		slog.Error("Temporal's dev server did not come back", "error", err)
	}
	s.revivedAt = time.Now()
}

// RestartedSince reports whether a call made at that time may have met a restart after a wedge.
// If the server is wedged now, it first waits for the restart. A server that is merely slow does not count.
func (s *Server) RestartedSince(ctx context.Context, asked time.Time) bool {
	for isWedge(pingBriefly(ctx, s.ping)) {
		if err := wait.For(ctx, watchPause); err != nil {
			return false
		}
	}
	// A restart holds the lock until it is done.
	s.mu.Lock()
	defer s.mu.Unlock()
	return asked.Before(s.revivedAt.Add(reconnectTime))
}

func pingBriefly(ctx context.Context, ping func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, watchTimeout)
	defer cancel()
	return ping(ctx)
}

func isWedge(err error) bool {
	if err == nil {
		return false
	}
	return strings.Contains(err.Error(), wedgedSign) || status.Code(err) == codes.NotFound
}

// awaitWedge reports true once pings in a row have shown the sign, and false once ended is closed.
func awaitWedge(ctx context.Context, ended <-chan struct{}, pause time.Duration, ping func(context.Context) error) bool {
	for wedged := 0; wedged < wedgedLooks; {
		select {
		case <-ended:
			return false
		case <-time.After(pause):
		}
		err := pingBriefly(ctx, ping)
		if err == nil {
			wedged = 0
		} else if isWedge(err) {
			wedged++
		}
	}
	return true
}
