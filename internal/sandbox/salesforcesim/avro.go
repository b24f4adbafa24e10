package salesforcesim

import (
	"slices"
	"time"

	"github.com/hamba/avro/v2"
)

type avroRecord struct {
	Type      string      `json:"type"`
	Name      string      `json:"name"`
	Namespace string      `json:"namespace,omitempty"`
	Fields    []avroField `json:"fields"`
}

// avroField is built as a document because Avro types are a mix of names, lists and objects.
type avroField = document

func plainField(name string, avroType any) avroField {
	return avroField{"name": name, "type": avroType}
}

func nullableField(name string, avroType any) avroField {
	return avroField{"name": name, "type": []any{"null", avroType}, "default": nil}
}

// geocodeParts follow addressParts in an Address record. This org never fills them.
var geocodeParts = []avroField{
	nullableField("Latitude", "double"), nullableField("Longitude", "double"), nullableField("GeocodeAccuracy", "string"),
}

func (tp *topic) avroSchema() avroRecord {
	schema := avroRecord{Type: "record", Name: tp.table.name, Namespace: "com.sforce.eventbus"}
	if tp.table.isEvent() {
		schema.Fields = []avroField{plainField("CreatedDate", "long"), plainField("CreatedById", "string")}
	} else {
		schema.Name += "ChangeEvent"
		schema.Fields = []avroField{plainField("ChangeEventHeader", headerSchema())}
	}
	// Avro defines a named type once, and refers to it by name from then on.
	var address any = addressSchema()
	for _, c := range tp.columns {
		if c.Type == TypeAddress {
			schema.Fields, address = append(schema.Fields, nullableField(c.Name, address)), "Address"
		} else {
			schema.Fields = append(schema.Fields, c.avroField())
		}
	}
	return schema
}

// avroField tells a date from a date-time only by its doc: both are plain longs.
func (c *column) avroField() avroField {
	avroType, doc := "string", "Data:Text"
	switch c.Type {
	case TypeBoolean:
		avroType, doc = "boolean", "Data:Boolean"
	case TypeDouble, TypeCurrency:
		avroType, doc = "double", "Data:Double"
	case TypeDate:
		avroType, doc = "long", "Data:DateOnly"
	case TypeDateTime:
		avroType, doc = "long", "Data:DateTime"
	default:
	}
	field := nullableField(c.Name, avroType)
	field["doc"] = doc
	return field
}

func headerSchema() avroRecord {
	texts := document{"type": "array", "items": "string"}
	return avroRecord{Type: "record", Name: "ChangeEventHeader", Fields: []avroField{
		plainField("entityName", "string"),
		plainField("recordIds", texts),
		plainField("changeType", document{"type": "enum", "name": "ChangeType", "symbols": changeTypes}),
		plainField("changeOrigin", "string"),
		plainField("transactionKey", "string"),
		plainField("sequenceNumber", "int"),
		plainField("commitTimestamp", "long"),
		plainField("commitNumber", "long"),
		plainField("commitUser", "string"),
		plainField("nulledFields", texts),
		plainField("diffFields", texts),
		plainField("changedFields", texts),
	}}
}

func addressSchema() avroRecord {
	schema := avroRecord{Type: "record", Name: "Address"}
	for _, part := range addressParts {
		schema.Fields = append(schema.Fields, nullableField(part, "string"))
	}
	schema.Fields = append(schema.Fields, geocodeParts...)
	return schema
}

// datum writes one bare Avro value, field by field, in the order of the schemas above.
type datum struct{ *avro.Writer }

func newDatum() datum { return datum{avro.NewWriter(nil, 256)} }

func (tp *topic) encodePlatformEvent(at time.Time, values row) []byte {
	d := newDatum()
	d.WriteLong(at.UnixMilli())
	d.WriteString(userID)
	d.columns(tp.columns, values)
	return d.Buffer()
}

func (c capture) encode(shared commit, sequence int) []byte {
	d := newDatum()
	d.WriteString(c.topic.table.name)
	d.texts(c.recordIDs)
	d.WriteLong(int64(slices.Index(changeTypes, c.changeType)))
	// The origin is left blank: Composite calls cannot be counted on to carry one.
	d.WriteString("")
	d.WriteString(shared.key)
	d.WriteLong(int64(sequence))
	d.WriteLong(shared.at.UnixMilli())
	d.WriteLong(shared.number)
	d.WriteString(userID)
	d.texts(c.bitmaps(func(value any) bool { return value == nil }))
	d.texts(nil)
	d.texts(c.bitmaps(func(any) bool { return true }))
	d.columns(c.topic.columns, c.values)
	return d.Buffer()
}

func (d datum) texts(list []string) {
	if len(list) > 0 {
		d.WriteLong(int64(len(list)))
		for _, text := range list {
			d.WriteString(text)
		}
	}
	d.WriteLong(0)
}

// branch picks the side of a union with null, and reports whether a value must follow.
func (d datum) branch(present bool) bool {
	if present {
		d.WriteLong(1)
	} else {
		d.WriteLong(0)
	}
	return present
}

func (d datum) columns(columns []*column, values row) {
	for _, c := range columns {
		if c.Type != TypeAddress {
			d.value(c.Type, values[c.key])
		} else if d.branch(showAddress(c, values) != nil) {
			for _, part := range addressParts {
				d.value(TypeString, values[c.partKey(part)])
			}
			for range geocodeParts {
				d.branch(false)
			}
		}
	}
}

func (d datum) value(fieldType FieldType, value any) {
	d.branch(value != nil)
	switch value := value.(type) {
	case bool:
		d.WriteBool(value)
	case float64:
		d.WriteDouble(value)
	case string:
		layout, isTime := map[FieldType]string{TypeDate: time.DateOnly, TypeDateTime: dateTimeLayout}[fieldType]
		if !isTime {
			d.WriteString(value)
			return
		}
		at, _ := time.Parse(layout, value) // It was checked when it was stored.
		d.WriteLong(at.UnixMilli())
	}
}
