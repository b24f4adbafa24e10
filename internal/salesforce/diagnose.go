package salesforce

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

const remedyDeploy = "Deploy deploy/salesforce and assign its integration permission set"

// Finding is something in the org that Kaitsu cannot work with, or could do more with.
type Finding struct {
	Subject string
	Problem string
	Remedy  string
}

// Diagnose checks every mapped field and picklist value, and the price book. It only reads.
// An error means that the org could not be asked.
func (c *Client) Diagnose(ctx context.Context) ([]Finding, error) {
	used := slices.DeleteFunc(objects(), c.isUnfollowedEvent)
	described, err := c.describe(ctx, used)
	if err != nil {
		return nil, err
	}
	m := c.mapping.within(described)

	var findings []Finding
	for _, object := range used {
		findings = append(findings, m.diagnoseObject(object, described)...)
	}
	findings = append(findings, diagnoseCurrency(described[objectOrder])...)
	found, err := c.diagnosePriceBook(ctx)
	return append(findings, found...), err
}

func (c *Client) isUnfollowedEvent(object string) bool {
	if !strings.HasSuffix(object, "__e") {
		return false
	}
	return !c.cfg.EventsEnabled || !slices.Contains(c.Topics(), Topic("/event/"+object))
}

// Undeployed lists the fields that deploying the current package would add. Kaitsu works without them.
func (c *Client) Undeployed(ctx context.Context) ([]Finding, error) {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return nil, err
	}
	var findings []Finding
	for _, f := range allFields {
		if m.lacks(f) {
			findings = append(findings, Finding{
				f.path(), "the org lacks this field or hides it from the integration user, so Kaitsu does without " + f.AddedFor,
				"To have these, deploy the current deploy/salesforce. Kaitsu notices without a restart.",
			})
		}
	}
	return findings, nil
}

func (m *mapping) diagnoseObject(object string, org descriptions) []Finding {
	described, visible := org[object]
	if !visible {
		return []Finding{{object, "the object does not exist, or the integration user cannot see it", remedyDeploy + "."}}
	}

	var findings []Finding
	for _, f := range fieldsOf(object) {
		if !m.has(f) {
			continue
		}
		subject := object + "." + m.fields[f]
		actual, present := described.field(m.fields[f])
		if !present {
			remedy := fmt.Sprintf("%s, or give the org's name for %s in SF_FIELD_MAP", remedyDeploy, f.Name)
			if f.Optional {
				remedy += ", or turn it off there"
			}
			findings = append(findings, Finding{subject, "the field does not exist, or the integration user cannot see it", remedy + "."})
			continue
		}
		findings = append(findings, diagnoseField(subject, f, actual)...)
		findings = append(findings, m.diagnoseValues(subject, f, actual)...)
	}
	return append(findings, m.diagnoseMandatoryFields(object, described)...)
}

// diagnoseMandatoryFields finds the org's own required fields on an object that Kaitsu creates.
func (m *mapping) diagnoseMandatoryFields(object string, described description) []Finding {
	if !slices.ContainsFunc(fieldsOf(object), func(f *Field) bool { return f.Created }) {
		return nil
	}
	var findings []Finding
	for _, actual := range described.Fields {
		if !actual.Custom || !actual.isMandatory() {
			continue
		}
		if f, known := m.fieldCalled(object, actual.Name); known && f.Created {
			continue
		}
		findings = append(findings, Finding{
			object + "." + actual.Name, "the field is required, and Kaitsu has no value for it",
			"Give it a default value, or require it on the page layout only.",
		})
	}
	return findings
}

func diagnoseField(subject string, f *Field, actual describedField) []Finding {
	var findings []Finding
	cannotCreate := f.Created && !actual.Createable
	changed := f.Updated || f.Amended
	cannotUpdate := changed && !actual.Updateable
	if cannotCreate || cannotUpdate {
		findings = append(findings, Finding{subject, "the integration user cannot write the field", "Give the integration user Edit access to it."})
	}
	if f.Unique && !actual.Unique {
		findings = append(findings, Finding{subject, "the field is not unique, so a repeated request would make a second record", "Mark it Unique and External ID."})
	}
	// SOQL refuses to compare a Number with quoted text, so every signup would fail.
	if f == accountNumber && actual.Type == "double" {
		findings = append(findings, Finding{
			subject, "the field is a Number, and Kaitsu looks Accounts up by text",
			"Add a text formula field of it, and name that in SF_FIELD_MAP.",
		})
	}
	if actual.Length > 0 && actual.Length < f.Length {
		findings = append(findings, Finding{
			subject,
			fmt.Sprintf("the field holds %d characters, and Kaitsu writes up to %d", actual.Length, f.Length),
			fmt.Sprintf("Lengthen it to %d.", f.Length),
		})
	}
	return findings
}

func (m *mapping) diagnoseValues(subject string, f *Field, actual describedField) []Finding {
	if actual.Type != "picklist" && actual.Type != "multipicklist" {
		return nil
	}
	var findings []Finding
	for _, value := range f.Values {
		if name := m.toOrg(f, value); !actual.offers(name) {
			findings = append(findings, Finding{
				subject,
				fmt.Sprintf("the picklist has no active value %q", name),
				fmt.Sprintf("Add the value, or give the org's name for %s under values in SF_FIELD_MAP.", value),
			})
		}
	}
	return findings
}

func (c *Client) diagnosePriceBook(ctx context.Context) ([]Finding, error) {
	subject := fmt.Sprintf("price book %q", c.cfg.PriceBook)
	books, err := c.query(ctx, "read price book", "SELECT Id FROM Pricebook2 WHERE IsActive = true AND Name = "+literal(c.cfg.PriceBook))
	switch {
	case err != nil:
		return nil, err
	case len(books) == 0:
		return []Finding{{subject, "the integration user sees no active price book of this name", "Create, activate or share it, or set SF_PRICE_BOOK."}}, nil
	case len(books) > 1:
		return []Finding{{subject, "several active price books have this name", "Rename or deactivate all but one."}}, nil
	}
	return nil, nil
}
