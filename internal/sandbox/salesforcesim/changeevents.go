package salesforcesim

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"time"

	"github.com/google/uuid"
)

// changeTypes is the Avro enum, in order.
var changeTypes = []string{
	"CREATE", "UPDATE", "DELETE", "UNDELETE",
	"GAP_CREATE", "GAP_UPDATE", "GAP_DELETE", "GAP_UNDELETE", "GAP_OVERFLOW", "SNAPSHOT",
}

// capture is a change event before it is encoded.
type capture struct {
	topic      *topic
	changeType string
	recordIDs  []string
	// values holds what the event carries. In an update, that is only what changed, with nil for what was cleared.
	values row
}

// commit is what the change events of one transaction share.
type commit struct {
	key    string
	at     time.Time
	number int64
}

func (t *txn) changeEvents(changes []change) []event {
	var captures []capture
	for _, c := range changes {
		tp := t.org.bus.topics["/data/"+c.table.name+"ChangeEvent"]
		if tp == nil || (c.before == nil && !c.after.live()) {
			continue
		}
		next := tp.capture(c)
		if i := slices.IndexFunc(captures, next.identical); i >= 0 {
			captures[i].recordIDs = append(captures[i].recordIDs, next.recordIDs...)
		} else {
			captures = append(captures, next)
		}
	}
	return t.org.encodeCaptures(t.now, captures...)
}

func (o *Org) encodeCaptures(at time.Time, captures ...capture) []event {
	// Real commit numbers are too big for a float.
	shared := commit{key: uuid.NewString(), at: at, number: at.UnixNano()}
	var events []event
	for i, c := range captures {
		events = append(events, o.newEvent(c.topic, at, c.encode(shared, i+1), c.recordIDs...))
	}
	return events
}

func (tp *topic) capture(c change) capture {
	out := capture{topic: tp, recordIDs: []string{c.after.id()}}
	switch {
	case c.before == nil:
		out.changeType, out.values = "CREATE", c.after
	case !c.after.live():
		out.changeType = "DELETE"
	default:
		out.changeType, out.values = "UPDATE", row{"LastModifiedDate": c.after["LastModifiedDate"]}
		for _, col := range c.table.columns {
			if c.before[col.key] != c.after[col.key] && col.key != "SystemModstamp" {
				out.values[col.key] = c.after[col.key]
			}
		}
	}
	return out
}

func (c capture) identical(other capture) bool {
	return c.topic == other.topic && c.changeType == other.changeType && maps.Equal(c.values, other.values)
}

// bitmaps lists, as Salesforce's hexadecimal bitmaps, the fields of an update whose new value is wanted.
// Bit n is field n of the schema. An address has a bitmap of its own, led by its position, and its own bit stays clear.
func (c capture) bitmaps(wanted func(value any) bool) []string {
	if c.changeType != "UPDATE" {
		return nil
	}
	mark := func(bits *big.Int, position int, key string) {
		if value, changed := c.values[key]; changed && wanted(value) {
			bits.SetBit(bits, position, 1)
		}
	}
	var top big.Int
	var nested []string
	for i, col := range c.topic.columns {
		position := i + 1 // The header is field 0.
		mark(&top, position, col.key)
		if col.Type != TypeAddress {
			continue
		}
		var parts big.Int
		for j, part := range addressParts {
			mark(&parts, j, col.partKey(part))
		}
		if parts.Sign() != 0 {
			nested = append(nested, fmt.Sprintf("%d-0x%X", position, parts.Bytes()))
		}
	}
	if top.Sign() == 0 {
		return nested
	}
	return slices.Insert(nested, 0, fmt.Sprintf("0x%X", top.Bytes()))
}
