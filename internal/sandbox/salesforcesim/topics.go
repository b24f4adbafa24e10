package salesforcesim

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"slices"
	"time"

	"github.com/google/uuid"
)

// topic is a stream of one object's events, and the layout that they have now.
type topic struct {
	name  string
	table *table
	// columns are the payload's fields in order, after the fixed ones that lead it.
	columns  []*column
	schemaID string
}

// storedSchema is kept for good, since old events name it.
type storedSchema struct {
	ID    string `json:"id"`
	Topic string `json:"topic"`
	JSON  string `json:"json"`
}

func (o *Org) openTopics() error {
	objects := map[string]string{TopicProvision: provisionEvent}
	if !o.cfg.ReleasedPackage {
		objects[TopicStaffChange] = staffChangeEvent
	}
	if !o.cfg.NoChangeEvents {
		objects[TopicOrder], objects[TopicOrderItem], objects[TopicProduct] = "Order", "OrderItem", "Product2"
	}
	for name, object := range objects {
		tp := &topic{name: name, table: o.table(object)}
		var standard, custom []*column
		for _, c := range tp.table.columns {
			switch {
			case c.Custom():
				custom = append(custom, c)
			case tp.table.isEvent(), c.Compound != "", slices.Contains([]string{"Id", "IsDeleted", "SystemModstamp"}, c.key):
			default:
				standard = append(standard, c)
			}
		}
		tp.columns = slices.Concat(standard, custom)
		o.bus.topics[name] = tp
		if err := o.publishSchema(tp); err != nil {
			return err
		}
	}
	return nil
}

// publishSchema makes the topic's columns the schema of its events from now on.
func (o *Org) publishSchema(tp *topic) error {
	encoded, err := json.Marshal(tp.avroSchema())
	if err != nil {
		return err
	}
	sum := sha256.Sum256(encoded)
	tp.schemaID = base64.RawURLEncoding.EncodeToString(sum[:16])
	if _, known := o.bus.schemas[tp.schemaID]; known {
		return nil
	}
	return o.record(entry{Schema: &storedSchema{ID: tp.schemaID, Topic: tp.name, JSON: string(encoded)}})
}

func (o *Org) newEvent(tp *topic, at time.Time, payload []byte, recordIDs ...string) event {
	return event{
		Topic: tp.name, ID: uuid.NewString(), SchemaID: tp.schemaID, Payload: payload, At: at,
		Subject: o.eventSubject(tp.name, recordIDs...),
	}
}
