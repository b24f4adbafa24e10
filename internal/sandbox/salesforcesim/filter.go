package salesforcesim

import (
	"cmp"
	"regexp"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim/soql"
)

// userZone is the integration user's time zone, in which TODAY is reckoned.
var userZone = time.FixedZone("JST", 9*60*60)

// filter is a compiled WHERE clause.
type filter struct {
	matches func(row) bool
	// indexed says that no row outside candidates can match.
	indexed    bool
	candidates []string
}

// compile checks a condition against the schema. Semi-joins are allowed only where topLevel holds: under ANDs alone.
func (t *txn) compile(table *table, c *soql.Condition, topLevel bool) (filter, error) {
	if c == nil {
		return filter{matches: func(row) bool { return true }}, nil
	}
	if c.Operands == nil {
		if c.SemiJoin != nil && !topLevel {
			return filter{}, badRequest("MALFORMED_QUERY", "Semi join sub-selects are only allowed at the top level WHERE expressions")
		}
		return t.compileComparison(table, c)
	}

	var operands []filter
	for _, operand := range c.Operands {
		f, err := t.compile(table, operand, topLevel && c.Operator == soql.And)
		if err != nil {
			return filter{}, err
		}
		operands = append(operands, f)
	}
	anyGives := func(want bool, r row) bool {
		return slices.ContainsFunc(operands, func(f filter) bool { return f.matches(r) == want })
	}
	if c.Operator == soql.And {
		all := filter{matches: func(r row) bool { return !anyGives(false, r) }}
		if i := slices.IndexFunc(operands, func(f filter) bool { return f.indexed }); i >= 0 {
			all.indexed, all.candidates = true, operands[i].candidates
		}
		return all, nil
	}
	return filter{matches: func(r row) bool { return anyGives(c.Operator == soql.Or, r) }}, nil
}

// span is the stored values that a literal stands for, both ends included. They differ only for spans of days.
type span struct{ first, last any }

func (t *txn) compileComparison(table *table, c *soql.Condition) (filter, error) {
	field, err := table.resolve(c.Field)
	if err != nil {
		return filter{}, err
	}
	col := field.last()
	if !col.filterable() {
		return filter{}, badRequest("INVALID_FIELD", "field '%s' can not be filtered in a query call", col.Name)
	}
	if c.Operator == soql.Like {
		return compileLike(field, c.Values[0].Text)
	}
	spans, err := t.operands(col, c)
	if err != nil {
		return filter{}, err
	}

	read := func(r row) any {
		// A checkbox is never null, even on a parent that is missing.
		if value := field.read(r); value != nil || col.Type != TypeBoolean {
			return value
		}
		return false
	}
	within := func(r row) bool {
		value := read(r)
		return slices.ContainsFunc(spans, func(s span) bool { return col.within(value, s) })
	}
	if c.Operator == soql.Equal || c.Operator == soql.In {
		f := filter{matches: within}
		f.candidates, f.indexed = field.candidates(spans)
		return f, nil
	}
	if c.Operator == soql.NotEqual || c.Operator == soql.NotIn {
		// Unlike SQL, this matches null.
		return filter{matches: func(r row) bool { return !within(r) }}, nil
	}
	if spans[0].first == nil || col.Type == TypeBoolean {
		return filter{}, badRequest("INVALID_QUERY_FILTER_OPERATOR", "invalid operator on field %s", col.Name)
	}
	return filter{matches: func(r row) bool { return col.beyond(read(r), c.Operator, spans[0]) }}, nil
}

func compileLike(field path, pattern string) (filter, error) {
	shape, err := regexp.Compile(pattern)
	if err != nil || !field.last().holdsText() {
		return filter{}, badRequest("INVALID_QUERY_FILTER_OPERATOR", "invalid operator on field %s", field.last().Name)
	}
	return filter{matches: func(r row) bool {
		value, isText := field.read(r).(string)
		return isText && shape.MatchString(value)
	}}, nil
}

// candidates lists the rows that an index has under the values, if there is an index to ask.
func (p path) candidates(spans []span) (ids []string, indexed bool) {
	c := p.last()
	if len(p) > 1 || (c.index == nil && c.Type != TypeID) {
		return nil, false
	}
	for _, s := range spans {
		value, isText := s.first.(string)
		switch {
		case !isText:
			return nil, false
		case c.Type == TypeID:
			ids = append(ids, value)
		default:
			ids = append(ids, sortedKeys(c.index[c.fold(value)])...)
		}
	}
	return ids, true
}

