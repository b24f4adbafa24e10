package api

import (
	"math"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/input"
)

const (
	defaultPageSize = 100
	maxPageSize     = 500
)

var outOfRange = fieldProblem("OUT_OF_RANGE", "Enter a whole number from %d to %d.", "%dから%dまでの整数を入力してください。")

type page struct{ limit, offset int }

func (c *call) page(problems input.Problems) page {
	return page{
		limit:  c.queryNumber(problems, "limit", defaultPageSize, 1, maxPageSize),
		offset: c.queryNumber(problems, "offset", 0, 0, math.MaxInt32),
	}
}

func (c *call) queryNumber(problems input.Problems, name string, fallback, lowest, highest int) int {
	typed := c.QueryParam(name)
	if typed == "" {
		return fallback
	}
	n, err := strconv.Atoi(typed)
	if err != nil {
		problems.Add(name, outOfRange.With(lowest, highest))
		return fallback
	}
	if n < lowest || n > highest {
		problems.Add(name, outOfRange.With(lowest, highest))
	}
	return n
}

func onPage[T any](all []T, p page) []T {
	rest := all[min(p.offset, len(all)):]
	return rest[:min(p.limit, len(rest))]
}

// whmcsID reads the path's id. What cannot be an id is as missing as another customer's.
func (c *call) whmcsID() (int, error) {
	id, err := strconv.ParseInt(c.Param("id"), 10, 32)
	if err != nil {
		return 0, errNotFound
	}
	if id < 1 {
		return 0, errNotFound
	}
	return int(id), nil
}

// orderID reads the path's Salesforce id, in its 18-character form.
func (c *call) orderID() (string, error) {
	id, err := input.SalesforceID(c.Param("sfOrderId"))
	if err != nil {
		return "", errNotFound
	}
	return id, nil
}

// mapped converts a list for a reply. It never returns nil, which JSON would show as null.
func mapped[From, To any](from []From, convert func(From) To) []To {
	to := make([]To, len(from))
	for i, item := range from {
		to[i] = convert(item)
	}
	return to
}
