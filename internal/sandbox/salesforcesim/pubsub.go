package salesforcesim

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"regexp"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/hamba/avro/v2"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/kaitsu/kaitsu/internal/salesforce/eventbusv1"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const defaultSlowness = 2 * time.Second

var topicShape = regexp.MustCompile(`^/(event|data)/\w+$`)

// ServePubSub serves the Pub/Sub API over TLS. It returns nil once the org is closed.
func (o *Org) ServePubSub(listener net.Listener, certificate tls.Certificate) error {
	server := grpc.NewServer(grpc.Creds(credentials.NewServerTLSFromCert(&certificate)))
	eventbusv1.RegisterPubSubServer(server, pubSub{org: o})

	o.mu.Lock()
	o.servers = append(o.servers, server)
	if o.closed {
		server.Stop()
	}
	o.mu.Unlock()

	if err := server.Serve(listener); !errors.Is(err, grpc.ErrServerStopped) {
		return err
	}
	return nil
}

type pubSub struct {
	eventbusv1.UnimplementedPubSubServer
	org *Org
}

// rpcError ends a call the Salesforce way: the cause is in the error-code trailer.
func rpcError(ctx context.Context, code codes.Code, cause, message string) error {
	// This fails only when the call is over already.
	_ = grpc.SetTrailer(ctx, metadata.Pairs("error-code", "sfdc.platform.eventbus.grpc."+cause, "rpc-id", uuid.NewString()))
	return status.Error(code, message)
}

func unauthenticated(ctx context.Context) error {
	return rpcError(ctx, codes.Unauthenticated, "service.auth.error", "An authentication exception occurred.")
}

func header(ctx context.Context, name string) string {
	return strings.Join(metadata.ValueFromIncomingContext(ctx, name), ",")
}

// admit logs a call, lets a fault strike it, and checks its session.
func (p pubSub) admit(ctx context.Context, op, subject string) error {
	call := sim.Call{System: sim.PubSub, Op: op, Subject: subject, CorrelationID: header(ctx, "x-client-trace-id")}
	fault := p.org.board.Arrive(call)
	if fault.Mode == sim.Slow {
		select {
		case <-time.After(fault.Delay(defaultSlowness)):
		case <-ctx.Done():
			return status.FromContextError(ctx.Err()).Err()
		}
	}
	if err := p.strike(ctx, fault.Mode); err != nil {
		return err
	}

	token, tenant := header(ctx, "accesstoken"), header(ctx, "tenantid")
	if token == "" || tenant == "" || header(ctx, "instanceurl") == "" {
		return rpcError(ctx, codes.Unauthenticated, "service.auth.headers.invalid", "An auth header is missing.")
	}
	if id, _ := longID(tenant); id != OrgID || !p.org.hasSession(token) {
		return unauthenticated(ctx)
	}
	if p.org.cfg.JWTAccessTokens {
		return unauthenticated(ctx)
	}
	return nil
}

// strike gives the error with which a fault ends a call, or nil for a fault that does not.
func (p pubSub) strike(ctx context.Context, mode sim.Mode) error {
	switch mode {
	case sim.Down:
		return rpcError(ctx, codes.Unavailable, "service.unavailable", "The service is unavailable.")
	case sim.Refuse:
		return rpcError(ctx, codes.PermissionDenied, "topic.meta.permission", "The user may not read this topic.")
	case sim.RateLimit:
		return rpcError(ctx, codes.ResourceExhausted, "subscription.limit.exceeded", "The delivery allocation is spent.")
	case sim.ExpireToken:
		if err := p.org.endSessions(); err != nil {
			return status.Error(codes.Internal, err.Error())
		}
		return unauthenticated(ctx)
	default:
		return nil
	}
}

// checkTopic needs the org's lock.
func (p pubSub) checkTopic(ctx context.Context, name string) error {
	switch {
	case !topicShape.MatchString(name):
		return rpcError(ctx, codes.PermissionDenied, "topic.meta.permission", "The topic's metadata cannot be read.")
	case !p.org.bus.has(name):
		return rpcError(ctx, codes.NotFound, "topic.not.found", "No such topic exists.")
	}
	return nil
}

