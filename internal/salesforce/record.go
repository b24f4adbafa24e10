package salesforce

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/money"
)

// dateTimeLayout is how Salesforce sends a DateTime. With no colon in its offset, it is not RFC 3339.
const dateTimeLayout = "2006-01-02T15:04:05-0700"

// record is a row of a query. It cannot be a struct, because the org picks the names.
// Keys are in lower case: a reply spells them as the org does, whatever the query said.
type record map[string]json.RawMessage

// UnmarshalJSON leaves nulls out, so that a field that is empty reads like one that is off.
func (r *record) UnmarshalJSON(data []byte) error {
	var columns map[string]json.RawMessage
	if err := json.Unmarshal(data, &columns); err != nil {
		return err
	}
	*r = make(record, len(columns))
	for name, value := range columns {
		if string(value) != "null" {
			(*r)[strings.ToLower(name)] = value
		}
	}
	return nil
}

func (r record) raw(name string) json.RawMessage { return r[strings.ToLower(name)] }

// text reads any scalar, since one org's Text field is another's Number.
// A whole number comes as 198.0 or 9.0E7, and is given as plain digits.
func (r record) text(name string) string {
	raw := r.raw(name)
	var text string
	if raw == nil || json.Unmarshal(raw, &text) == nil {
		return text
	}
	if whole, err := money.Parse(string(raw)); err == nil {
		return strconv.FormatInt(int64(whole), 10)
	}
	return string(raw)
}

// whole reads a number, and gives nil for none or for a fraction.
func (r record) whole(name string) *int {
	n, err := strconv.Atoi(r.text(name))
	if err != nil {
		return nil
	}
	return &n
}

func (r record) flag(name string) *bool {
	set, err := strconv.ParseBool(r.text(name))
	if err != nil {
		return nil
	}
	return &set
}

func (r record) time(name string) time.Time {
	at, err := time.Parse(dateTimeLayout, r.text(name))
	if err != nil {
		at, _ = time.Parse(time.RFC3339, r.text(name))
	}
	return at.UTC()
}

func (r record) parent(name string) record {
	var parent record
	_ = json.Unmarshal(r.raw(name), &parent) // A missing parent reads as one with no values.
	return parent
}

// mapped reads a record's fields under the org's names. A field that is off is empty.
type mapped struct {
	record
	mapping *mapping
}

func (m *mapping) read(r record) mapped { return mapped{record: r, mapping: m} }

func (r mapped) name(f *Field) string        { return r.mapping.fields[f] }
func (r mapped) get(f *Field) string         { return r.mapping.fromOrg(f, r.text(r.name(f))) }
func (r mapped) date(f *Field) calendar.Date { return calendar.Date(r.get(f)) }
func (r mapped) number(f *Field) int         { return orZero(r.whole(r.name(f))) }
func (r mapped) checked(f *Field) bool       { return orZero(r.flag(r.name(f))) }

func orZero[T any](value *T) T {
	if value == nil {
		return *new(T)
	}
	return *value
}

// draft is a record to be written, under the org's names. A field that is off is left out.
type draft struct {
	mapping *mapping
	columns map[string]any
	// lost is a field that is off, though fulfilment needs to read back what it was given.
	lost *Field
}

func (m *mapping) draft(object string) *draft {
	return &draft{mapping: m, columns: map[string]any{"attributes": map[string]string{"type": object}}}
}

// MarshalJSON gives the record as the API takes it.
func (d *draft) MarshalJSON() ([]byte, error) { return json.Marshal(d.columns) }

// link sets a standard lookup, if there is a record to point at.
func (d *draft) link(name, id string) {
	if id != "" {
		d.columns[name] = id
	}
}

func (d *draft) put(f *Field, value any) {
	if d.mapping.has(f) {
		d.columns[d.mapping.fields[f]] = value
	}
}

// set writes text, if there is any, cut to the field's length. A key is never cut: two could become one.
func (d *draft) set(f *Field, text string) {
	if text == "" {
		return
	}
	// Composite reads @{…} anywhere in a body as a reference, and has no escape for it.
	text = strings.ReplaceAll(text, "@{", "@ {")
	if f.Length > 0 && !f.Unique {
		text = cut(text, f.Length)
	}
	d.put(f, d.mapping.toOrg(f, text))
}

// replace is set, with no text clearing the field.
func (d *draft) replace(f *Field, text string) {
	d.put(f, nil)
	d.set(f, text)
}

// keep is set, for a choice of the customer's that must not vanish with a field that is off.
func (d *draft) keep(f *Field, text string) {
	if text != "" && !d.mapping.has(f) {
		d.lost = f
	}
	d.set(f, text)
}

// cut shortens text to a length in UTF-16 units, the stricter way that Salesforce may count.
func cut(text string, length int) string {
	for i, r := range text {
		if length -= utf16.RuneLen(r); length < 0 {
			return text[:i]
		}
	}
	return text
}

// dateTime spells a time for both SOQL and JSON, or gives "" for none.
func dateTime(at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return at.UTC().Format(time.RFC3339)
}
