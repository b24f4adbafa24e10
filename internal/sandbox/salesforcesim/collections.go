package salesforcesim

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
)

const (
	maxCollectionRows = 200
	maxCollectionRuns = 10
)

var errRolledBack = badRecord("ALL_OR_NONE_OPERATION_ROLLED_BACK",
	"Record rolled back because not all records were valid and the request was using AllOrNone header")

// collection is the body of a call to /composite/sobjects.
type collection struct {
	AllOrNone bool     `json:"allOrNone"`
	Records   []fields `json:"records"`
}

// objectType is what a collection's record says that it is.
func (f fields) objectType() string {
	var attributes struct {
		Type string `json:"type"`
	}
	_ = json.Unmarshal(f["attributes"], &attributes) // A missing type is refused as an unknown one.
	return attributes.Type
}

func (t *txn) serveCollection(req request) (response, error) {
	if req.method == http.MethodDelete {
		ids := strings.Split(req.query.Get("ids"), ",")
		return t.saveEach(len(ids), req.query.Get("allOrNone") == "true", func(i int) (string, error) {
			table, _ := t.org.find(ids[i])
			if table == nil {
				return "", badRecord("MALFORMED_ID", "malformed id "+ids[i])
			}
			return ids[i], t.remove(table, ids[i])
		})
	}
	if req.method != http.MethodPost && req.method != http.MethodPatch {
		return response{}, req.methodNotAllowed()
	}

	var sent collection
	if err := req.decode(&sent); err != nil {
		return response{}, err
	}
	tables, err := t.tablesOf(sent.Records)
	if err != nil {
		return response{}, err
	}
	return t.saveEach(len(tables), sent.AllOrNone, func(i int) (string, error) {
		if req.method == http.MethodPost {
			return t.create(tables[i], sent.Records[i])
		}
		given := sent.Records[i].take("Id")
		if given == "" {
			return "", badRecord("MISSING_ARGUMENT", "Id not specified in an update call")
		}
		id, _ := longID(given) // update refuses a bad one.
		return id, t.update(tables[i], given, sent.Records[i])
	})
}

// tablesOf finds each record's object. A misspelt object or field fails the whole call, not its row.
func (t *txn) tablesOf(records []fields) ([]*table, error) {
	var tables []*table
	for _, record := range records {
		table := t.org.table(record.objectType())
		if table == nil {
			return nil, badRequest("INVALID_TYPE", "sObject type '%s' is not supported.", record.objectType())
		}
		for name := range record {
			if name != "attributes" && table.column(name) == nil {
				return nil, badRequest("INVALID_FIELD", "No such column '%s' on sobject of type %s", name, table.name)
			}
		}
		tables = append(tables, table)
	}
	if len(slices.Compact(slices.Clone(tables))) > maxCollectionRuns {
		return nil, badRequest("INVALID_BATCH_REQUEST", "Cannot have more than %d chunks in a single operation.", maxCollectionRuns)
	}
	return tables, nil
}

// saveEach answers 200 whatever becomes of the rows.
func (t *txn) saveEach(rows int, allOrNone bool, save func(i int) (string, error)) (response, error) {
	if rows > maxCollectionRows {
		return response{}, badRequest("EXCEEDED_ID_LIMIT", "record limit reached. cannot submit more than %d records", maxCollectionRows)
	}
	savepoint := len(t.changes)
	results := make([]saveResult, rows)
	failed := false
	for i := range results {
		err := t.attempt(func() error {
			id, err := save(i)
			results[i] = saved(id)
			return err
		})
		if err != nil {
			results[i], failed = unsaved(err), true
		}
	}
	if failed && allOrNone {
		t.rollBack(savepoint)
		for i := range results {
			if results[i].Success {
				results[i] = unsaved(errRolledBack)
			}
		}
	}
	return response{status: http.StatusOK, body: results, partial: failed}, nil
}
