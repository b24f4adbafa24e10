package freebitsim

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	stateWaiting = "waiting"
	stateActive  = "active"
)

type line struct {
	// Serial counts lines from 0. An account cannot be the key: a repeated port-in shares it.
	Serial                   int
	Account, EID, CardNumber string
	FormerEIDs               []string
	PlanCode                 string
	PortedIn                 bool
	// ICCID and ActivationCode are made on acceptance, and shown once the line is live.
	ICCID, ActivationCode string
	ReadyAt               time.Time
	// SeenLive keeps a later never-live fault from taking down a line that was reported live.
	SeenLive bool
	// Stopped is suspended or obsolete once the provider's staff have stopped the line, and otherwise empty.
	Stopped  string `json:",omitempty"`
	Reissues int
	TopUps   []topUp
}

type topUp struct {
	Code string `json:"quotaCode"`
	MB   int    `json:"quota,string"`
}

func (l *line) simID() string { return cmp.Or(l.EID, l.CardNumber) }

func (l *line) call(op string) sim.Call {
	words := append([]string{op, l.simID(), l.Account}, l.FormerEIDs...)
	return sim.Call{System: sim.Freebit, Op: op, Subject: strings.Join(words, " ")}
}

func (s *Simulator) save(l line) error {
	if err := s.journal.Append(l); err != nil {
		return err
	}
	s.put(l)
	return nil
}

func (s *Simulator) put(l line) {
	if l.Serial == len(s.lines) {
		s.lines = append(s.lines, &line{})
		s.byAccount[l.Account] = s.lines[l.Serial]
	}
	stored := s.lines[l.Serial]
	*stored = l
	if !slices.Contains(s.bySIM[l.simID()], stored) {
		s.bySIM[l.simID()] = append(s.bySIM[l.simID()], stored)
	}
}

// provision gives a line a new profile, which takes a while to go live.
func (s *Simulator) provision(l line) error {
	l.ReadyAt, l.SeenLive = s.cfg.Now().Add(s.cfg.ActivationDelay), false
	l.ICCID = withLuhnDigit(fmt.Sprintf("8981100%03d%08d", l.Reissues%1000, 1_234_500+l.Serial))
	if l.EID != "" {
		l.ActivationCode = "1$smdp.example.com$" + rand.Text()
	}
	return s.save(l)
}

func withLuhnDigit(digits string) string {
	sum := 0
	for i := range len(digits) {
		digit := int(digits[len(digits)-1-i] - '0')
		if i%2 == 0 {
			digit = digit*2/10 + digit*2%10
		}
		sum += digit
	}
	return digits + strconv.Itoa((10-sum%10)%10)
}

func (s *Simulator) isLive(l *line) bool {
	if l.SeenLive {
		return true
	}
	_, stalled := s.stalledCall(l)
	return !stalled && !s.cfg.Now().Before(l.ReadyAt)
}

// stalledCall finds the call by which a never-live fault holds a line back. The fault may be
// aimed at the request that was accepted, or at the status calls after it.
func (s *Simulator) stalledCall(l *line) (sim.Call, bool) {
	accepted := opActivate
	if l.Reissues > 0 {
		accepted = opReissue
	}
	for _, fault := range s.board.Faults() {
		if fault.System != sim.Freebit || fault.Mode != sim.NeverLive {
			continue
		}
		for _, call := range []sim.Call{l.call(accepted), l.call(opStatus)} {
			if strings.EqualFold(cmp.Or(fault.Op, call.Op), call.Op) && strings.Contains(call.Subject, fault.Match) {
				return call, true
			}
		}
	}
	return sim.Call{}, false
}
