package harness

import (
	"context"
	"net/netip"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

// Run runs a kaitsu command that must succeed, and returns its standard output.
func (s *Sandbox) Run(args ...string) string {
	s.t.Helper()
	result := s.RunWith(nil, args...)
	require.Zero(s.t, result.Code, "kaitsu %q failed", args)
	return result.Stdout
}

// RunWith runs a kaitsu command to its end, with settings over the sandbox's.
func (s *Sandbox) RunWith(settings map[string]string, args ...string) Result {
	s.t.Helper()
	return Start(s.t, "kaitsu", merge(s.settings(), settings), args...).Result()
}

func (s *Sandbox) settings() map[string]string {
	if s.System != nil {
		return s.System.Env
	}
	return s.Env
}

// Replica is a kaitsu serve process.
type Replica struct {
	*Process
	// App and Ops are the URLs of its two ports.
	App, Ops string
}

// Serve starts kaitsu serve with settings over the sandbox's, and waits until it is ready. It takes
// the sandbox's own ports if they are free, so with NoApp the first replica, or the one started after
// that was killed, is the one that customers reach.
func (s *Sandbox) Serve(settings map[string]string, args ...string) *Replica {
	s.t.Helper()
	replica := s.StartServing(settings, args...)
	replica.await(func() error {
		ctx, cancel := context.WithTimeout(s.t.Context(), 5*time.Second)
		defer cancel()
		return drive.AwaitReady(ctx, replica.Ops)
	})
	s.Kaitsu.CloseIdleConnections()
	return replica
}

// StartServing is Serve without the wait.
func (s *Sandbox) StartServing(settings map[string]string, args ...string) *Replica {
	s.t.Helper()
	require.False(s.t, s.shared(), "a replica would take on other tests' work: use a private sandbox")
	app, ops := s.freePort(s.App), s.freePort(s.Ops)
	addresses := map[string]string{"KAITSU_ADDR": loopback.Address(app), "KAITSU_OPS_ADDR": loopback.Address(ops)}

	process := Start(s.t, "kaitsu", merge(merge(s.settings(), addresses), settings), append([]string{"serve"}, args...)...)
	return &Replica{Process: process, App: loopback.URL(app), Ops: loopback.URL(ops)}
}

func (s *Sandbox) freePort(preferredURL string) int {
	s.t.Helper()
	preferred, err := netip.ParseAddrPort(strings.TrimPrefix(preferredURL, "http://"))
	require.NoError(s.t, err)
	port, err := loopback.FreePort(s.t.Context(), int(preferred.Port()))
	require.NoError(s.t, err)
	return port
}
