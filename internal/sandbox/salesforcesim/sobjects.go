package salesforcesim

import (
	"net/http"
	"strings"
)

// saveResult reports one record of a write.
type saveResult struct {
	ID      string      `json:"id,omitempty"`
	Success bool        `json:"success"`
	Errors  []saveError `json:"errors"`
	Created *bool       `json:"created,omitempty"`
}

// saveError calls its code statusCode, where every other error says errorCode.
type saveError struct {
	StatusCode string   `json:"statusCode"`
	Message    string   `json:"message"`
	Fields     []string `json:"fields"`
}

func saved(id string) saveResult { return saveResult{ID: id, Success: true, Errors: []saveError{}} }

func unsaved(err error) saveResult {
	known := asAPIError(err)
	return saveResult{Errors: []saveError{{known.Code, known.Message, append([]string{}, known.Fields...)}}}
}

func (t *txn) serveObject(req request) (response, error) {
	table := t.org.table(req.segment(1))
	if table == nil || len(req.path) > 4 {
		return response{}, errNotFound
	}
	var sent fields
	if req.method == http.MethodPost || req.method == http.MethodPatch {
		if err := req.decode(&sent); err != nil {
			return response{}, err
		}
	}

	done := response{status: http.StatusNoContent}
	switch id := req.segment(2); {
	case id == "" && req.method == http.MethodPost:
		return t.serveCreate(req, table, sent)
	case id == "describe" && req.method == http.MethodGet:
		return success(table.describe(t.org.cfg)), nil
	case len(req.path) == 4 && req.method == http.MethodPatch:
		return t.serveUpsert(req, table, sent)
	case len(req.path) != 3:
		return response{}, req.methodNotAllowed()
	case req.method == http.MethodGet:
		return serveRecord(req, table)
	case req.method == http.MethodPatch:
		return done, t.update(table, id, sent)
	case req.method == http.MethodDelete:
		return done, t.remove(table, id)
	}
	return response{}, req.methodNotAllowed()
}

func (t *txn) serveCreate(req request, table *table, sent fields) (response, error) {
	id, err := t.create(table, sent)
	result := saved(id)
	if table.isEvent() {
		// Publishing is asynchronous, and Salesforce says so with an error beside success.
		result.Errors = []saveError{{"OPERATION_ENQUEUED", id, []string{}}}
	}
	return response{status: http.StatusCreated, body: result, location: table.url(req.version, id)}, err
}

func serveRecord(req request, table *table) (response, error) {
	r, err := table.get(req.path[2])
	if err != nil {
		return response{}, err
	}
	columns := table.columns
	if names := req.query.Get("fields"); names != "" {
		columns = []*column{table.byKey["Id"]}
		for name := range strings.SplitSeq(names, ",") {
			c := table.column(strings.TrimSpace(name))
			if c == nil {
				return response{}, badRequest("INVALID_FIELD", "No such column '%s' on entity '%s'.", name, table.name)
			}
			columns = append(columns, c)
		}
	}
	doc := table.document(req.version, r)
	for _, c := range columns {
		doc[c.Name] = c.show(r)
	}
	return success(doc), nil
}

func (t *txn) serveUpsert(req request, table *table, sent fields) (response, error) {
	key, value := table.column(req.path[2]), req.path[3]
	if key == nil || !key.ExternalID {
		return response{}, errNotFound
	}
	if sent.take(key.Name) != "" {
		return response{}, badRequest("INVALID_FIELD", "The %s field should not be specified in the sobject data.", key.Name)
	}

	matches := table.having(key, value)
	creating := len(matches) == 0
	switch {
	case len(matches) > 1:
		var urls []string
		for _, match := range matches {
			urls = append(urls, table.url(req.version, match.id()))
		}
		return response{status: http.StatusMultipleChoices, body: urls}, nil
	case creating && req.query.Get("updateOnly") == "true":
		return response{}, errNotFound
	case !creating:
		result := saved(matches[0].id())
		result.Created = &creating
		return success(result), t.update(table, result.ID, sent)
	}

	values, err := table.decode(sent, true)
	if err != nil {
		return response{}, err
	}
	values[key.key] = value
	id, err := t.insert(table, values)
	result := saved(id)
	result.Created = &creating
	return response{status: http.StatusCreated, body: result, location: table.url(req.version, id)}, err
}
