package soql

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	nameShape = regexp.MustCompile(`^[A-Za-z]\w*(\.[A-Za-z]\w*)*$`)
	// ORDER is not among them: it is also an object.
	reserved = []string{"AND", "OR", "NOT", "SELECT", "FROM", "WHERE", "IN", "LIKE", "LIMIT", "NULL", "BY"}
)

// Parse reads one statement.
func Parse(source string) (*Query, error) {
	tokens, err := scan(source)
	if err != nil {
		return nil, err
	}
	p := &parser{tokens: tokens}
	query := p.query()
	if len(p.tokens) > 0 {
		p.unexpected()
	}
	if p.err != nil {
		return nil, p.err
	}
	return query, nil
}

// parser keeps its first error and drops the remaining tokens, so that every rule then ends by itself.
type parser struct {
	tokens []string
	err    error
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.tokens, p.err = nil, err
	}
}

func (p *parser) unexpected() { p.fail(fmt.Errorf("unexpected token: '%s'", p.peek())) }

func (p *parser) peek() string {
	if len(p.tokens) == 0 {
		return "<EOF>"
	}
	return p.tokens[0]
}

func (p *parser) skip() { p.tokens = p.tokens[min(1, len(p.tokens)):] }

// accept consumes the words if they all come next.
func (p *parser) accept(words ...string) bool {
	if len(p.tokens) < len(words) || !slices.EqualFunc(p.tokens[:len(words)], words, strings.EqualFold) {
		return false
	}
	p.tokens = p.tokens[len(words):]
	return true
}

func (p *parser) expect(word string) {
	if !p.accept(word) {
		p.unexpected()
	}
}

// list reads items with commas between them.
func (p *parser) list(item func()) {
	for item(); p.accept(","); {
		item()
	}
}

func (p *parser) name() string {
	name := p.peek()
	if !nameShape.MatchString(name) || slices.Contains(reserved, strings.ToUpper(name)) {
		p.unexpected()
	}
	p.skip()
	return name
}

func (p *parser) count() int {
	n, err := strconv.Atoi(p.peek())
	if err != nil || n < 0 {
		p.unexpected()
	}
	p.skip()
	return n
}

func (p *parser) query() *Query {
	q := &Query{Limit: -1}
	p.expect("SELECT")
	if q.Count = p.accept("COUNT", "(", ")"); !q.Count {
		p.list(func() {
			if p.accept("(") {
				q.Subqueries = append(q.Subqueries, p.query())
				p.expect(")")
			} else {
				q.Fields = append(q.Fields, p.name())
			}
		})
	}
	p.expect("FROM")
	q.From = p.name()
	if p.accept("WHERE") {
		q.Where = p.condition()
	}
	if p.accept("ORDER", "BY") {
		p.list(func() { q.OrderBy = append(q.OrderBy, p.ordering()) })
	}
	if p.accept("LIMIT") {
		q.Limit = p.count()
	}
	if p.accept("OFFSET") {
		q.Offset = p.count()
	}
	return q
}

func (p *parser) ordering() Ordering {
	o := Ordering{Field: p.name()}
	o.Descending = !p.accept("ASC") && p.accept("DESC")
	o.NullsLast = !p.accept("NULLS", "FIRST") && p.accept("NULLS", "LAST")
	return o
}

// condition reads terms joined by one operator. SOQL has no precedence: mixing AND with OR needs parentheses.
func (p *parser) condition() *Condition {
	first := p.term()
	for _, operator := range []Operator{And, Or} {
		joined := &Condition{Operator: operator, Operands: []*Condition{first}}
		for p.accept(string(operator)) {
			joined.Operands = append(joined.Operands, p.term())
		}
		if len(joined.Operands) > 1 {
			return joined
		}
	}
	return first
}

func (p *parser) term() *Condition {
	switch {
	case p.accept("NOT"):
		return &Condition{Operator: Not, Operands: []*Condition{p.term()}}
	case p.accept("("):
		inner := p.condition()
		p.expect(")")
		return inner
	}
	c := &Condition{Field: p.name(), Operator: p.comparison()}
	if c.Operator != In && c.Operator != NotIn {
		c.Values = []Literal{p.literal(c.Operator == Like)}
		return c
	}
	p.expect("(")
	if strings.EqualFold(p.peek(), "SELECT") {
		c.SemiJoin = p.query()
	} else {
		p.list(func() { c.Values = append(c.Values, p.literal(false)) })
	}
	p.expect(")")
	return c
}

func (p *parser) comparison() Operator {
	if p.accept("<>") {
		return NotEqual
	}
	for _, operator := range []Operator{Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual, Like, In, NotIn} {
		if p.accept(strings.Fields(string(operator))...) {
			return operator
		}
	}
	p.unexpected()
	return ""
}

func (p *parser) literal(pattern bool) Literal {
	defer p.skip()
	if token := p.peek(); token[0] == '\'' {
		text, err := unquote(token, pattern)
		if err != nil {
			p.fail(err)
		}
		return Literal{Kind: String, Text: text}
	}
	value, ok := bareLiteral(p.peek())
	if !ok || pattern {
		p.unexpected()
	}
	return value
}
