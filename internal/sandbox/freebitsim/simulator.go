// Package freebitsim simulates Freebit's partner API at the wire. Freebit publishes no
// specification, so the status and top-up calls and most result codes are assumptions.
package freebitsim

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// BasePath is where Handler serves the API.
const BasePath = "/emptool/api"

// Config describes the partner's contract.
type Config struct {
	OEMID          string
	OEMKey         string
	MasterAccount  string
	MasterPassword string
	// ActivationDelay is how long an accepted line or reissue takes to go live. The default is a second.
	ActivationDelay time.Duration
	// Now is the clock. The default is time.Now.
	Now func() time.Time

	// NumericResultCodes sends resultCode as a number. Sources differ on its type.
	NumericResultCodes bool
	// RefuseDataPortIns refuses to port a number to a data-only line, as carriers are said to.
	RefuseDataPortIns bool
}

// Simulator is one partner's view of Freebit.
type Simulator struct {
	cfg     Config
	board   *sim.Switchboard
	journal *sim.Journal[line]

	mu        sync.Mutex
	lines     []*line
	byAccount map[string]*line
	// bySIM holds the lines that have, or once had, an EID or card number.
	bySIM map[string][]*line
	// authKeys holds each key's end of life.
	authKeys map[string]time.Time
}

// Open loads the lines kept in dir.
func Open(dir string, board *sim.Switchboard, cfg Config) (*Simulator, error) {
	if cfg.OEMID == "" || cfg.OEMKey == "" {
		return nil, errors.New("the Freebit simulator needs an OEM id and key")
	}
	cfg.ActivationDelay = cmp.Or(cfg.ActivationDelay, time.Second)
	if cfg.Now == nil {
		cfg.Now = time.Now
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	s := &Simulator{cfg: cfg, board: board, byAccount: map[string]*line{}, bySIM: map[string][]*line{}, authKeys: map[string]time.Time{}}
	var err error
	if s.journal, err = sim.OpenJournal(filepath.Join(dir, "freebit.jsonl"), s.put); err != nil {
		return nil, err
	}
	return s, nil
}

// Close releases the stored state.
func (s *Simulator) Close() error { return s.journal.Close() }

// Line is a line as the back office shows it.
type Line struct {
	Account    string `json:"account"`
	EID        string `json:"eid"`
	CardNumber string `json:"cardNumber,omitempty"`
	ICCID      string `json:"iccid"`
	State      string `json:"state"`
	PlanCode   string `json:"planCode"`
	PortedIn   bool   `json:"portedIn"`
	TopUpMB    int    `json:"topUpMb"`
	Reissues   int    `json:"reissues"`
	// QuotaCodes are those of its top-ups.
	QuotaCodes []string `json:"quotaCodes,omitempty"`
}

// Lines lists every line, oldest first.
func (s *Simulator) Lines() []Line {
	s.mu.Lock()
	defer s.mu.Unlock()
	lines := make([]Line, len(s.lines))
	for i, l := range s.lines {
		lines[i] = Line{
			Account: l.Account, EID: l.EID, CardNumber: l.CardNumber, State: stateWaiting,
			PlanCode: l.PlanCode, PortedIn: l.PortedIn, Reissues: l.Reissues,
		}
		if s.isLive(l) {
			lines[i].State, lines[i].ICCID = stateActive, l.ICCID
		}
		lines[i].State = cmp.Or(l.Stopped, lines[i].State)
		for _, added := range l.TopUps {
			lines[i].TopUpMB += added.MB
			lines[i].QuotaCodes = append(lines[i].QuotaCodes, added.Code)
		}
	}
	return lines
}

// SetState suspends, ends or resumes a line, as the provider's staff do in Freebit's own console.
func (s *Simulator) SetState(account, state string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	stored := s.byAccount[account]
	if stored == nil {
		return errors.New("there is no such line")
	}
	changed := *stored
	switch state {
	case stateActive:
		changed.Stopped = ""
	case "suspended", "obsolete":
		changed.Stopped = state
	default:
		return errors.New("the state must be active, suspended or obsolete")
	}
	return s.save(changed)
}
