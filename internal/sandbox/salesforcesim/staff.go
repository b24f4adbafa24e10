package salesforcesim

import (
	"encoding/json"
	"maps"
	"math"
	"time"
)

// The methods here are staff at work in Salesforce's own screens. The org's rules, the Flow and change
// events apply as ever, but no fault hits them and they cost no API call.

// staffVersion is the API version in the URLs that Query gives.
const staffVersion = "v66.0"

// Values gives fields their values, as in the body of a REST write.
type Values map[string]any

func (v Values) fields() (fields, error) {
	encoded, err := json.Marshal(v)
	if err != nil {
		return nil, err
	}
	var sent fields
	err = json.Unmarshal(encoded, &sent)
	return sent, err
}

// Query runs SOQL and decodes every matching record, as the REST API would show it, into a slice.
func (o *Org) Query(statement string, into any) error {
	var result page
	err := o.transact(func(t *txn) (err error) {
		result, err = t.query(statement, staffVersion, math.MaxInt, false)
		return err
	})
	if err != nil {
		return err
	}
	encoded, err := json.Marshal(result.Records)
	if err != nil {
		return err
	}
	return json.Unmarshal(encoded, into)
}

// Create adds a record, or publishes a platform event, and returns its id.
func (o *Org) Create(object string, values Values) (id string, err error) {
	sent, err := values.fields()
	if err != nil {
		return "", err
	}
	table := o.table(object)
	if table == nil {
		return "", errNotFound
	}
	err = o.transact(func(t *txn) (err error) {
		id, err = t.create(table, sent)
		return err
	})
	return id, err
}

// Update makes one edit to the records in one transaction, as a list view does.
// Records that it changes alike share one change event, which has all their ids.
func (o *Org) Update(values Values, ids ...string) error {
	sent, err := values.fields()
	if err != nil {
		return err
	}
	return o.transact(func(t *txn) error {
		for _, id := range ids {
			table, _ := o.find(id)
			if table == nil {
				return errNotFound
			}
			if err := t.update(table, id, sent); err != nil {
				return err
			}
		}
		return nil
	})
}

// Backdate makes a record look created and last modified at an earlier time. It raises no event.
func (o *Org) Backdate(id string, at time.Time) error {
	return o.transact(func(t *txn) error {
		table, current := o.find(id)
		if current == nil {
			return errNotFound
		}
		next := maps.Clone(current)
		next["CreatedDate"], next["LastModifiedDate"], next["SystemModstamp"] = stamp(at), stamp(at), stamp(at)
		t.quiet = true
		t.put(table, next)
		return nil
	})
}
