// Package sim is what the vendor simulators share: the fault switchboard, the call log,
// and storage that survives a restart.
package sim

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

// System names a simulated vendor.
type System string

// The simulated vendors.
const (
	Salesforce System = "salesforce"
	PubSub     System = "pubsub"
	WHMCS      System = "whmcs"
	Freebit    System = "freebit"
	Mail       System = "mail"
)

// Mode is a way to misbehave.
type Mode string

// Modes of every vendor.
const (
	Down        Mode = "down"         // fails before any effect
	Refuse      Mode = "refuse"       // the vendor's permanent error
	LoseReply   Mode = "lose-reply"   // takes effect, then the connection drops
	LateCommit  Mode = "late-commit"  // the connection drops, and it takes effect Seconds later
	Slow        Mode = "slow"         // waits Seconds, then carries on
	RateLimit   Mode = "rate-limit"   // the vendor's limit, with Seconds as Retry-After
	ExpireToken Mode = "expire-token" // every session ends
	HoldBefore  Mode = "hold-before"  // hangs with no effect until the caller goes away
	HoldAfter   Mode = "hold-after"   // takes effect, then hangs until the caller goes away
)

// Modes of the vendors that speak HTTP. All but Forbidden take effect first.
const (
	HTMLError Mode = "html-error" // a 502 page in place of the reply
	Truncate  Mode = "truncate"   // half a reply
	Endless   Mode = "endless"    // a reply that never ends
	Forbidden Mode = "forbidden"  // the 403 of an IP allow-list
)

// Echo is a quirk of every vendor but Pub/Sub: under Refuse, its message quotes the request.
const Echo Mode = "echo"

// Modes of one vendor. They are quirks: they combine with the modes above.
const (
	DropNotes    Mode = "drop-notes"    // WHMCS ignores AddOrder's notes
	NoLookup     Mode = "no-lookup"     // Freebit finds no line by EID or card, and shows no quota history
	NeverLive    Mode = "never-live"    // Freebit accepts, and the line stays pending while the fault lasts
	Duplicate    Mode = "duplicate"     // Pub/Sub delivers events twice
	Drop         Mode = "drop"          // Pub/Sub loses events
	Silent       Mode = "silent"        // Pub/Sub streams go quiet without closing
	ExpireReplay Mode = "expire-replay" // Pub/Sub refuses stored replay ids
)

// Quirks in which WHMCS's reply disagrees with what it did.
const (
	ErrorAfterSave Mode = "error-after-save" // takes effect, then answers an error, as when a hook fails
	FalseSuccess   Mode = "false-success"    // answers success with a warning, and has no effect
	NoOrders       Mode = "no-orders"        // GetOrders lists none
	HalfAccept     Mode = "half-accept"      // AcceptOrder sets one service up, and the next one's module fails
)

var (
	callModes = []Mode{Down, Refuse, LoseReply, LateCommit, Slow, RateLimit, ExpireToken, HoldBefore, HoldAfter}
	httpModes = slices.Concat(callModes, []Mode{HTMLError, Truncate, Endless, Forbidden})
)

// Modes lists the modes that a system understands, or none for an unknown system.
func Modes(system System) []Mode {
	switch system {
	case Salesforce, Mail:
		return slices.Concat(httpModes, []Mode{Echo})
	case WHMCS:
		return slices.Concat(httpModes, []Mode{Echo, DropNotes, ErrorAfterSave, FalseSuccess, NoOrders, HalfAccept})
	case Freebit:
		return slices.Concat(httpModes, []Mode{Echo, NoLookup, NeverLive})
	case PubSub:
		return []Mode{Down, Refuse, Slow, RateLimit, ExpireToken, Duplicate, Drop, Silent, ExpireReplay}
	}
	return nil
}

// Fault makes some calls misbehave.
type Fault struct {
	System System `json:"system"`
	// Op narrows the fault to one operation.
	Op   string `json:"op,omitempty"`
	Mode Mode   `json:"mode"`
	// Count is how many calls it hits; 0 means all, until the fault is deleted.
	Count   int     `json:"count,omitempty"`
	Seconds float64 `json:"seconds,omitempty"`
	// Match narrows the fault to calls whose subject holds this text, so that tests can share a sandbox.
	Match string `json:"match,omitempty"`
}

