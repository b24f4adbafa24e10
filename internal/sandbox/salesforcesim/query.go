package salesforcesim

import (
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim/soql"
)

const (
	maxOffset      = 2000
	maxParentDepth = 5
)

// path leads through lookups to a column.
type path []*column

func (p path) last() *column { return p[len(p)-1] }

// read gives nil when the value, or a parent on the way, is null.
func (p path) read(r row) any {
	for _, lookup := range p[:len(p)-1] {
		r = lookup.parent.rows[r.text(lookup.key)]
	}
	return r[p.last().key]
}

func (t *table) resolve(dotted string) (path, error) {
	names := strings.Split(dotted, ".")
	if len(names) > 1 && strings.EqualFold(names[0], t.name) {
		names = names[1:]
	}
	if len(names) > maxParentDepth+1 {
		return nil, badRequest("MALFORMED_QUERY", "cannot query foreign key relationships more than 5 levels away")
	}
	var p path
	for _, name := range names[:len(names)-1] {
		i := slices.IndexFunc(t.columns, func(c *column) bool { return c.parent != nil && strings.EqualFold(c.relationship(), name) })
		if i < 0 {
			return nil, badRequest("INVALID_FIELD", "Didn't understand relationship '%s' in field path.", name)
		}
		p, t = append(p, t.columns[i]), t.columns[i].parent
	}
	c := t.column(names[len(names)-1])
	if c == nil {
		return nil, badRequest("INVALID_FIELD", "No such column '%s' on entity '%s'.", names[len(names)-1], t.name)
	}
	return append(p, c), nil
}

// plan is a query checked against the schema.
type plan struct {
	*soql.Query
	table    *table
	fields   []path
	children []*plan
	// lookup ties a child subquery's rows to their parent.
	lookup   *column
	filter   filter
	sortKeys []path
	// withDeleted takes in the Recycle Bin, whose rows no index has.
	withDeleted bool
}

// prepare needs the org's lock, because it runs semi-joins.
func (t *txn) prepare(statement string) (*plan, error) {
	query, err := soql.Parse(statement)
	if err != nil {
		return nil, badRequest("MALFORMED_QUERY", "%v", err)
	}
	return t.planQuery(query)
}

func (t *txn) planQuery(query *soql.Query) (*plan, error) {
	table := t.org.queryable(query.From)
	switch {
	case table == nil:
		return nil, badRequest("INVALID_TYPE", "sObject type '%s' is not supported.", query.From)
	case table.isEvent():
		return nil, badRequest("INVALID_TYPE_FOR_OPERATION", "entity type %s does not support query", table.name)
	}
	return t.planOn(table, query)
}

func (t *txn) planOn(table *table, query *soql.Query) (*plan, error) {
	if query.Offset > maxOffset {
		return nil, badRequest("NUMBER_OUTSIDE_VALID_RANGE", "Maximum SOQL offset allowed is %d", maxOffset)
	}
	p := &plan{Query: query, table: table}
	for _, name := range query.Fields {
		field, err := table.resolve(name)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(p.fields, func(other path) bool { return slices.Equal(other, field) }) {
			return nil, badRequest("MALFORMED_QUERY", "duplicate field selected: %s", name)
		}
		p.fields = append(p.fields, field)
	}
	for _, subquery := range query.Subqueries {
		child, err := t.planChild(table, subquery)
		if err != nil {
			return nil, err
		}
		p.children = append(p.children, child)
	}
	for _, ordering := range query.OrderBy {
		key, err := table.resolve(ordering.Field)
		if err != nil {
			return nil, err
		}
		if !key.last().filterable() {
			return nil, badRequest("INVALID_FIELD", "field '%s' can not be sorted in a query call", key.last().Name)
		}
		p.sortKeys = append(p.sortKeys, key)
	}
	var err error
	p.filter, err = t.compile(table, query.Where, true)
	return p, err
}

