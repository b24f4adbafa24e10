package salesforce

import (
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// rowsPerCollection is the most that one collection takes.
const rowsPerCollection = 200

// composite is several requests that count as one API call.
type composite struct {
	AllOrNone bool `json:"allOrNone"`
	// Collate is left false, so that the parts run in the order given.
	Collate bool   `json:"collateSubrequests"`
	Parts   []part `json:"compositeRequest"`
}

type part struct {
	Method    string `json:"method"`
	URL       string `json:"url"`
	Reference string `json:"referenceId"`
	Body      any    `json:"body,omitempty"`
}

// collection is several records that are written by one request.
type collection struct {
	AllOrNone bool     `json:"allOrNone"`
	Records   []*draft `json:"records"`
}

// saved is the result of writing one record. A bare list of errors decodes as a list of these too.
type saved struct {
	apiError
	ID      string     `json:"id"`
	Success bool       `json:"success"`
	Errors  []apiError `json:"errors"`
}

func (s *saved) reason() apiError {
	if len(s.Errors) > 0 {
		return decisive(s.Errors)
	}
	return s.apiError
}

func (s *saved) failure(op string) error {
	if !s.Success {
		return s.reason().judge(op, http.StatusOK)
	}
	return nil
}

type compositeReply struct {
	Parts []partReply `json:"compositeResponse"`
}

type partReply struct {
	Reference string          `json:"referenceId"`
	Status    int             `json:"httpStatusCode"`
	Body      json.RawMessage `json:"body"`
}

// rows gives the result for each record that the part wrote, or the part's errors.
func (p partReply) rows() []saved {
	var rows []saved
	if json.Unmarshal(p.Body, &rows) == nil {
		return rows
	}
	var one saved
	if json.Unmarshal(p.Body, &one) == nil && one.ID != "" {
		return []saved{one}
	}
	return nil
}

// failure finds the record at fault. The call's status is 200 whatever happened, and a row that
// was rolled back can still claim success, so no id is real unless every part and row succeeded.
func (r *compositeReply) failure(op string) error {
	var fallback *upstream.Error
	for _, p := range r.Parts {
		rows := p.rows()
		if len(rows) == 0 && p.Status >= http.StatusMultipleChoices {
			fallback = unreadable(op)
		}
		for i, row := range rows {
			if row.Success {
				continue
			}
			failure := row.reason().judge(op, p.Status)
			if row.reason().bystander() {
				fallback = failure
				continue
			}
			culprit := p.Reference
			if len(row.Errors) > 0 {
				culprit += fmt.Sprintf(", row %d", i+1)
			}
			failure.Text = culprit + ": " + failure.Text
			return failure
		}
	}
	if fallback != nil {
		return fallback
	}
	return nil
}
