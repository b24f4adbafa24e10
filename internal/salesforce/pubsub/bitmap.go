package pubsub

import (
	"errors"
	"math/big"
	"regexp"
	"slices"
	"strconv"

	"github.com/hamba/avro/v2"
)

// bitmapForm is 0x… for the event's own fields, or P-0x… for the parts of its compound field P.
var bitmapForm = regexp.MustCompile(`^(?:(\d{1,4})-)?0[xX]([0-9A-Fa-f]+)$`)

var errBitmap = errors.New("the event's list of changed fields does not fit its schema")

// fieldNames turns a change header's bitmaps into sorted names. Bit n, counted from the least
// significant, marks field n of the schema.
func fieldNames(schema *avro.RecordSchema, bitmaps []string) ([]string, error) {
	var names []string
	for _, bitmap := range bitmaps {
		form := bitmapForm.FindStringSubmatch(bitmap)
		if form == nil {
			return nil, errBitmap
		}
		prefix, fields := "", schema.Fields()
		if position, err := strconv.Atoi(form[1]); err == nil {
			if position >= len(fields) {
				return nil, errBitmap
			}
			prefix, fields = fields[position].Name()+".", partsOf(fields[position].Type())
		}
		bits, _ := new(big.Int).SetString(form[2], 16)
		if bits.BitLen() > len(fields) {
			return nil, errBitmap
		}
		for n := range bits.BitLen() {
			if bits.Bit(n) == 1 {
				names = append(names, prefix+fields[n].Name())
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// partsOf finds a compound field's parts. Its record is nullable, and is spelt out only where
// the schema first uses it.
func partsOf(schema avro.Schema) []*avro.Field {
	switch schema := schema.(type) {
	case *avro.RecordSchema:
		return schema.Fields()
	case *avro.RefSchema:
		return partsOf(schema.Schema())
	case *avro.UnionSchema:
		for _, choice := range schema.Types() {
			if parts := partsOf(choice); parts != nil {
				return parts
			}
		}
	}
	return nil
}
