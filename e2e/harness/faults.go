package harness

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// Break switches on a fault for everybody, so only in a sandbox that is the test's own.
func (s *Sandbox) Break(fault sim.Fault) {
	s.t.Helper()
	require.False(s.t, s.shared(), "in the shared sandbox, use Customer.Break")
	require.NoError(s.t, s.Sim.AddFault(s.t.Context(), fault))
}

// Mend switches off every fault of a sandbox that is the test's own.
func (s *Sandbox) Mend() {
	s.t.Helper()
	require.False(s.t, s.shared(), "in the shared sandbox, use Customer.Mend")
	require.NoError(s.t, s.Sim.ClearFaults(s.t.Context(), ""))
}

func (s *Sandbox) shared() bool { return s.System != nil && s.options == nil }

// Break switches on a fault that hits only Kaitsu's calls about this customer, until the test ends.
// For Salesforce, Op may also be a whole operation, such as "create:Order"; for Pub/Sub, a topic.
// For Freebit it is aimed at EID, unless Match gives CardNumber or one from NewEID.
// A Salesforce query about several customers' Orders is hit if any of them is this one's.
func (c *Customer) Break(fault sim.Fault) {
	c.t.Helper()
	switch fault.System {
	case sim.Salesforce, sim.PubSub:
		fault.Match = c.CustomerNumber
		if strings.ContainsAny(fault.Op, ":/") {
			fault.Op, fault.Match = "", fault.Op+" "+fault.Match
		}
	case sim.Freebit:
		fault.Match = cmp.Or(fault.Match, c.EID)
	default:
		fault.Match = c.Email
	}
	require.NoError(c.t, c.s.Sim.AddFault(c.t.Context(), fault))
	c.broken = true
}

// Mend switches off the customer's faults.
func (c *Customer) Mend() {
	c.t.Helper()
	require.NoError(c.t, c.mend(c.t.Context()))
}

func (c *Customer) mend(ctx context.Context) error {
	for _, name := range c.names() {
		if err := c.s.Sim.ClearFaults(ctx, name); err != nil {
			return err
		}
	}
	return nil
}

// names are the words by which vendor calls name the customer.
func (c *Customer) names() []string {
	return slices.DeleteFunc(append([]string{c.CustomerNumber, c.Email}, c.sims...), func(name string) bool { return name == "" })
}

// Calls are Kaitsu's calls to a vendor about this customer, oldest first. op is as in Break; "" means all.
func (c *Customer) Calls(system sim.System, op string) []sim.Call {
	c.t.Helper()
	calls, err := c.calls(c.t.Context())
	require.NoError(c.t, err)
	return slices.DeleteFunc(calls, func(call sim.Call) bool {
		return call.System != system || op != "" && call.Op != op && !strings.HasPrefix(call.Subject, op+" ")
	})
}

// AwaitFault waits until a fault of that mode has hit a call about this customer, which shows that the test did test it.
func (c *Customer) AwaitFault(mode sim.Mode) {
	c.t.Helper()
	Eventually(c.t, func() error {
		calls, err := c.calls(c.t.Context())
		if err == nil && !slices.ContainsFunc(calls, func(call sim.Call) bool { return call.Fault == mode }) {
			err = fmt.Errorf("%s has hit no call", mode)
		}
		return err
	})
}

func (c *Customer) calls(ctx context.Context) ([]sim.Call, error) {
	var all []sim.Call
	names := c.names()
	for i, name := range names {
		calls, err := c.s.Sim.Calls(ctx, name)
		if err != nil {
			return nil, err
		}
		alreadyListed := func(call sim.Call) bool {
			return slices.ContainsFunc(names[:i], func(name string) bool { return strings.Contains(call.Subject, name) })
		}
		all = append(all, slices.DeleteFunc(calls, alreadyListed)...)
	}
	slices.SortStableFunc(all, func(a, b sim.Call) int { return a.At.Compare(b.At) })
	return all, nil
}

// leave clears the customer's faults and, if the test failed, shows what Kaitsu did about them.
func (c *Customer) leave() {
	ctx := context.WithoutCancel(c.t.Context())
	if c.broken && c.s.shared() {
		assert.NoError(c.t, c.mend(ctx))
	}
	if !c.t.Failed() {
		return
	}
	calls, _ := c.calls(ctx) // the sandbox may be what failed
	var lines []string
	for _, call := range calls {
		lines = append(lines, fmt.Sprintf("%s %-10s %.100s %s", call.At.Format("15:04:05.000"), call.System, call.Subject, call.Fault))
	}
	c.t.Logf("The last vendor calls about %s:\n%s", c.CustomerNumber, last(lines))
}
