package salesforcesim

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

const (
	maxSubrequests = 25
	// maxBulkSubrequests bounds the queries and collections among them.
	maxBulkSubrequests = 5
)

var (
	referenceIDShape = regexp.MustCompile(`^[A-Za-z0-9]\w*$`)
	referenceShape   = regexp.MustCompile(`@\{[^{}]*\}`)
	jsonStringShape  = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)

	errHalted = badRequest("PROCESSING_HALTED", "The transaction was rolled back since another operation in the same transaction failed.")
)

type composite struct {
	AllOrNone bool `json:"allOrNone"`
	// Collate permits reordering, which this org never does.
	Collate     bool         `json:"collateSubrequests"`
	Subrequests []subrequest `json:"compositeRequest"`
}

type subrequest struct {
	Method      string            `json:"method"`
	URL         string            `json:"url"`
	ReferenceID string            `json:"referenceId"`
	Body        json.RawMessage   `json:"body"`
	Headers     map[string]string `json:"httpHeaders"`
}

type subresponse struct {
	Body        any               `json:"body"`
	Headers     map[string]string `json:"httpHeaders"`
	Status      int               `json:"httpStatusCode"`
	ReferenceID string            `json:"referenceId"`
}

// request has no path when the URL cannot be read, and so is not found.
func (s subrequest) request(o *Org) request {
	u, err := url.Parse(s.URL)
	if err != nil {
		return request{}
	}
	return o.newRequest(s.Method, u, s.Body)
}

func (c composite) check(o *Org) error {
	if len(c.Subrequests) == 0 || len(c.Subrequests) > maxSubrequests {
		return badRequest("LIMIT_EXCEEDED", "A composite request takes 1 to %d subrequests.", maxSubrequests)
	}
	seen, bulk := map[string]bool{}, 0
	for _, sub := range c.Subrequests {
		if !referenceIDShape.MatchString(sub.ReferenceID) || seen[sub.ReferenceID] {
			return badRequest("JSON_PARSER_ERROR", "Reference id '%s' must be unique, and hold only letters, digits and underscores.", sub.ReferenceID)
		}
		seen[sub.ReferenceID] = true
		if req := sub.request(o); req.isCollection() || req.segment(0) == "query" {
			bulk++
		} else if req.segment(0) == "composite" {
			return badRequest("INVALID_OPERATION", "A composite request cannot hold another.")
		}
	}
	if bulk > maxBulkSubrequests {
		return badRequest("LIMIT_EXCEEDED", "At most %d subrequests may be queries or collections.", maxBulkSubrequests)
	}
	return nil
}

// serveComposite answers 200 even when every part has failed.
func (t *txn) serveComposite(req request) (response, error) {
	if req.method != http.MethodPost {
		return response{}, req.methodNotAllowed()
	}
	var sent composite
	if err := req.decode(&sent); err != nil {
		return response{}, err
	}
	if err := sent.check(t.org); err != nil {
		return response{}, err
	}

	savepoint := len(t.changes)
	responses := make([]response, len(sent.Subrequests))
	outputs := outputs{}
	for i, sub := range sent.Subrequests {
		if resolved, err := outputs.resolve(sub); err != nil {
			responses[i] = failure(err)
		} else {
			responses[i] = t.serve(resolved.request(t.org))
		}
		if responses[i].failed() && sent.AllOrNone {
			t.rollBack(savepoint)
			haltAllBut(i, responses)
			break
		}
		if responses[i].status < http.StatusMultipleChoices {
			outputs[sub.ReferenceID] = responses[i].body
		}
	}

	var parts []subresponse
	for i, res := range responses {
		part := subresponse{Body: res.body, Headers: map[string]string{}, Status: res.status, ReferenceID: sent.Subrequests[i].ReferenceID}
		if res.location != "" {
			part.Headers["Location"] = res.location
		}
		parts = append(parts, part)
	}
	return success(document{"compositeResponse": parts}), nil
}

// haltAllBut leaves the culprit as it answered. A collection so keeps its 200, and its good rows keep
// their success and their ids, though they have been rolled back.
func haltAllBut(culprit int, responses []response) {
	for i := range responses {
		if i != culprit {
			responses[i] = failure(errHalted)
		}
	}
}

// outputs holds the bodies of the subrequests that have succeeded, by reference id.
type outputs map[string]any

// resolve fills in @{reference.path} wherever it stands, a customer's own text included.
func (out outputs) resolve(sub subrequest) (subrequest, error) {
	var unresolved string
	expand := func(s string) string {
		return referenceShape.ReplaceAllStringFunc(s, func(reference string) string {
			value, found := out.lookUp(reference[2 : len(reference)-1])
			if !found {
				unresolved = reference
			}
			return value
		})
	}
	sub.URL = expand(sub.URL)
	sub.Body = jsonStringShape.ReplaceAllFunc(sub.Body, func(quoted []byte) []byte {
		var plain string
		if json.Unmarshal(quoted, &plain) != nil || !strings.Contains(plain, "@{") {
			return quoted
		}
		expanded, _ := json.Marshal(expand(plain)) // A string always encodes.
		return expanded
	})
	if unresolved != "" {
		return sub, badRequest("PROCESSING_HALTED", "Invalid reference specified. No value for %s found.", unresolved)
	}
	return sub, nil
}

// lookUp follows a path such as order.id or found.records[0].Id, heeding case.
func (out outputs) lookUp(reference string) (string, bool) {
	steps := strings.FieldsFunc(reference, func(r rune) bool { return r == '.' || r == '[' || r == ']' })
	if len(steps) < 2 {
		return "", false
	}
	var value any
	if encoded, err := json.Marshal(out[steps[0]]); err != nil || json.Unmarshal(encoded, &value) != nil {
		return "", false
	}
	for _, step := range steps[1:] {
		switch node := value.(type) {
		case map[string]any:
			value = node[step]
		case []any:
			i, err := strconv.Atoi(step)
			if err != nil || i < 0 || i >= len(node) {
				return "", false
			}
			value = node[i]
		default:
			return "", false
		}
	}
	return fmt.Sprint(value), value != nil
}
