// Package salesforcesim simulates a Salesforce org at the wire: OAuth, the REST API with SOQL and
// Composite, the approval Flow, and the Pub/Sub API. It refuses what a real org refuses and keeps its quirks.
package salesforcesim

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// Org is a simulated Salesforce org.
type Org struct {
	cfg     Config
	board   *sim.Switchboard
	journal *sim.Journal[entry]
	// tables is keyed by lower-case name. The tables and their columns never change; their rows need mu.
	tables map[string]*table

	mu       sync.Mutex
	serial   int64
	sessions map[string]bool
	usage    usage
	cursors  cursors
	bus      *bus
	servers  []*grpc.Server
	closed   bool
	// lockedOut holds the subjects of the calls that have met a row lock and not been repeated yet.
	lockedOut map[string]bool
}

// entry is all that one transaction changed.
type entry struct {
	Serial      int64         `json:"serial,omitempty"`
	Rows        []storedRow   `json:"rows,omitempty"`
	Events      []event       `json:"events,omitempty"`
	Schema      *storedSchema `json:"schema,omitempty"`
	Session     string        `json:"session,omitempty"`
	EndSessions bool          `json:"endSessions,omitempty"`
}

type storedRow struct {
	Object string `json:"object"`
	Row    row    `json:"row"`
}

// Open loads the org kept in dir, or makes one with the sample data.
func Open(dir string, board *sim.Switchboard, cfg Config) (*Org, error) {
	tables, err := cfg.tables()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	o := &Org{cfg: cfg.withDefaults(), board: board, tables: tables, sessions: map[string]bool{}, bus: newBus(), lockedOut: map[string]bool{}}
	if o.journal, err = sim.OpenJournal(filepath.Join(dir, "salesforce.jsonl"), o.replay); err != nil {
		return nil, err
	}
	err = o.openTopics()
	if err == nil && o.serial == 0 {
		err = o.transact(seed)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("set up the simulated org: %w", err), o.journal.Close())
	}
	return o, nil
}

// Close ends every subscription and releases the org's file.
func (o *Org) Close() error {
	o.mu.Lock()
	servers := o.servers
	o.servers, o.closed = nil, true
	o.mu.Unlock()
	for _, server := range servers {
		server.Stop()
	}
	return o.journal.Close()
}

func (o *Org) table(name string) *table { return o.tables[strings.ToLower(name)] }

// find gives the record with an 18-character id, whatever its object.
func (o *Org) find(id string) (*table, row) {
	for _, t := range o.tables {
		if strings.HasPrefix(id, t.keyPrefix) {
			return t, t.rows[id]
		}
	}
	return nil, nil
}

func (o *Org) replay(e entry) {
	o.serial = max(o.serial, e.Serial)
	for _, stored := range e.Rows {
		o.table(stored.Object).put(stored.Row.id(), stored.Row)
	}
	o.apply(e)
}

// record makes an entry durable, then visible. Its rows are in their tables already. The caller holds mu.
func (o *Org) record(e entry) error {
	if err := o.journal.Append(e); err != nil {
		return err
	}
	o.apply(e)
	return nil
}

func (o *Org) apply(e entry) {
	if e.EndSessions {
		clear(o.sessions)
	}
	if e.Session != "" {
		o.sessions[e.Session] = true
	}
	if e.Schema != nil {
		o.bus.schemas[e.Schema.ID] = *e.Schema
	}
	o.bus.add(e.Events)
}

// usage counts the day's API calls.
type usage struct {
	day   string
	calls int
}

// spend counts a call, unless the day's allowance has run out.
func (u *usage) spend(now time.Time, allowance int) bool {
	if day := now.UTC().Format(time.DateOnly); day != u.day {
		*u = usage{day: day}
	}
	if u.calls >= allowance {
		return false
	}
	u.calls++
	return true
}
