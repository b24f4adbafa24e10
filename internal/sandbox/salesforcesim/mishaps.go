package salesforcesim

import (
	"fmt"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// The methods here cause what a subscriber must survive and no REST call can bring about.

// EmitGap announces that records changed without saying how, as Salesforce does after a change it could not capture.
func (o *Org) EmitGap(topicName string, recordIDs ...string) error {
	return o.emitChange(topicName, "GAP_UPDATE", recordIDs)
}

// EmitOverflow announces a transaction too big to report. The event names no real record.
func (o *Org) EmitOverflow(topicName string) error {
	return o.emitChange(topicName, "GAP_OVERFLOW", []string{"000000000000000AAA"})
}

func (o *Org) emitChange(topicName, changeType string, recordIDs []string) error {
	return o.withTopic(topicName, func(tp *topic) error {
		if tp.table.isEvent() {
			return fmt.Errorf("%s carries no change events", topicName)
		}
		gap := capture{topic: tp, changeType: changeType, recordIDs: recordIDs}
		return o.record(entry{Events: o.dispatch(o.encodeCaptures(time.Now(), gap))})
	})
}

// EmitUndecodable publishes an event whose payload does not fit its schema.
func (o *Org) EmitUndecodable(topicName string) error {
	return o.withTopic(topicName, func(tp *topic) error {
		// Whether the schema begins with a number or a length, this one overflows.
		garbage := slices.Repeat([]byte{0xFF}, 16)
		return o.record(entry{Events: o.dispatch([]event{o.newEvent(tp, time.Now(), garbage)})})
	})
}

// ChangeSchema gives a topic's later events a new schema, in which every field has moved one place.
// Earlier events keep theirs. The change lasts until the org is closed.
func (o *Org) ChangeSchema(topicName string) error {
	return o.withTopic(topicName, func(tp *topic) error {
		added := newColumn(text(fmt.Sprintf("Added_%d__c", len(tp.columns)), 80), "", nil)
		tp.columns = slices.Insert(tp.columns, 0, added)
		return o.publishSchema(tp)
	})
}

// FailNextGetSchema makes one GetSchema call fail as unavailable.
func (o *Org) FailNextGetSchema() error {
	return o.board.Add(sim.Fault{System: sim.PubSub, Op: "schema", Mode: sim.Down, Count: 1})
}

func (o *Org) withTopic(name string, work func(*topic) error) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	tp := o.bus.topics[name]
	if tp == nil {
		return fmt.Errorf("the simulated org has no topic %s", name)
	}
	return work(tp)
}
