package salesforce

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce/pubsub"
)

// Topic is a stream of events.
type Topic string

// The topics that Kaitsu follows.
const (
	TopicProvisionRequests Topic = "/event/" + objectRequest
	TopicStaffChanges      Topic = "/event/" + objectStaffChange
	TopicOrders            Topic = "/data/OrderChangeEvent"
	TopicOrderItems        Topic = "/data/OrderItemChangeEvent"
	TopicProducts          Topic = "/data/Product2ChangeEvent"
)

// Topics lists the topics that Kaitsu follows in the default mode.
func Topics() []Topic {
	return []Topic{TopicProvisionRequests, TopicOrders, TopicOrderItems, TopicProducts}
}

// Topics lists the topics to follow under SF_EVENTS_MODE.
func (c *Client) Topics() []Topic {
	if c.cfg.EventsMode == ModePlatform {
		return []Topic{TopicProvisionRequests, TopicStaffChanges}
	}
	return Topics()
}

// ErrReplayRefused means that a replay id is corrupt, or older than the events that Salesforce keeps.
var ErrReplayRefused = pubsub.ErrReplayRefused

// Meaning is what an event says happened. It is judged from the event's values: who made a change
// proves nothing, since staff tools can share Kaitsu's user, and Composite may not stamp its origin.
type Meaning int

const (
	// Unknown means that any record may have changed: an overflow, a wildcard, an undecodable event.
	Unknown Meaning = iota
	// Immaterial is Kaitsu's own checkout or write-back, or a change to fields that it does not read.
	Immaterial
	// Requested is a platform event that asks for an Order to be provisioned.
	Requested
	// Approved means that the Orders' Status became Approved or Reactivate.
	Approved
	// Added means that the OrderItems are new, whether from checkout or from staff.
	Added
	// Changed means that the Orders or OrderItems must be read to learn their state.
	Changed
	// ProductChanged means that the catalog must be read again.
	ProductChanged
)

// Event is a platform event or a change event, in Kaitsu's terms.
type Event struct {
	Meaning Meaning
	// RecordIDs are the records concerned. That of a request is as its publisher typed it.
	RecordIDs []string
	// OrderID is the Order of OrderItems, if the event tells.
	OrderID       string
	CorrelationID string
	// RaisedAt is by Salesforce's clock, and zero if the event could not be decoded.
	RaisedAt time.Time
	// Err says why the event could not be decoded.
	Err error
}

// Subscription says what to follow, from where, and who is told.
type Subscription struct {
	Topic Topic
	// After is the replay id to resume after; with none, only new events come.
	After []byte
	// Up is called when a stream is open. resumed is false if earlier events may have been missed.
	Up func(resumed bool)
	// Handle gets each batch in turn, with the replay id that is safe to resume after once the
	// batch is dealt with. Either may be empty. An error ends the subscription.
	Handle func(ctx context.Context, events []Event, resumeAfter []byte) error
}

// Subscribe follows a topic until the stream, Handle or ctx ends it, and says why.
func (c *Client) Subscribe(ctx context.Context, sub Subscription) error {
	return c.events.Subscribe(ctx, pubsub.Subscription{
		Topic: string(sub.Topic),
		After: sub.After,
		Up:    sub.Up,
		Handle: func(ctx context.Context, batch pubsub.Batch) error {
			events := make([]Event, len(batch.Events))
			for i, event := range batch.Events {
				events[i] = c.mapping.interpret(sub.Topic, event)
			}
			return sub.Handle(ctx, events, batch.ResumeAfter)
		},
	})
}

func (m *mapping) interpret(topic Topic, raw pubsub.Event) Event {
	event := Event{RaisedAt: raw.RaisedAt, Err: raw.Err}
	switch {
	case raw.Err != nil:
		event.Meaning = Unknown
	case topic == TopicProvisionRequests:
		event.Meaning = Requested
		event.RecordIDs = []string{strings.TrimSpace(raw.Text(m.fields[requestOrderID]))}
		event.CorrelationID = raw.Text(m.fields[requestCorrelation])
	case topic == TopicStaffChanges:
		event.Meaning, event.RecordIDs = m.staffChange(raw)
	case raw.Change == nil || raw.Change.Sweeping():
		event.Meaning = Unknown
	case topic == TopicOrders:
		event.Meaning = m.orderChange(raw)
		event.RecordIDs = raw.Change.RecordIDs
	case topic == TopicOrderItems:
		event.Meaning = m.itemChange(raw)
		event.RecordIDs = raw.Change.RecordIDs
		event.OrderID = raw.Text("OrderId")
	case topic == TopicProducts:
		event.Meaning = ProductChanged
		event.RecordIDs = raw.Change.RecordIDs
	}
	return event
}

// staffChange reads an event of the package's Flows. An edit to a line names the line's Order.
func (m *mapping) staffChange(event pubsub.Event) (Meaning, []string) {
	if productID := event.Text(m.fields[changedProductID]); productID != "" {
		return ProductChanged, []string{productID}
	}
	orderID, err := input.SalesforceID(event.Text(m.fields[changedOrderID]))
	if err != nil {
		return Unknown, nil
	}
	return Changed, []string{orderID}
}

func (m *mapping) orderChange(event pubsub.Event) Meaning {
	if event.Change.Type == pubsub.Create && event.Text(m.fields[orderKey]) != "" {
		return Immaterial
	}
	if event.Change.Type != pubsub.Update {
		return Changed
	}
	status := m.fields[orderStatus]
	if touches(event, status) && ordering.Review(m.fromOrg(orderStatus, event.Text(status))).Approved() {
		return Approved
	}
	// Kaitsu writes a WHMCS id only together with the activation status, so one on its own is staff's.
	billedByHand := touches(event, m.names(orderWHMCSID)...) && !touches(event, m.names(orderActivation)...)
	if billedByHand || touches(event, append(m.names(orderTerms...), "AccountId")...) {
		return Changed
	}
	return Immaterial
}

func (m *mapping) itemChange(event pubsub.Event) Meaning {
	if event.Change.Type == pubsub.Create || event.Change.Type == pubsub.GapCreate {
		return Added
	}
	if event.Change.Type == pubsub.Update && !touches(event, slices.Concat(itemColumns, m.names(itemTerms...))...) {
		return Immaterial
	}
	return Changed
}

func touches(event pubsub.Event, names ...string) bool {
	return slices.ContainsFunc(event.Change.Fields, func(changed string) bool {
		return slices.ContainsFunc(names, sameName(changed))
	})
}
