// Package soql parses the part of Salesforce's query language that the simulated org answers.
// It knows nothing of objects or fields.
package soql

import "time"

// Query is a SELECT statement.
type Query struct {
	// Count is set for SELECT COUNT(), which has no Fields.
	Count bool
	// Fields holds dotted paths, such as Account.Name.
	Fields     []string
	Subqueries []*Query
	From       string
	// Where is nil when every record matches.
	Where   *Condition
	OrderBy []Ordering
	// Limit is -1 when there is none.
	Limit, Offset int
}

// Ordering is one key of ORDER BY.
type Ordering struct {
	Field                 string
	Descending, NullsLast bool
}

// Operator joins conditions or compares a field.
type Operator string

// The operators.
const (
	And            Operator = "AND"
	Or             Operator = "OR"
	Not            Operator = "NOT"
	Equal          Operator = "="
	NotEqual       Operator = "!="
	Less           Operator = "<"
	LessOrEqual    Operator = "<="
	Greater        Operator = ">"
	GreaterOrEqual Operator = ">="
	Like           Operator = "LIKE"
	In             Operator = "IN"
	NotIn          Operator = "NOT IN"
)

// Condition is a node of a WHERE clause. And, Or and Not have Operands.
// The others compare Field with Values, or with what SemiJoin selects.
type Condition struct {
	Operator Operator
	Operands []*Condition
	Field    string
	Values   []Literal
	SemiJoin *Query
}

// Kind is a literal's type.
type Kind int

// The kinds of literal.
const (
	Null Kind = iota
	Boolean
	Number
	String
	Date
	DateTime
	// Days is a span counted from today, such as YESTERDAY or LAST_N_DAYS:7.
	Days
)

// Literal is a value in a query.
type Literal struct {
	Kind Kind
	// Text is a String without its escapes. After LIKE it is a regular expression for the whole value.
	Text   string
	Number float64
	Bool   bool
	Time   time.Time
	// FirstDay and LastDay bound Days, with today as 0.
	FirstDay, LastDay int
}
