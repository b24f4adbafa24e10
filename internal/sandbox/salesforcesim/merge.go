package salesforcesim

import "maps"

// Merge merges two Accounts or two Contacts, as staff do with duplicates: whatever named the loser
// names the winner, and the loser is deleted. The winner keeps its own fields.
// Records that only change parent raise no change event.
func (o *Org) Merge(winnerID, loserID string) error {
	return o.transact(func(t *txn) error {
		table, _ := o.find(winnerID)
		if table == nil {
			return errNotFound
		}
		if table.name != "Account" && table.name != "Contact" {
			return badRequest("INVALID_TYPE", "%s records cannot be merged", table.name)
		}
		winner, err := table.get(winnerID)
		if err != nil {
			return err
		}
		loser, err := table.get(loserID)
		if err != nil {
			return err
		}
		if winner.id() == loser.id() {
			return badRequest("INVALID_FIELD", "A record cannot be merged with itself")
		}

		t.quiet = true
		for _, child := range table.children {
			for _, r := range child.table.having(child.lookup, loser.id()) {
				moved := maps.Clone(r)
				moved[child.lookup.key] = winner.id()
				t.touch(child.table, moved)
			}
		}
		return t.remove(table, loser.id())
	})
}
