package salesforcesim

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// The topics.
const (
	TopicProvision   = "/event/" + provisionEvent
	TopicStaffChange = "/event/" + staffChangeEvent
	TopicOrder       = "/data/OrderChangeEvent"
	TopicOrderItem   = "/data/OrderItemChangeEvent"
	TopicProduct     = "/data/Product2ChangeEvent"
	// topicAllChanges merges the three /data topics.
	topicAllChanges = "/data/ChangeEvents"
)

const (
	retention = 72 * time.Hour
	// firstPosition and positionStep keep replay ids from looking like a count that a subscriber could do sums with.
	firstPosition = 1000
	positionStep  = 3
)

// event is one message on the bus.
type event struct {
	Topic    string    `json:"topic"`
	Position uint64    `json:"position"`
	ID       string    `json:"id"`
	SchemaID string    `json:"schemaId"`
	Payload  []byte    `json:"payload"`
	At       time.Time `json:"at"`
	Subject  string    `json:"subject"`
}

func (e event) call() sim.Call { return sim.Call{System: sim.PubSub, Op: "event", Subject: e.Subject} }

// bus is the event log that all topics share. The org's lock guards it.
type bus struct {
	events []event
	// head is the newest position, and horizon the newest that has passed out of retention.
	head, horizon uint64
	// grown is closed, and replaced, when events arrive.
	grown chan struct{}

	topics  map[string]*topic
	schemas map[string]storedSchema
}

func newBus() *bus {
	return &bus{
		head: firstPosition, horizon: firstPosition, grown: make(chan struct{}),
		topics: map[string]*topic{}, schemas: map[string]storedSchema{},
	}
}

func (b *bus) add(events []event) {
	if len(events) == 0 {
		return
	}
	b.events, b.head = append(b.events, events...), events[len(events)-1].Position
	for len(b.events) > 0 && time.Since(b.events[0].At) > retention {
		b.events, b.horizon = b.events[1:], b.events[0].Position
	}
	close(b.grown)
	b.grown = make(chan struct{})
}

// after gives up to limit of a topic's events past a position, and the position that it read up to.
func (b *bus) after(topic string, position uint64, limit int) ([]event, uint64) {
	start, _ := slices.BinarySearchFunc(b.events, position+1, func(e event, p uint64) int { return cmp.Compare(e.Position, p) })
	var found []event
	for _, e := range b.events[start:] {
		if len(found) == limit {
			break
		}
		if e.Topic == topic || (topic == topicAllChanges && strings.HasPrefix(e.Topic, "/data/")) {
			found = append(found, e)
		}
		position = e.Position
	}
	return found, position
}

func (b *bus) has(topic string) bool {
	return b.topics[topic] != nil || (topic == topicAllChanges && b.topics[TopicOrder] != nil)
}

// dispatch gives new events their places on the bus. Loss and duplication strike here, at publishing,
// so a lost event stays lost however it is replayed, and a duplicate has a replay id of its own.
func (o *Org) dispatch(events []event) []event {
	var placed []event
	position := o.bus.head
	place := func(e event) {
		position += positionStep
		e.Position = position
		placed = append(placed, e)
	}
	for _, e := range events {
		if o.board.Quirk(e.call(), sim.Drop) {
			continue
		}
		place(e)
		if o.board.Quirk(e.call(), sim.Duplicate) {
			place(e)
		}
	}
	return placed
}

// replayID has ten bytes, as real ones do; some clients send back only the first eight.
func replayID(position uint64) []byte {
	return append(binary.BigEndian.AppendUint64(nil, position), 0, 0)
}

// positionOf reads a replay id that is well formed and still within retention.
func (b *bus) positionOf(id []byte) (uint64, bool) {
	if len(id) != 8 && len(id) != 10 {
		return 0, false
	}
	position := binary.BigEndian.Uint64(id)
	return position, b.horizon <= position && position <= b.head
}