func (t *txn) planChild(parent *table, query *soql.Query) (*plan, error) {
	name := strings.TrimPrefix(strings.ToLower(query.From), strings.ToLower(parent.name)+".")
	i := slices.IndexFunc(parent.children, func(r relation) bool { return strings.EqualFold(r.lookup.ChildRelationship, name) })
	switch {
	case i < 0:
		return nil, badRequest("INVALID_TYPE", "Didn't understand relationship '%s' in FROM part of query call.", query.From)
	case query.Count:
		return nil, badRequest("MALFORMED_QUERY", "COUNT() can only be used with root queries")
	}
	child, err := t.planOn(parent.children[i].table, query)
	if err != nil {
		return nil, err
	}
	child.lookup = parent.children[i].lookup
	return child, nil
}

// run finds the rows, by an index where the filter allows.
func (p *plan) run() []row {
	if p.filter.indexed && !p.withDeleted {
		return p.narrow(p.table.pick(slices.Compact(slices.Sorted(slices.Values(p.filter.candidates)))))
	}
	var rows []row
	for _, r := range p.table.rows {
		if (r.live() || p.withDeleted) && p.filter.matches(r) {
			rows = append(rows, r)
		}
	}
	slices.SortFunc(rows, func(a, b row) int { return strings.Compare(a.id(), b.id()) })
	return p.arrange(rows)
}

// childrenOf runs a subquery for one parent.
func (p *plan) childrenOf(parentID string) []row {
	if !p.withDeleted {
		return p.narrow(p.table.having(p.lookup, parentID))
	}
	var rows []row
	for _, id := range sortedKeys(p.table.rows) {
		if r := p.table.rows[id]; r.text(p.lookup.key) == parentID {
			rows = append(rows, r)
		}
	}
	return p.narrow(rows)
}

func (p *plan) narrow(rows []row) []row {
	return p.arrange(slices.DeleteFunc(rows, func(r row) bool { return !p.filter.matches(r) }))
}

// arrange applies ORDER BY, OFFSET and LIMIT.
func (p *plan) arrange(rows []row) []row {
	slices.SortStableFunc(rows, func(a, b row) int {
		for i, key := range p.sortKeys {
			if order := sortOrder(p.OrderBy[i], key.last(), key.read(a), key.read(b)); order != 0 {
				return order
			}
		}
		return 0
	})
	rows = rows[min(p.Offset, len(rows)):]
	if p.Limit >= 0 {
		rows = rows[:min(p.Limit, len(rows))]
	}
	return rows
}

func sortOrder(ordering soql.Ordering, c *column, a, b any) int {
	switch {
	case a == nil && b == nil:
		return 0
	case a == nil || b == nil:
		if (a == nil) == ordering.NullsLast {
			return 1
		}
		return -1
	case ordering.Descending:
		return c.compare(b, a)
	}
	return c.compare(a, b)
}

// render gives the selected fields of each row, with parents and children nested.
func (t *txn) render(p *plan, version string, rows []row) []document {
	documents := make([]document, 0, len(rows))
	for _, r := range rows {
		doc := p.table.document(version, r)
		for _, field := range p.fields {
			field.renderInto(doc, version, r)
		}
		for _, child := range p.children {
			doc[child.lookup.ChildRelationship] = nil
			if found := child.childrenOf(r.id()); len(found) > 0 {
				all := cursor{object: child.table.name, records: t.render(child, version, found), pageSize: minPageSize}
				doc[child.lookup.ChildRelationship] = t.org.cursors.open(all, version)
			}
		}
		documents = append(documents, doc)
	}
	return documents
}

func (p path) renderInto(doc document, version string, r row) {
	for _, lookup := range p[:len(p)-1] {
		if r = lookup.parent.rows[r.text(lookup.key)]; r == nil {
			doc[lookup.relationship()] = nil
			return
		}
		parent, started := doc[lookup.relationship()].(document)
		if !started {
			parent = lookup.parent.document(version, r)
			doc[lookup.relationship()] = parent
		}
		doc = parent
	}
	doc[p.last().Name] = p.last().show(r)
}

func (t *txn) query(statement, version string, pageSize int, withDeleted bool) (page, error) {
	p, err := t.prepare(statement)
	if err != nil {
		return page{}, err
	}
	p.withDeleted = withDeleted
	for _, child := range p.children {
		child.withDeleted = withDeleted
	}
	rows := p.run()
	if p.Count {
		return page{TotalSize: len(rows), Done: true, Records: []document{}}, nil
	}
	return t.org.cursors.open(cursor{object: p.table.name, records: t.render(p, version, rows), pageSize: pageSize}, version), nil
}
