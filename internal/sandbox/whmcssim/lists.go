package whmcssim

import (
	"cmp"
	"encoding/json"
	"strconv"
	"strings"
)

const (
	defaultPageSize = 25
	zeroDate        = "0000-00-00"
	zeroTime        = "0000-00-00 00:00:00"
)

// ListShape is one of the forms that PHP's arrays take in JSON.
type ListShape int

const (
	// DocumentedLists are arrays, and when empty `""`, `[]` or a wrapped `[]`, by action.
	DocumentedLists ListShape = iota
	// KeyedLists are objects keyed "0", "1"…, and `{}` when empty.
	KeyedLists
	// LoneObjects give a single row without its array, and null for none.
	LoneObjects
	// MissingLists leave an empty list out.
	MissingLists
)

// The documented forms of an empty list.
const (
	emptyText    = `""`
	emptyArray   = `[]`
	emptyWrapped = ""
)

// list is rows wrapped in the name of one row, as in "orders":{"order":[…]}.
type list[Row any] struct {
	shape     ListShape
	name      string
	whenEmpty string
	rows      []Row
}

func wrap[R, Row any](s *Simulator, name, whenEmpty string, records []R, toRow func(R) Row) list[Row] {
	return list[Row]{shape: s.cfg.Lists, name: name, whenEmpty: whenEmpty, rows: rowsOf(records, toRow)}
}

func rowsOf[R, Row any](records []R, toRow func(R) Row) []Row {
	rows := make([]Row, len(records))
	for i, r := range records {
		rows[i] = toRow(r)
	}
	return rows
}

// IsZero lets omitzero leave the list out.
func (l list[Row]) IsZero() bool { return l.shape == MissingLists && len(l.rows) == 0 }

func (l list[Row]) MarshalJSON() ([]byte, error) {
	switch empty := len(l.rows) == 0; {
	case l.shape == KeyedLists && empty:
		return []byte(`{}`), nil
	case l.shape == KeyedLists:
		keyed := map[int]Row{}
		for i, r := range l.rows {
			keyed[i] = r
		}
		return json.Marshal(map[string]map[int]Row{l.name: keyed})
	case l.shape == LoneObjects && empty:
		return []byte(`null`), nil
	case l.shape == LoneObjects && len(l.rows) == 1:
		return json.Marshal(map[string]Row{l.name: l.rows[0]})
	case empty && l.whenEmpty != emptyWrapped:
		return []byte(l.whenEmpty), nil
	}
	return json.Marshal(map[string][]Row{l.name: l.rows})
}

type paging struct {
	Total    int `json:"totalresults"`
	Start    int `json:"startnumber"`
	Returned int `json:"numreturned"`
}

// textPaging is paging as some actions give it.
type textPaging struct {
	Total    int `json:"totalresults,string"`
	Start    int `json:"startnumber"`
	Returned int `json:"numreturned"`
}

func page[R any](r request, records []R) ([]R, paging) {
	start := max(r.number("limitstart"), 0)
	rest := records[min(start, len(records)):]
	rest = rest[:min(cmp.Or(max(r.number("limitnum"), 0), defaultPageSize), len(rest))]
	return rest, paging{Total: len(records), Start: start, Returned: len(rest)}
}

func joinIDs(ids []int) string { return strings.Join(rowsOf(ids, strconv.Itoa), ",") }
