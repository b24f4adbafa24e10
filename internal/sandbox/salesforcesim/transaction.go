package salesforcesim

import (
	"slices"
	"time"
)

// txn is one transaction. It holds the org's lock and writes straight to the tables, remembering how to undo.
type txn struct {
	org     *Org
	now     time.Time
	changes []change
	// quiet keeps the changes from the Flow and from subscribers.
	quiet bool
	// byKaitsu is set for a call by the integration user, and not for staff's work.
	byKaitsu bool
	// meetsLock makes the org's triggers fail on a locked row.
	meetsLock bool
}

// change is one write. before is nil for a new record; a platform event has only after.
type change struct {
	table         *table
	before, after row
}

// transact runs work and commits what it did, unless it fails.
func (o *Org) transact(work func(*txn) error) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	t := &txn{org: o, now: time.Now()}
	return t.attempt(func() error {
		if err := work(t); err != nil {
			return err
		}
		return t.commit()
	})
}

// attempt undoes what work did if it fails.
func (t *txn) attempt(work func() error) error {
	savepoint := len(t.changes)
	err := work()
	if err != nil {
		t.rollBack(savepoint)
	}
	return err
}

func (t *txn) rollBack(savepoint int) {
	for _, c := range slices.Backward(t.changes[savepoint:]) {
		c.table.put(c.after.id(), c.before)
	}
	t.changes = t.changes[:savepoint]
}

func (t *txn) put(table *table, next row) {
	t.changes = append(t.changes, change{table, table.rows[next.id()], next})
	if !table.isEvent() {
		table.put(next.id(), next)
	}
}

// net gives each record's change from the start of the transaction to its end.
func (t *txn) net() []change {
	var net []change
	position := map[string]int{}
	for _, c := range t.changes {
		if i, seen := position[c.after.id()]; seen {
			net[i].after = c.after
		} else {
			position[c.after.id()] = len(net)
			net = append(net, c)
		}
	}
	return net
}

func (t *txn) commit() error {
	if len(t.changes) == 0 {
		return nil
	}
	changes := t.net()
	e := entry{Serial: t.org.serial}
	for _, c := range changes {
		if !c.table.isEvent() {
			e.Rows = append(e.Rows, storedRow{c.table.name, c.after})
		}
	}
	if !t.quiet {
		e.Events = t.org.dispatch(slices.Concat(t.changeEvents(changes), t.platformEvents(changes)))
	}
	return t.org.record(e)
}
