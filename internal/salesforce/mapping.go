package salesforce

import (
	"slices"
	"strings"
	"time"
)

// mapping is what one org calls the fields and picklist values.
type mapping struct {
	// fields has no entry for a field that is off.
	fields map[*Field]string
	// values has only the renamed ones.
	values map[picklistValue]string
	// ifPresent holds the added fields that the mapping file leaves out. One that it names must
	// exist, or a misspelt name would turn a hold off.
	ifPresent map[*Field]bool

	// The rest is learnt from the org. See orgMapping.

	// places has the code field for each state and country field, if the org has picklists for them.
	places            map[*Field]placePicklist
	severalCurrencies bool
	orderRecordTypes  []recordType
	// describedAt is when the org was asked for its fields, and zero if it has not been.
	describedAt time.Time
}

type picklistValue struct {
	field *Field
	value string
}

func defaultMapping() *mapping {
	m := &mapping{fields: map[*Field]string{}, values: map[picklistValue]string{}, ifPresent: map[*Field]bool{}}
	for _, f := range allFields {
		m.fields[f] = f.Name
		if f.Added() {
			m.ifPresent[f] = true
		}
	}
	delete(m.fields, accountEmail)
	return m
}

func (m *mapping) has(f *Field) bool { return m.fields[f] != "" }

// names gives the org's names for those of the fields that are on.
func (m *mapping) names(fields ...*Field) []string {
	var names []string
	for _, f := range fields {
		if m.has(f) {
			names = append(names, m.fields[f])
		}
	}
	return names
}

// fieldCalled finds the field that has a name in the org.
func (m *mapping) fieldCalled(object, name string) (*Field, bool) {
	for _, f := range fieldsOf(object) {
		if strings.EqualFold(m.fields[f], name) {
			return f, true
		}
	}
	return nil, false
}

// toOrg gives the org's name for a picklist value.
func (m *mapping) toOrg(f *Field, value string) string {
	if renamed, ok := m.values[picklistValue{f, value}]; ok {
		return renamed
	}
	return value
}

// fromOrg gives Kaitsu's name for what a field holds. Text with no such name is kept as it is.
func (m *mapping) fromOrg(f *Field, text string) string {
	for _, value := range f.Values {
		if strings.EqualFold(m.toOrg(f, value), text) {
			return value
		}
	}
	// An org that maps Approved to "Ready" may mean something else by its own "Approved".
	if slices.Contains(f.Values, text) {
		return text + " (unmapped)"
	}
	return text
}
