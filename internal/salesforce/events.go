package salesforce

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce/pubsub"
)

// Topic is a stream of events.
type Topic string

// The topics that Kaitsu follows.
const (
	TopicProvisionRequests Topic = "/event/" + objectRequest
	TopicOrders            Topic = "/data/OrderChangeEvent"
	TopicOrderItems        Topic = "/data/OrderItemChangeEvent"
	TopicProducts          Topic = "/data/Product2ChangeEvent"
)

// Topics lists the topics that Kaitsu follows.
func Topics() []Topic {
	return []Topic{TopicProvisionRequests, TopicOrders, TopicOrderItems, TopicProducts}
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
	// Changed means that the records must be read to learn their state.
	Changed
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
	switch change := raw.Change; {
	case raw.Err != nil:
	case topic == TopicProvisionRequests:
		event.Meaning = Requested
		event.RecordIDs = []string{strings.TrimSpace(raw.Text(m.fields[requestOrderID]))}
		event.CorrelationID = raw.Text(m.fields[requestCorrelation])
	case change != nil && !change.Sweeping():
		event.Meaning, event.RecordIDs = Changed, change.RecordIDs
		if topic == TopicOrders {
			event.Meaning = m.orderChange(raw)
		}
		if topic == TopicOrderItems {
			event.Meaning, event.OrderID = m.itemChange(raw), raw.Text("OrderId")
		}
	}
	return event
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
