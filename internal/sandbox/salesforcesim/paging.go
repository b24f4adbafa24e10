package salesforcesim

import (
	"fmt"
	"strconv"
	"strings"
)

const (
	minPageSize = 200
	maxPageSize = 2000
	// maxCursors bounds memory. A real org ends its cursors by age.
	maxCursors = 500
)

// page is one reply to a query.
type page struct {
	TotalSize      int        `json:"totalSize"`
	Done           bool       `json:"done"`
	NextRecordsURL string     `json:"nextRecordsUrl,omitempty"`
	Records        []document `json:"records"`
}

// cursor is a query's whole result, as it was when the query ran.
type cursor struct {
	object   string
	records  []document
	pageSize int
}

// cursors holds the results that did not fit one page.
type cursors struct {
	opened    int64
	byLocator map[string]cursor
}

// open gives the first page, and keeps the rest.
func (cs *cursors) open(c cursor, version string) page {
	if len(c.records) <= c.pageSize {
		return c.page(version, "", 0)
	}
	if cs.byLocator == nil {
		cs.byLocator = map[string]cursor{}
	}
	cs.opened++
	locator := makeID("01g", cs.opened)
	cs.byLocator[locator] = c
	delete(cs.byLocator, makeID("01g", cs.opened-maxCursors))
	return c.page(version, locator, 0)
}

// next gives the page at a position, which is a locator and an offset joined by a hyphen.
func (cs *cursors) next(position, version string) (page, error) {
	locator, digits, _ := strings.Cut(position, "-")
	c, known := cs.byLocator[locator]
	offset, err := strconv.Atoi(digits)
	if !known || err != nil || offset < 0 || offset >= len(c.records) {
		return page{}, badRequest("INVALID_QUERY_LOCATOR", "invalid query locator")
	}
	return c.page(version, locator, offset), nil
}

func (c cursor) page(version, locator string, offset int) page {
	end := min(offset+c.pageSize, len(c.records))
	p := page{TotalSize: len(c.records), Done: end == len(c.records), Records: c.records[offset:end]}
	if !p.Done {
		p.NextRecordsURL = fmt.Sprintf("/services/data/%s/query/%s-%d", version, locator, end)
	}
	return p
}