func (t *txn) operands(col *column, c *soql.Condition) ([]span, error) {
	if c.SemiJoin != nil {
		return t.semiJoin(col, c.SemiJoin)
	}
	var spans []span
	for _, literal := range c.Values {
		s, err := col.span(literal, t.now)
		if err != nil {
			return nil, err
		}
		spans = append(spans, s)
	}
	return spans, nil
}

func (t *txn) semiJoin(col *column, query *soql.Query) ([]span, error) {
	inner, err := t.planQuery(query)
	if err != nil {
		return nil, err
	}
	if !col.holdsID() || len(inner.fields) != 1 || len(inner.fields[0]) != 1 || !inner.fields[0].last().holdsID() ||
		query.Subqueries != nil || query.OrderBy != nil || query.Limit >= 0 {
		return nil, badRequest("MALFORMED_QUERY", "A semi join compares an id with one id field, and takes no ORDER BY or LIMIT")
	}
	var spans []span
	for _, r := range inner.run() {
		if id := inner.fields[0].read(r); id != nil {
			spans = append(spans, span{id, id})
		}
	}
	return spans, nil
}

func (c *column) holdsText() bool {
	return slices.Contains([]FieldType{TypeString, TypeTextArea, TypeEmail, TypeURL, TypePicklist, TypeMultiPicklist}, c.Type)
}

// span turns a literal into stored values, if it has the column's type.
func (c *column) span(l soql.Literal, now time.Time) (span, error) {
	var value any
	switch {
	case c.Type == TypeBoolean && (l.Kind == soql.Boolean || l.Kind == soql.Null):
		value = l.Bool
	case l.Kind == soql.Null, l.Kind == soql.String && l.Text == "" && (c.holdsText() || c.holdsID()):
	case l.Kind == soql.String && c.holdsID():
		id, ok := longID(l.Text)
		if !ok {
			return span{}, badRequest("INVALID_QUERY_FILTER_OPERATOR", "invalid ID field: %s", l.Text)
		}
		value = id
	case l.Kind == soql.String && c.holdsText():
		value = l.Text
	case l.Kind == soql.Number && (c.Type == TypeDouble || c.Type == TypeCurrency):
		value = l.Number
	case l.Kind == soql.Date && c.Type == TypeDate:
		value = l.Time.Format(time.DateOnly)
	case l.Kind == soql.DateTime && c.Type == TypeDateTime:
		value = stamp(l.Time)
	case l.Kind == soql.Days && (c.Type == TypeDate || c.Type == TypeDateTime):
		return c.spanOfDays(l, now), nil
	default:
		return span{}, badRequest("INVALID_FIELD", "value of filter criterion for field '%s' must be of type %s", c.Name, c.Type)
	}
	return span{value, value}, nil
}

func (c *column) spanOfDays(l soql.Literal, now time.Time) span {
	year, month, day := now.In(userZone).Date()
	first := time.Date(year, month, day+l.FirstDay, 0, 0, 0, 0, userZone)
	last := time.Date(year, month, day+l.LastDay, 23, 59, 59, 0, userZone)
	if c.Type == TypeDate {
		return span{first.Format(time.DateOnly), last.Format(time.DateOnly)}
	}
	return span{stamp(first), stamp(last)}
}

func (c *column) within(value any, s span) bool {
	if value == nil || s.first == nil {
		return value == s.first
	}
	return c.compare(value, s.first) >= 0 && c.compare(value, s.last) <= 0
}

// beyond answers the four comparisons of order, none of which null satisfies.
func (c *column) beyond(value any, operator soql.Operator, s span) bool {
	if value == nil {
		return false
	}
	toFirst, toLast := c.compare(value, s.first), c.compare(value, s.last)
	return (operator == soql.Less && toFirst < 0) || (operator == soql.LessOrEqual && toLast <= 0) ||
		(operator == soql.Greater && toLast > 0) || (operator == soql.GreaterOrEqual && toFirst >= 0)
}

// compare orders two of the column's values, neither of them null.
func (c *column) compare(a, b any) int {
	switch a := a.(type) {
	case string:
		other, _ := b.(string)
		return cmp.Compare(c.fold(a), c.fold(other))
	case float64:
		other, _ := b.(float64)
		return cmp.Compare(a, other)
	case bool:
		if a == b {
			return 0
		}
		if a {
			return 1
		}
	}
	return -1
}