// GetTopic implements the RPC.
func (p pubSub) GetTopic(ctx context.Context, req *eventbusv1.TopicRequest) (*eventbusv1.TopicInfo, error) {
	name := req.GetTopicName()
	if err := p.admit(ctx, "topic", name); err != nil {
		return nil, err
	}
	p.org.mu.Lock()
	defer p.org.mu.Unlock()
	if err := p.checkTopic(ctx, name); err != nil {
		return nil, err
	}
	info := &eventbusv1.TopicInfo{TopicName: name, TenantGuid: OrgID, CanSubscribe: true, RpcId: uuid.NewString()}
	if tp := p.org.bus.topics[name]; tp != nil {
		info.SchemaId, info.CanPublish = tp.schemaID, tp.table.isEvent()
	}
	return info, nil
}

// GetSchema implements the RPC.
func (p pubSub) GetSchema(ctx context.Context, req *eventbusv1.SchemaRequest) (*eventbusv1.SchemaInfo, error) {
	p.org.mu.Lock()
	schema, known := p.org.bus.schemas[req.GetSchemaId()]
	p.org.mu.Unlock()
	if err := p.admit(ctx, "schema", schema.Topic); err != nil {
		return nil, err
	}
	if !known {
		return nil, rpcError(ctx, codes.Unavailable, "schema.api.unavailable", "The schema cannot be fetched.")
	}
	return &eventbusv1.SchemaInfo{SchemaId: schema.ID, SchemaJson: schema.JSON, RpcId: uuid.NewString()}, nil
}

// Publish implements the RPC. Each event succeeds or fails alone.
func (p pubSub) Publish(ctx context.Context, req *eventbusv1.PublishRequest) (*eventbusv1.PublishResponse, error) {
	if err := p.admit(ctx, "publish", req.GetTopicName()); err != nil {
		return nil, err
	}
	p.org.mu.Lock()
	defer p.org.mu.Unlock()
	if err := p.checkTopic(ctx, req.GetTopicName()); err != nil {
		return nil, err
	}
	if req.GetTopicName() != TopicProvision {
		return nil, p.strike(ctx, sim.Refuse)
	}

	tp := p.org.bus.topics[TopicProvision]
	reply := &eventbusv1.PublishResponse{SchemaId: tp.schemaID, RpcId: uuid.NewString()}
	for _, sent := range req.GetEvents() {
		result := &eventbusv1.PublishResult{CorrelationKey: cmp.Or(sent.GetId(), uuid.NewString())}
		if err := p.org.publish(tp, sent, result.GetCorrelationKey()); err != nil {
			result.Error = &eventbusv1.Error{Code: eventbusv1.ErrorCode_PUBLISH, Msg: err.Error()}
		} else {
			result.ReplayId = replayID(p.org.bus.head)
		}
		reply.Results = append(reply.Results, result)
	}
	return reply, nil
}

func (o *Org) publish(tp *topic, sent *eventbusv1.ProducerEvent, id string) error {
	stored := o.bus.schemas[sent.GetSchemaId()]
	if stored.Topic != tp.name {
		return errors.New("the schema is not one of this topic's")
	}
	schema, err := avro.ParseWithCache(stored.JSON, "", &avro.SchemaCache{})
	if err != nil {
		return err
	}
	// A Reader, unlike Unmarshal, reports a payload that ends too soon.
	var values map[string]any
	reader := avro.NewReader(nil, 0).Reset(sent.GetPayload())
	if reader.ReadVal(schema, &values); reader.Error != nil {
		return reader.Error
	}
	e := o.newEvent(tp, time.Now(), sent.GetPayload(), row(values).text("OrderId__c"))
	e.ID, e.SchemaID = id, stored.ID
	return o.record(entry{Events: o.dispatch([]event{e})})
}
