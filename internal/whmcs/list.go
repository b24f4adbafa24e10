package whmcs

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// pageSize makes nearly every list one call. A server may give fewer rows.
const pageSize = 500

// list reads a list in every form that PHP gives it: an array, an object keyed by position, a lone
// row or a blank, each bare or under the singular of its name. It is nil only if it was left out.
type list[R answer] []R

func (l *list[R]) UnmarshalJSON(data []byte) error {
	*l = list[R]{}
	rows, err := split(unwrap(data))
	if err != nil {
		return err
	}
	for _, raw := range rows {
		var row R
		if err := json.Unmarshal(raw, &row); err != nil {
			return err
		}
		if !row.whole() {
			return errors.New("a row of a list is incomplete")
		}
		*l = append(*l, row)
	}
	return nil
}

// unwrap takes the rows out of {"order": rows}, and leaves any other form as it is.
func unwrap(data []byte) []byte {
	var members map[string]json.RawMessage
	if json.Unmarshal(data, &members) != nil || len(members) != 1 {
		return data
	}
	for name, inner := range members {
		if !isPosition(name) && (inner[0] == '[' || inner[0] == '{' || isBlank(inner)) {
			return inner
		}
	}
	return data
}

func split(data []byte) ([]json.RawMessage, error) {
	var rows []json.RawMessage
	if isBlank(data) {
		return rows, nil
	}
	if data[0] != '{' {
		err := json.Unmarshal(data, &rows)
		return rows, err
	}

	var members map[string]json.RawMessage
	if err := json.Unmarshal(data, &members); err != nil {
		return nil, err
	}
	inNumericOrder := func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }
	for _, key := range slices.SortedFunc(maps.Keys(members), inNumericOrder) {
		if !isPosition(key) {
			return []json.RawMessage{data}, nil
		}
		rows = append(rows, members[key])
	}
	return rows, nil
}

func isPosition(key string) bool { return key != "" && strings.Trim(key, "0123456789") == "" }

func isBlank(data []byte) bool { return string(data) == `""` || string(data) == "null" }

// accountedFor reports whether an unpaged list is all there. An empty list may be left out of
// a reply, but then the total has to say that it is empty.
func (l *list[R]) accountedFor(total *number) bool {
	if total == nil {
		return *l != nil
	}
	return len(*l) >= int(*total)
}

// record is a row that belongs to one client.
type record interface {
	answer
	ids() (id, clientID int)
}

// page is the reply of a paged action, which fills the one list that it is about.
type page[R record] struct {
	Total    *number `json:"totalresults"`
	Orders   list[R] `json:"orders"`
	Services list[R] `json:"products"`
	Invoices list[R] `json:"invoices"`
}

func (p page[R]) whole() bool {
	return p.Total != nil || p.Orders != nil || p.Services != nil || p.Invoices != nil
}

// readAll reads every page of a list. It advances by the rows that came, not by those it asked for.
func readAll[R record](ctx context.Context, c *Client, action string, form url.Values) ([]R, error) {
	var (
		all           []R
		offset, total int
		seen          = map[int]bool{}
	)
	form.Set("limitnum", strconv.Itoa(pageSize))
	for {
		form.Set("limitstart", strconv.Itoa(offset))
		reply, err := call[page[R]](ctx, c, action, form)
		if err != nil {
			return nil, err
		}
		rows, before := slices.Concat(reply.Orders, reply.Services, reply.Invoices), len(all)
		offset += len(rows)
		// A row added meanwhile pushes one that was already read onto this page.
		for _, row := range rows {
			if id, _ := row.ids(); !seen[id] {
				seen[id] = true
				all = append(all, row)
			}
		}

		if reply.Total != nil {
			// A row deleted meanwhile pulls an unread one onto the page before.
			if int(*reply.Total) < total {
				return nil, failure(action, upstream.Unavailable, "list changed while read", nil)
			}
			total = int(*reply.Total)
		}
		switch {
		case offset >= total && (reply.Total != nil || len(rows) == 0):
			return all, nil
		case len(all) == before:
			return nil, failure(action, upstream.Uncertain, "list cut short", nil)
		}
	}
}

// readOwned lists one client's records. WHMCS ignores a filter that it does not take, and one
// of 0, so the owner of each row is checked here.
func readOwned[R record](ctx context.Context, c *Client, action string, form url.Values, clientID int) ([]R, error) {
	if clientID <= 0 {
		return nil, notFound(action)
	}
	rows, err := readAll[R](ctx, c, action, form)
	return slices.DeleteFunc(rows, func(row R) bool {
		_, owner := row.ids()
		return owner != clientID
	}), err
}

func convert[R, T any](rows []R, to func(R) T) []T {
	var converted []T
	for _, row := range rows {
		converted = append(converted, to(row))
	}
	return converted
}
