package chaos

import (
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	// readFaultShare is lower than that of writes, since one step may need several reads in a row.
	readFaultShare = 0.05
	// longestDelay keeps a late commit within the settle time, where the guarantee ends.
	longestDelay = 1500 * time.Millisecond
)

// faultOdds repeats each mode by its weight. A hold costs a whole vendor timeout, so it is rare.
var faultOdds = slices.Concat(
	slices.Repeat([]sim.Mode{sim.Down, sim.LoseReply, sim.LateCommit}, 8),
	slices.Repeat([]sim.Mode{sim.HTMLError, sim.Truncate, sim.RateLimit}, 2),
	[]sim.Mode{sim.Slow, sim.ExpireToken, sim.HoldBefore, sim.HoldAfter},
)

// eventFaults lose events, repeat them, or hold them back until the listener has reconnected.
var eventFaults = []sim.Fault{
	{System: sim.PubSub, Mode: sim.Drop, Count: 8},
	{System: sim.PubSub, Mode: sim.Duplicate, Count: 20},
	{System: sim.PubSub, Mode: sim.Silent, Count: 1},
	{System: sim.PubSub, Mode: sim.ExpireReplay, Count: 1},
}

// writesThatRunHooks can fail in WHMCS after their work is saved, as when a hook or a mail fails.
var writesThatRunHooks = []string{
	"AddOrder", "AddOrder", "AcceptOrder", "AcceptOrder", "AddClient", "CancelOrder", "CreateInvoice", "CapturePayment", "AddCredit", "UpdateClientProduct",
}

// drawFaults faults the given share of writes at random, and some reads.
func drawFaults(dice *rand.Rand, writeShare float64) func(sim.Call) sim.Fault {
	return func(call sim.Call) sim.Fault {
		share := min(readFaultShare, writeShare)
		if isWrite(call) {
			share = writeShare
		}
		if call.System == sim.PubSub || dice.Float64() >= share {
			return sim.Fault{}
		}
		return sim.Fault{Mode: pick(dice, faultOdds), Seconds: dice.Float64() * longestDelay.Seconds()}
	}
}

func isWrite(call sim.Call) bool {
	switch call.System {
	case sim.Salesforce:
		return call.Op == "write"
	case sim.WHMCS:
		return !strings.HasPrefix(call.Op, "Get")
	case sim.Freebit:
		return slices.Contains([]string{"activate", "reissue", "topup"}, call.Op)
	case sim.Mail:
		return true
	case sim.PubSub:
	}
	return false
}

// Faults is what the simulators logged, not what was asked of them.
type Faults struct {
	Writes        int `json:"writes"`
	WritesFaulted int `json:"writesFaulted"`
	ReadsFaulted  int `json:"readsFaulted"`
	// WritesByMode breaks WritesFaulted down.
	WritesByMode map[sim.Mode]int `json:"writesByMode"`
}

// Share is the part of the vendor writes that met a fault, repeats included.
func (f Faults) Share() float64 { return float64(f.WritesFaulted) / float64(max(f.Writes, 1)) }

func countFaults(calls []sim.Call) Faults {
	faults := Faults{WritesByMode: map[sim.Mode]int{}}
	for _, call := range calls {
		if isWrite(call) {
			faults.Writes++
		}
		switch {
		case call.Fault == "":
		case isWrite(call):
			faults.WritesFaulted++
			faults.WritesByMode[call.Fault]++
		default:
			faults.ReadsFaulted++
		}
	}
	return faults
}

func pick[T any](dice *rand.Rand, from []T) T { return from[dice.IntN(len(from))] }
