package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

var addOrder = sim.Call{System: sim.WHMCS, Op: "AddOrder", Subject: "AddOrder a@example.com client=1;"}

func switchedOn(t *testing.T, faults ...sim.Fault) *sim.Switchboard {
	t.Helper()
	board := &sim.Switchboard{}
	for _, fault := range faults {
		require.NoError(t, board.Add(fault))
	}
	return board
}

func TestAFaultHitsOnlyWhatItNames(t *testing.T) {
	t.Parallel()
	for fault, hits := range map[sim.Fault]bool{
		{System: sim.WHMCS}: true,
		{System: sim.WHMCS, Op: "addorder", Match: "client=1;"}: true,
		{System: sim.Freebit}:                    false,
		{System: sim.WHMCS, Op: "AcceptOrder"}:   false,
		{System: sim.WHMCS, Match: "client=11;"}: false,
	} {
		fault.Mode = sim.Down
		assert.Equal(t, hits, switchedOn(t, fault).Arrive(addOrder).Mode == sim.Down, "%+v", fault)
	}
}

func TestFaultsAreUsedUpInOrderAndLogged(t *testing.T) {
	t.Parallel()
	board := switchedOn(t, sim.Fault{System: sim.WHMCS, Mode: sim.Down, Count: 2}, sim.Fault{System: sim.WHMCS, Mode: sim.LoseReply, Count: 1})
	for i, want := range []sim.Mode{sim.Down, sim.Down, sim.LoseReply, ""} {
		assert.Equal(t, want, board.Arrive(addOrder).Mode)
		assert.Equal(t, want, board.Calls("client=1;")[i].Fault)
	}
	assert.Empty(t, board.Faults())
	assert.Empty(t, board.Calls("client=2;"))
}

func TestAQuirkCombinesWithAFault(t *testing.T) {
	t.Parallel()
	board := switchedOn(t, sim.Fault{System: sim.WHMCS, Mode: sim.DropNotes, Count: 1}, sim.Fault{System: sim.WHMCS, Mode: sim.LoseReply})
	assert.Equal(t, sim.LoseReply, board.Arrive(addOrder).Mode)
	assert.True(t, board.Quirk(addOrder, sim.DropNotes))
	assert.False(t, board.Quirk(addOrder, sim.DropNotes))
}

func TestClearLeavesOtherCustomersFaults(t *testing.T) {
	t.Parallel()
	other := sim.Fault{System: sim.Mail, Mode: sim.Down, Match: "smtp b@example.com"}
	board := switchedOn(t, sim.Fault{System: sim.Mail, Mode: sim.Down, Match: "smtp a@example.com"}, other)
	board.Clear("a@example.com")
	assert.Equal(t, []sim.Fault{other}, board.Faults())
	board.Clear("")
	assert.Empty(t, board.Faults())
}

func TestAFaultThatMakesNoSenseIsRefused(t *testing.T) {
	t.Parallel()
	board := switchedOn(t)
	assert.ErrorContains(t, board.Add(sim.Fault{System: "fax", Mode: sim.Down}), "unknown system")
	assert.ErrorContains(t, board.Add(sim.Fault{System: sim.Freebit, Mode: sim.DropNotes}), "no mode")
	assert.ErrorContains(t, board.Add(sim.Fault{System: sim.Mail, Mode: sim.Down, Count: -1}), "negative")
	assert.Empty(t, board.Faults())
}
