package salesforcesim

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// row is a stored record, keyed by default field name so that the org's own logic survives a rename.
// A value is a bool, a float64 or a string; dates are kept in their wire form, which sorts.
// Null is absence. A stored row is never changed, only replaced.
type row map[string]any

func (r row) text(key string) string    { s, _ := r[key].(string); return s }
func (r row) number(key string) float64 { n, _ := r[key].(float64); return n }
func (r row) flag(key string) bool      { b, _ := r[key].(bool); return b }
func (r row) id() string                { return r.text("Id") }
func (r row) live() bool                { return r != nil && !r.flag("IsDeleted") }

// set stores a value, or null for nil.
func (r row) set(key string, value any) {
	if value == nil {
		delete(r, key)
	} else {
		r[key] = value
	}
}

// column is a Field as this org has it.
type column struct {
	Field
	key       string
	spellings map[string]string
	parent    *table
	// index maps a folded value to the live rows that hold it. It is nil on most columns.
	index map[string]map[string]struct{}
}

func newColumn(field Field, name string, spellings map[string]string) *column {
	c := &column{Field: field, key: field.Name, spellings: spellings}
	c.Name = cmp.Or(name, field.Name)
	c.Default = c.spell(field.Default)
	c.Picklist = nil
	for _, value := range field.Picklist {
		c.Picklist = append(c.Picklist, c.spell(value))
	}
	if field.Unique || field.ExternalID || (field.Type == TypeReference && field.ReferenceTo != "User") {
		c.index = map[string]map[string]struct{}{}
	}
	return c
}

// spell gives this org's name for a default picklist value, or for each value of a multi-select.
func (c *column) spell(value string) string {
	names := strings.Split(value, ";")
	for i, name := range names {
		names[i] = cmp.Or(c.spellings[name], name)
	}
	return strings.Join(names, ";")
}

func (c *column) holdsID() bool { return c.Type == TypeID || c.Type == TypeReference }

// fold gives the form in which text is compared: only ids heed case.
func (c *column) fold(s string) string {
	if c.holdsID() {
		return s
	}
	return strings.ToLower(s)
}

func (c *column) filterable() bool { return c.Length <= 255 && c.Type != TypeAddress }

// relationship is the name under which SOQL reaches a lookup's parent.
func (c *column) relationship() string {
	if base, custom := strings.CutSuffix(c.Name, "__c"); custom {
		return base + "__r"
	}
	return strings.TrimSuffix(c.Name, "Id")
}

// relation is a lookup, seen from the parent.
type relation struct {
	table  *table
	lookup *column
}

// table holds the records of one object. Deleted ones stay, as in the recycle bin.
type table struct {
	name, keyPrefix string
	columns         []*column
	byName, byKey   map[string]*column
	children        []relation
	rows            map[string]row
}

func newTable(object Object, columns []*column) *table {
	t := &table{
		name: object.Name, keyPrefix: object.KeyPrefix, columns: columns,
		byName: map[string]*column{}, byKey: map[string]*column{}, rows: map[string]row{},
	}
	for _, c := range columns {
		t.byName[strings.ToLower(c.Name)], t.byKey[c.key] = c, c
	}
	return t
}

func (t *table) link(tables map[string]*table) {
	for _, c := range t.columns {
		if c.parent = tables[strings.ToLower(c.ReferenceTo)]; c.parent != nil {
			c.parent.children = append(c.parent.children, relation{t, c})
		}
	}
}

// column finds a column by the name that callers use, in any case.
func (t *table) column(name string) *column { return t.byName[strings.ToLower(name)] }

func (t *table) isEvent() bool { return strings.HasSuffix(t.name, "__e") }

// put replaces a row, or forgets it for nil.
func (t *table) put(id string, next row) {
	previous := t.rows[id]
	for _, c := range t.columns {
		if c.index == nil {
			continue
		}
		if value := c.fold(previous.text(c.key)); value != "" {
			delete(c.index[value], id)
		}
		if value := c.fold(next.text(c.key)); value != "" && next.live() {
			if c.index[value] == nil {
				c.index[value] = map[string]struct{}{}
			}
			c.index[value][id] = struct{}{}
		}
	}
	if next == nil {
		delete(t.rows, id)
	} else {
		t.rows[id] = next
	}
}

// having lists the live rows with a value in an indexed column, oldest first.
func (t *table) having(c *column, value string) []row {
	return t.pick(sortedKeys(c.index[c.fold(value)]))
}

func (t *table) pick(ids []string) []row {
	var rows []row
	for _, id := range ids {
		if r := t.rows[id]; r.live() {
			rows = append(rows, r)
		}
	}
	return rows
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
