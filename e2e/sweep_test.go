package e2e

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/chaos"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	// sweepVendorTimeout is how long a held call stays in flight, and so how soon its worker must be killed.
	sweepVendorTimeout = 10 * time.Second
	sweepPatience      = 5 * harness.Patience
)

// sweepCase is one write under one fault, for a customer of its own.
type sweepCase struct {
	*chaos.Patron
	write  sweptWrite
	driver *drive.Driver
	mode   sim.Mode
	eid    string
	// orderIDs and serviceID are set by the write's preparation.
	orderIDs  []string
	serviceID int
	fault     sim.Fault
	err       error
}

func (c *sweepCase) killed() bool { return c.mode == sim.HoldBefore || c.mode == sim.HoldAfter }

// TestEveryWriteSurvivesEveryFault has each vendor write fail, lose its reply, commit late, and have
// its worker killed just before and just after it takes effect.
func TestEveryWriteSurvivesEveryFault(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{NoApp: true, Settings: map[string]string{
		"KAITSU_VENDOR_TIMEOUT": sweepVendorTimeout.String(), "KAITSU_ACCESS_TOKEN_TTL": "1h",
		// Twins have tests of their own, and here their undoing could hide a duplicate.
		"KAITSU_TWIN_CHECK_AFTER": "1h",
	}})
	replica := s.Serve(nil)
	ctx, cancel := context.WithTimeout(t.Context(), sweepPatience)
	defer cancel()
	cases := prepareSweep(ctx, t, s.Driver)

	var running sync.WaitGroup
	defer func() { cancel(); running.Wait() }()
	launch := func(killed bool) (launched int) {
		for _, c := range cases {
			if c.killed() == killed {
				require.NoError(t, s.Sim.AddFault(ctx, c.fault))
				running.Go(func() { c.err = c.write.act(ctx, c) })
				launched++
			}
		}
		return launched
	}
	operator := newSweepOperator(s.Driver, harness.Program(t, "kaitsu"))
	stopWatching := operator.watch(ctx)
	defer stopWatching()

	// One kill serves every call that is held at the time. A slow machine needs more of them.
	var kills []time.Time
	for left := launch(true); left > 0; {
		var lastKill time.Time
		if len(kills) > 0 {
			lastKill = kills[len(kills)-1]
		}
		require.NoError(t, drive.Until(ctx, func() error {
			held := heldSince(s, lastKill)
			if len(held) < left && (len(held) == 0 || time.Since(held[0].At) < sweepVendorTimeout*6/10) {
				return fmt.Errorf("%d of %d calls are held", len(held), left)
			}
			return nil
		}))
		replica.Kill()
		kills, left = append(kills, time.Now()), left-len(heldSince(s, lastKill))
		replica = s.Serve(nil)
	}
	launch(false)
	running.Wait()
	require.NoError(t, chaos.AwaitRest(ctx, s.Temporal()))
	stopWatching()
	t.Logf("%d cases, %d kills", len(cases), len(kills))

	assert.Empty(t, operator.others, "only a card charge may need an operator")
	for _, c := range cases {
		t.Run(c.write.name+"/"+string(c.mode), func(t *testing.T) {
			require.NoError(t, c.err, c.CustomerNumber)
			c.checkFaultFired(t, s.System.Simulators.Board, kills)
			report, err := audit.Run(ctx, s.Driver, []audit.Customer{c.Customer}, nil)
			require.NoError(t, err)
			assert.Empty(t, report.Violations)
			if c.write.check != nil {
				c.write.check(t, c, operator)
			}
		})
	}
}

func prepareSweep(ctx context.Context, t *testing.T, driver *drive.Driver) (cases []*sweepCase) {
	t.Helper()
	var group errgroup.Group
	group.SetLimit(24)
	for _, write := range sweptWrites() {
		for _, mode := range []sim.Mode{sim.Down, sim.LoseReply, sim.LateCommit, sim.HoldBefore, sim.HoldAfter} {
			c := &sweepCase{write: write, driver: driver, mode: mode, eid: drive.NewEID()}
			cases = append(cases, c)
			group.Go(func() (err error) {
				if c.Patron, err = chaos.NewPatron(ctx, driver); err == nil {
					err = write.prepare(ctx, c)
				}
				if err != nil {
					return fmt.Errorf("prepare %s: %w", write.name, err)
				}
				c.fault = write.aim(c)
				c.fault.Mode, c.fault.Count = mode, max(c.fault.Count, 1)
				return nil
			})
		}
	}
	require.NoError(t, group.Wait())
	return cases
}

func heldSince(s *harness.Sandbox, since time.Time) []sim.Call {
	return slices.DeleteFunc(s.System.Simulators.Board.Calls(""), func(call sim.Call) bool {
		return call.At.Before(since) || !strings.HasPrefix(string(call.Fault), "hold-")
	})
}

func (c *sweepCase) checkFaultFired(t *testing.T, board *sim.Switchboard, kills []time.Time) {
	t.Helper()
	hit := slices.DeleteFunc(board.Calls(c.fault.Match), func(call sim.Call) bool {
		return call.System != c.fault.System || call.Fault != c.mode || c.fault.Op != "" && call.Op != c.fault.Op
	})
	require.Len(t, hit, c.fault.Count, "calls that the fault hit")
	if c.killed() {
		inFlight := func(kill time.Time) bool { return kill.After(hit[0].At) && kill.Sub(hit[0].At) < sweepVendorTimeout }
		assert.True(t, slices.ContainsFunc(kills, inFlight), "the worker was not killed during the call")
	}
}
