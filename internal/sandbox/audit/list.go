package audit

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
)

// List is what operators are told needs a person.
type List []Entry

// Entry is an order or a request on the List.
type Entry struct {
	SFOrderID string `json:"sfOrderId"`
	RequestID string `json:"requestId"`
	Type      string `json:"type"`
	// ErrorCode is empty for one that is only held up.
	ErrorCode      string `json:"errorCode"`
	Detail         string `json:"detail"`
	WHMCSInvoiceID int    `json:"whmcsInvoiceId"`
}

// ID is the order's or the request's.
func (e Entry) ID() string { return cmp.Or(e.SFOrderID, e.RequestID) }

// ReadList asks as an operator would. kaitsu runs that command and returns its standard output.
func ReadList(kaitsu func(args ...string) ([]byte, error)) (List, error) {
	var lists struct{ Orders, Requests List }
	for _, what := range []string{"orders", "requests"} {
		output, err := kaitsu(what, "list", "--stuck", "--json")
		if err == nil {
			err = json.Unmarshal(output, &lists)
		}
		if err != nil {
			return nil, fmt.Errorf("kaitsu %s list: %w", what, err)
		}
	}
	return slices.Concat(lists.Orders, lists.Requests), nil
}

func (l List) has(id string) bool {
	return slices.ContainsFunc(l, func(entry Entry) bool { return entry.ID() == id })
}
