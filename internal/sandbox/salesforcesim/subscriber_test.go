package salesforcesim_test

import (
	"context"
	"net"
	"strings"
	"time"

	"github.com/hamba/avro/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/kaitsu/kaitsu/internal/salesforce/eventbusv1"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// connection is a bare Pub/Sub client.
type connection struct {
	eventbusv1.PubSubClient
	org *org
}

func (o *org) connect() connection {
	o.t.Helper()
	certificate, caFile, err := sim.Certificate(o.t.TempDir())
	require.NoError(o.t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(o.t, err)
	served := make(chan error, 1)
	go func() { served <- o.ServePubSub(listener, certificate) }()

	trust, err := credentials.NewClientTLSFromFile(caFile, "")
	require.NoError(o.t, err)
	conn, err := grpc.NewClient(listener.Addr().String(), grpc.WithTransportCredentials(trust))
	require.NoError(o.t, err)
	o.t.Cleanup(func() {
		assert.NoError(o.t, conn.Close())
		assert.NoError(o.t, o.Close())
		assert.NoError(o.t, <-served)
	})
	return connection{eventbusv1.NewPubSubClient(conn), o}
}

func (c connection) context() context.Context {
	ctx, cancel := context.WithTimeout(c.org.t.Context(), time.Minute)
	c.org.t.Cleanup(cancel)
	return metadata.AppendToOutgoingContext(ctx, "accesstoken", c.org.token, "instanceurl", c.org.url, "tenantid", salesforcesim.OrgID)
}

func (c connection) schema(id string) *avro.RecordSchema {
	c.org.t.Helper()
	info, err := c.GetSchema(c.context(), &eventbusv1.SchemaRequest{SchemaId: id})
	require.NoError(c.org.t, err)
	schema, err := avro.ParseWithCache(info.GetSchemaJson(), "", &avro.SchemaCache{})
	require.NoError(c.org.t, err)
	return schema.(*avro.RecordSchema)
}

type subscriber struct {
	connection
	stream eventbusv1.PubSub_SubscribeClient
	unread []*eventbusv1.ConsumerEvent
}

// subscribe reads a topic from after a replay id, or from its start.
func (c connection) subscribe(topic string, after []byte) *subscriber {
	preset := eventbusv1.ReplayPreset_EARLIEST
	if after != nil {
		preset = eventbusv1.ReplayPreset_CUSTOM
	}
	return c.fetch(&eventbusv1.FetchRequest{TopicName: topic, ReplayPreset: preset, ReplayId: after, NumRequested: 100})
}

func (c connection) fetch(first *eventbusv1.FetchRequest) *subscriber {
	c.org.t.Helper()
	stream, err := c.Subscribe(c.context())
	require.NoError(c.org.t, err)
	require.NoError(c.org.t, stream.Send(first))
	return &subscriber{connection: c, stream: stream}
}

func (s *subscriber) response() *eventbusv1.FetchResponse {
	s.org.t.Helper()
	res, err := s.stream.Recv()
	require.NoError(s.org.t, err)
	require.NotEmpty(s.org.t, res.GetLatestReplayId())
	return res
}

// expectIdle takes a keep-alive as proof that no event was waiting.
func (s *subscriber) expectIdle() {
	s.org.t.Helper()
	assert.Empty(s.org.t, s.unread)
	assert.Empty(s.org.t, s.response().GetEvents())
}

// end waits for the stream's error, and gives its status and cause.
func (s *subscriber) end() string {
	for {
		if _, err := s.stream.Recv(); err != nil {
			cause := strings.Join(s.stream.Trailer().Get("error-code"), "")
			return status.Code(err).String() + " " + strings.TrimPrefix(cause, "sfdc.platform.eventbus.grpc.")
		}
	}
}

type received struct {
	*eventbusv1.ConsumerEvent
	schema *avro.RecordSchema
	fields map[string]any
}

func (r received) header() map[string]any { return r.fields["ChangeEventHeader"].(map[string]any) }

func (s *subscriber) nextRaw() *eventbusv1.ConsumerEvent {
	s.org.t.Helper()
	for len(s.unread) == 0 {
		s.unread = s.response().GetEvents()
	}
	event := s.unread[0]
	s.unread = s.unread[1:]
	return event
}

func (s *subscriber) next() received {
	s.org.t.Helper()
	r := received{ConsumerEvent: s.nextRaw()}
	r.schema = s.schema(r.GetEvent().GetSchemaId())
	require.NoError(s.org.t, avro.Unmarshal(r.schema, r.GetEvent().GetPayload(), &r.fields))
	return r
}
