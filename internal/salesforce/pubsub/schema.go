package pubsub

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hamba/avro/v2"
	"google.golang.org/grpc"

	"github.com/kaitsu/kaitsu/internal/salesforce/eventbusv1"
	"github.com/kaitsu/kaitsu/internal/wait"
)

// Salesforce answers "unavailable" both in an outage and for a schema that it will never have,
// so a schema is asked for a few times and no more.
const (
	schemaAttempts  = 4
	schemaFirstWait = 200 * time.Millisecond
)

// decode reads each event by its own schema, since an edit to the object can land mid-batch.
func (c *Client) decode(ctx context.Context, api eventbusv1.PubSubClient, delivered []*eventbusv1.ConsumerEvent) []Event {
	events := make([]Event, len(delivered))
	missing := map[string]error{}
	for i, d := range delivered {
		id := d.GetEvent().GetSchemaId()
		if missing[id] != nil {
			events[i].Err = missing[id]
			continue
		}
		schema, err := c.schema(ctx, api, id)
		if err != nil {
			missing[id], events[i].Err = err, err
			continue
		}
		if events[i], err = decodeEvent(schema, d.GetEvent().GetPayload()); err != nil {
			events[i].Err = err
		}
	}
	return events
}

func (c *Client) schema(ctx context.Context, api eventbusv1.PubSubClient, id string) (*avro.RecordSchema, error) {
	c.mu.Lock()
	schema := c.schemas[id]
	c.mu.Unlock()
	if schema != nil {
		return schema, nil
	}

	text, err := c.fetchSchema(ctx, api, id)
	if err != nil {
		return nil, err
	}
	if schema, err = parseSchema(text); err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.schemas[id] = schema
	return schema, nil
}

func (c *Client) fetchSchema(ctx context.Context, api eventbusv1.PubSubClient, id string) (string, error) {
	var info *eventbusv1.SchemaInfo
	for attempt, pause := 1, schemaFirstWait; ; attempt, pause = attempt+1, 2*pause {
		err := c.call(ctx, "read schema", func(ctx context.Context, trailer grpc.CallOption) (err error) {
			info, err = api.GetSchema(ctx, &eventbusv1.SchemaRequest{SchemaId: id}, trailer)
			return err
		})
		if err == nil || attempt == schemaAttempts {
			return info.GetSchemaJson(), err
		}
		if wait.For(ctx, pause) != nil {
			return "", err
		}
	}
}

func parseSchema(text string) (*avro.RecordSchema, error) {
	// Every version of an event has the same name, so the library's shared cache would mix them up.
	parsed, err := avro.ParseWithCache(text, "", &avro.SchemaCache{})
	if err != nil {
		return nil, fmt.Errorf("parsing the event's schema: %w", err)
	}
	schema, ok := parsed.(*avro.RecordSchema)
	if !ok {
		return nil, errors.New("the event's schema is not a record")
	}
	return schema, nil
}