// Delay is Seconds as a duration, or fallback if none were given.
func (f Fault) Delay(fallback time.Duration) time.Duration {
	if f.Seconds <= 0 {
		return fallback
	}
	return time.Duration(f.Seconds * float64(time.Second))
}

// Call is one request that reached a simulator.
type Call struct {
	System System    `json:"system"`
	Op     string    `json:"op"`
	At     time.Time `json:"at"`
	// Subject is what the call is about, as words: its operation in full, and the ids and e-mail
	// address of the customer that it concerns.
	Subject string `json:"subject,omitempty"`
	// CorrelationID is set on calls that Kaitsu made.
	CorrelationID string `json:"correlationId,omitempty"`
	// Fault is the mode that hit the call, if any.
	Fault Mode `json:"fault,omitempty"`
}

// maxCalls bounds the log of a sandbox that is left running.
const maxCalls = 400_000

// Switchboard holds the faults that are switched on and the log of calls. The zero value is ready.
type Switchboard struct {
	mu     sync.Mutex
	faults []Fault
	calls  []Call
	draw   func(Call) Fault
}

// Add switches a fault on.
func (s *Switchboard) Add(fault Fault) error {
	if Modes(fault.System) == nil {
		return fmt.Errorf("unknown system %q", fault.System)
	}
	if !slices.Contains(Modes(fault.System), fault.Mode) {
		return fmt.Errorf("%s has no mode %q; it has %v", fault.System, fault.Mode, Modes(fault.System))
	}
	if fault.Count < 0 || fault.Seconds < 0 {
		return fmt.Errorf("count and seconds must not be negative")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = append(s.faults, fault)
	return nil
}

// Draw has draw choose a fault, or the zero Fault, for each call that none of those switched on hits.
// It is asked about one call at a time. nil ends that.
func (s *Switchboard) Draw(draw func(Call) Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.draw = draw
}

// Clear switches off the faults whose Match holds match; all of them for "".
func (s *Switchboard) Clear(match string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = slices.DeleteFunc(s.faults, func(f Fault) bool { return strings.Contains(f.Match, match) })
}

// Faults lists what is switched on.
func (s *Switchboard) Faults() []Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	return append([]Fault{}, s.faults...)
}

// Calls lists the logged calls whose subject holds match, oldest first.
func (s *Switchboard) Calls(match string) []Call {
	s.mu.Lock()
	defer s.mu.Unlock()
	calls := []Call{}
	for _, call := range s.calls {
		if strings.Contains(call.Subject, match) {
			calls = append(calls, call)
		}
	}
	return calls
}

// Arrive logs a call and returns the fault that hits it, whose Mode is "" if there is none.
// Quirks are not returned: ask Quirk for them.
func (s *Switchboard) Arrive(call Call) Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	fault := s.take(call, httpModes)
	if fault.Mode == "" && s.draw != nil {
		fault = s.draw(call)
	}
	call.Fault = fault.Mode
	s.log(call)
	return fault
}

// Log records something that a vendor sent of its own accord: an event.
func (s *Switchboard) Log(call Call) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.log(call)
}

func (s *Switchboard) log(call Call) {
	call.At = time.Now()
	if len(s.calls) == maxCalls {
		s.calls = slices.Delete(s.calls, 0, maxCalls/2)
	}
	s.calls = append(s.calls, call)
}

// Quirk reports whether mode applies to a call, and uses up one of its count.
func (s *Switchboard) Quirk(call Call, mode Mode) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.take(call, []Mode{mode}).Mode != ""
}

// Echo returns what a refusal ends with: the request, on one line, if that quirk applies.
func (s *Switchboard) Echo(call Call, request string) string {
	if !s.Quirk(call, Echo) {
		return ""
	}
	return " Received: " + strings.Join(strings.Fields(request), " ")
}

func (s *Switchboard) take(call Call, modes []Mode) Fault {
	for i, fault := range s.faults {
		if fault.System != call.System || !slices.Contains(modes, fault.Mode) ||
			(fault.Op != "" && !strings.EqualFold(fault.Op, call.Op)) || !strings.Contains(call.Subject, fault.Match) {
			continue
		}
		if fault.Count == 1 {
			s.faults = slices.Delete(s.faults, i, i+1)
		} else if fault.Count > 1 {
			s.faults[i].Count--
		}
		return fault
	}
	return Fault{}
}
