package pubsub

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/hamba/avro/v2"
)

// Event is a platform event or a change event.
type Event struct {
	// RaisedAt is when the event was published, or its change committed.
	RaisedAt time.Time
	// Change is nil for a platform event.
	Change *Change
	// Err says why the event could not be decoded; the rest is then empty.
	Err error

	texts map[string]string
}

// Text gives the value of a text, id or picklist field, named in any case.
// An update has values only for the fields that it changed.
func (e Event) Text(field string) string { return e.texts[strings.ToLower(field)] }

// ChangeType says what happened to records. A GAP_ type has their ids and no values.
type ChangeType string

// The change types that need telling from the rest.
const (
	Create    ChangeType = "CREATE"
	Update    ChangeType = "UPDATE"
	GapCreate ChangeType = "GAP_CREATE"
	overflow  ChangeType = "GAP_OVERFLOW"
)

// Change is the header of a change event.
type Change struct {
	Type ChangeType
	// RecordIDs has several ids when one transaction made the same change to each.
	RecordIDs []string
	// Fields names what an update set or cleared; a part of a compound field as BillingAddress.City.
	Fields []string
}

// Sweeping reports whether the change may concern any record, so that RecordIDs is of no use.
func (c Change) Sweeping() bool {
	return c.Type == overflow || slices.ContainsFunc(c.RecordIDs, func(id string) bool { return strings.Contains(id, "*") })
}

const headerField = "ChangeEventHeader"

type changeHeader struct {
	Type            string   `avro:"changeType"`
	RecordIDs       []string `avro:"recordIds"`
	CommitTimestamp int64    `avro:"commitTimestamp"`
	Changed         []string `avro:"changedFields"`
	Nulled          []string `avro:"nulledFields"`
	Diffed          []string `avro:"diffFields"`
}

// An event is at most 1 MB, so a greater length is corruption, and must not be allocated.
var codec = avro.Config{MaxByteSliceSize: 1 << 20, MaxSliceAllocSize: 1 << 16}.Freeze()

// errPayload stands in for the library's errors, which can quote the payload.
var errPayload = errors.New("the event's payload does not fit its schema")

// decodeEvent reads field by field, because avro.Unmarshal takes a payload that is cut short for a whole one.
func decodeEvent(schema *avro.RecordSchema, payload []byte) (Event, error) {
	event := Event{texts: map[string]string{}}
	var header *changeHeader
	reader := avro.NewReader(nil, 0, avro.WithReaderConfig(codec)).Reset(payload)
	for _, field := range schema.Fields() {
		var value any
		if field.Name() == headerField {
			header = new(changeHeader)
			reader.ReadVal(field.Type(), header)
		} else {
			reader.ReadVal(field.Type(), &value)
		}
		if reader.Error != nil {
			return Event{}, errPayload
		}
		if text, ok := value.(string); ok {
			event.texts[strings.ToLower(field.Name())] = text
		}
		if millis, ok := value.(int64); ok && field.Name() == "CreatedDate" {
			event.RaisedAt = time.UnixMilli(millis).UTC()
		}
	}
	if reader.Peek(); reader.Error == nil {
		return Event{}, errPayload // Bytes are left over.
	}
	if header == nil {
		return event, nil
	}

	fields, err := fieldNames(schema, slices.Concat(header.Changed, header.Nulled, header.Diffed))
	if err != nil {
		return Event{}, err
	}
	event.RaisedAt = time.UnixMilli(header.CommitTimestamp).UTC()
	event.Change = &Change{Type: ChangeType(header.Type), RecordIDs: header.RecordIDs, Fields: fields}
	return event, nil
}
