package salesforcesim

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// fields is a record as a caller sent it.
type fields map[string]json.RawMessage

// take removes a field, whatever its case, and gives its text.
func (f fields) take(name string) string {
	var value string
	for key, raw := range f {
		if strings.EqualFold(key, name) {
			_ = json.Unmarshal(raw, &value) // Anything but text counts as missing.
			delete(f, key)
		}
	}
	return value
}

// decode reads what a caller sent into default names and stored forms. A nil value clears its field.
func (t *table) decode(sent fields, creating bool) (row, error) {
	values := row{}
	for _, name := range sortedKeys(sent) {
		if name == "attributes" {
			continue
		}
		c := t.column(name)
		switch {
		case c == nil:
			return nil, badRequest("INVALID_FIELD", "No such column '%s' on sobject of type %s", name, t.name)
		case c.Type == TypeID:
			return nil, badRequest("INVALID_FIELD", "The Id field should not be specified in the sobject data.")
		case c.ReadOnly || (c.CreateOnly && !creating):
			return nil, badRecord("INVALID_FIELD_FOR_INSERT_UPDATE", "Unable to create/update fields: "+c.Name+".", c.Name)
		}
		value, err := c.parse(sent[name])
		if err != nil {
			return nil, err
		}
		values[c.key] = value
	}
	return values, nil
}

// get finds a live record by an id of either length.
func (t *table) get(anyID string) (row, error) {
	id, ok := longID(anyID)
	switch {
	case !ok:
		return nil, errNotFound
	case !strings.HasPrefix(id, t.keyPrefix):
		return nil, badRecord("MALFORMED_ID", t.name+" ID: id value of incorrect type: "+id, "Id")
	case t.rows[id] == nil:
		return nil, errNotFound
	case !t.rows[id].live():
		return nil, errDeleted
	}
	return t.rows[id], nil
}

func (t *txn) create(table *table, sent fields) (string, error) {
	values, err := table.decode(sent, true)
	if err != nil {
		return "", err
	}
	return t.insert(table, values)
}

func (t *txn) insert(table *table, values row) (string, error) {
	// A rollback does not give the number back, so a rolled-back id never names a record.
	t.org.serial++
	next := row{"Id": makeID(table.keyPrefix, t.org.serial), "CreatedDate": stamp(t.now), "CreatedById": userID}
	for _, c := range table.columns {
		if c.Type == TypeBoolean {
			next[c.key] = c.Default == "true"
		} else if c.Default != "" {
			next[c.key] = c.Default
		}
	}
	return next.id(), t.save(table, nil, next, values)
}

func (t *txn) update(table *table, id string, sent fields) error {
	// The first release's permission set lets the integration user create these, and not edit them.
	if t.org.cfg.ReleasedPackage && table.name == "Cancellation__c" {
		return badRecord("INSUFFICIENT_ACCESS_OR_READONLY", "insufficient access rights on object id")
	}
	values, err := table.decode(sent, false)
	if err != nil {
		return err
	}
	current, err := table.get(id)
	if err != nil {
		return err
	}
	return t.save(table, current, maps.Clone(current), values)
}

// save lays values over next, and stores it if every check passes.
func (t *txn) save(table *table, before, next, values row) error {
	var missing []string
	for _, c := range table.columns {
		if value, given := values[c.key]; given {
			admitted, err := c.admit(value)
			if err != nil {
				return err
			}
			next.set(c.key, admitted)
		}
		if c.Required && next[c.key] == nil {
			missing = append(missing, c.Name)
		}
	}
	if missing != nil {
		return badRecord("REQUIRED_FIELD_MISSING", "Required fields are missing: ["+strings.Join(missing, ", ")+"]", missing...)
	}
	if err := table.checkUnique(next); err != nil {
		return err
	}
	if err := t.applyCustomizing(table, before, next); err != nil {
		return err
	}
	if err := t.applyRules(table, before, next); err != nil {
		return err
	}
	t.touch(table, next)
	return nil
}

// touch stores a row as modified now.
func (t *txn) touch(table *table, next row) {
	next["LastModifiedDate"], next["SystemModstamp"], next["LastModifiedById"] = stamp(t.now), stamp(t.now), userID
	t.put(table, next)
	if table.name == "OrderItem" {
		t.rollUpTotal(next.text("OrderId"))
	}
}

func (t *table) checkUnique(next row) error {
	for _, c := range t.columns {
		if !c.Unique {
			continue
		}
		for _, other := range t.having(c, next.text(c.key)) {
			if other.id() != next.id() {
				// Salesforce does not always name the other record, so callers must not count on it.
				return badRecord("DUPLICATE_VALUE",
					fmt.Sprintf("duplicate value found: %s duplicates value on record with id: <unknown>", c.Name))
			}
		}
	}
	return nil
}

// ownedByParent lists the lookups whose records are deleted with their parent.
var ownedByParent = []string{"OrderItem.OrderId", "Contact.AccountId", "Opportunity.AccountId", "PricebookEntry.Product2Id"}

func (t *txn) remove(table *table, id string) error {
	current, err := table.get(id)
	if err != nil {
		return err
	}
	if err := t.checkDeletable(table, current); err != nil {
		return err
	}
	for _, child := range table.children {
		for _, r := range child.table.having(child.lookup, current.id()) {
			if err := t.orphan(child, r); err != nil {
				return err
			}
		}
	}
	next := maps.Clone(table.rows[current.id()])
	next["IsDeleted"] = true
	t.touch(table, next)
	return nil
}

// orphan deals with a record whose parent is being deleted.
func (t *txn) orphan(child relation, r row) error {
	switch {
	case slices.Contains(ownedByParent, child.table.name+"."+child.lookup.key):
		return t.remove(child.table, r.id())
	case child.lookup.Required || child.lookup.CreateOnly:
		return badRecord("DELETE_FAILED", "The record could not be deleted because it is associated with "+r.id())
	}
	next := maps.Clone(r)
	delete(next, child.lookup.key)
	t.touch(child.table, next)
	return nil
}
