package salesforce

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
)

const opDescribe = "describe"

// description is what an org says of one of its objects. It lists only the fields that the
// integration user may read.
type description struct {
	Fields      []describedField `json:"fields"`
	RecordTypes []recordType     `json:"recordTypeInfos"`
}

type recordType struct {
	ID     string `json:"recordTypeId"`
	Name   string `json:"name"`
	Active bool   `json:"active"`
	// Master is the type that stands for "no record type", and offers every picklist value.
	Master bool `json:"master"`
	// Default is set on the type that the integration user's new records get.
	Default bool `json:"defaultRecordTypeMapping"`
}

type describedField struct {
	Name           string           `json:"name"`
	Type           string           `json:"type"`
	Length         int              `json:"length"`
	Createable     bool             `json:"createable"`
	Updateable     bool             `json:"updateable"`
	Unique         bool             `json:"unique"`
	Custom         bool             `json:"custom"`
	Nillable       bool             `json:"nillable"`
	Defaulted      bool             `json:"defaultedOnCreate"`
	PicklistValues []describedValue `json:"picklistValues"`
}

type describedValue struct {
	Value  string `json:"value"`
	Label  string `json:"label"`
	Active bool   `json:"active"`
	// ValidFor says which countries a state belongs to.
	ValidFor string `json:"validFor"`
}

// offers reports whether a picklist has the value, and it is active.
func (f describedField) offers(value string) bool {
	return slices.ContainsFunc(f.PicklistValues, func(v describedValue) bool { return v.Active && sameName(value)(v.Value) })
}

// isMandatory reports whether the org refuses a new record that leaves the field out.
func (f describedField) isMandatory() bool {
	// A checkbox cannot be null, and is simply left unticked.
	if f.Type == "boolean" {
		return false
	}
	return f.Createable && !f.Nillable && !f.Defaulted
}

func (d description) field(name string) (describedField, bool) {
	i := slices.IndexFunc(d.Fields, func(f describedField) bool { return sameName(name)(f.Name) })
	if i < 0 {
		return describedField{}, false
	}
	return d.Fields[i], true
}

// descriptions are keyed by object. An object that the integration user cannot see has no entry.
type descriptions map[string]description

// describe asks about the objects in one API call.
func (c *Client) describe(ctx context.Context, objects []string) (descriptions, error) {
	var body composite
	for _, object := range objects {
		body.Parts = append(body.Parts, part{http.MethodGet, c.basePath() + "/sobjects/" + object + "/describe", object, nil})
	}
	reply := describeReply{asked: len(objects)}
	if err := c.do(ctx, request{op: opDescribe, method: http.MethodPost, path: "/composite", body: body}, &reply); err != nil {
		return nil, withoutEffect(err)
	}
	return reply.described, nil
}

type describeReply struct {
	Parts []partReply `json:"compositeResponse"`

	asked     int
	described descriptions
}

// failure fills in described. It accepts nothing but a list of fields or a plain "no such object"
// for each object: a garbled reply that was read as "no such field" could skip a hold.
func (r *describeReply) failure(op string) error {
	if len(r.Parts) != r.asked {
		return unreadable(op)
	}
	r.described = descriptions{}
	for _, p := range r.Parts {
		if p.Status >= http.StatusMultipleChoices {
			if err := p.failureBesidesUnknownObject(op); err != nil {
				return err
			}
			continue
		}
		var described description
		if err := json.Unmarshal(p.Body, &described); err != nil {
			return unreadable(op)
		}
		if len(described.Fields) == 0 {
			return unreadable(op)
		}
		r.described[p.Reference] = described
	}
	return nil
}

func (p partReply) failureBesidesUnknownObject(op string) error {
	reasons := p.rows()
	if len(reasons) == 0 {
		return unreadable(op)
	}
	reason := reasons[0].reason()
	if reason.code() == "NOT_FOUND" || reason.code() == "INVALID_TYPE" {
		return nil
	}
	return reason.judge(op, p.Status)
}
