package salesforcesim

import (
	"context"
	"time"

	"github.com/google/uuid"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kaitsu/kaitsu/internal/salesforce/eventbusv1"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	maxCredit = 100
	// creditPatience is how long a subscriber with no credit left has to ask for more.
	creditPatience = time.Minute
)

// subscription is one Subscribe stream.
type subscription struct {
	pubSub
	stream eventbusv1.PubSub_SubscribeServer
	topic  string
	rpcID  string
	// position is how far along the bus the stream has got, and credit how many more events it has asked for.
	position uint64
	credit   int32
}

// Subscribe implements the RPC.
func (p pubSub) Subscribe(stream eventbusv1.PubSub_SubscribeServer) error {
	ctx := stream.Context()
	first, err := stream.Recv()
	if err != nil {
		return err
	}
	s := &subscription{pubSub: p, stream: stream, topic: first.GetTopicName(), rpcID: uuid.NewString()}
	// The start is fixed before the call is logged, so whoever sees it in the log can publish and be heard.
	p.org.mu.Lock()
	s.position = p.org.bus.head
	p.org.mu.Unlock()

	if err := p.admit(ctx, "subscribe", s.topic); err != nil {
		return err
	}
	if p.org.cfg.EventsSpent {
		return p.strike(ctx, sim.RateLimit)
	}
	if err := s.seek(ctx, first); err != nil {
		return err
	}
	if err := s.grant(ctx, first); err != nil {
		return err
	}
	return s.run(ctx)
}

func (s *subscription) call() sim.Call {
	return sim.Call{System: sim.PubSub, Op: "subscribe", Subject: s.topic}
}

func (s *subscription) seek(ctx context.Context, first *eventbusv1.FetchRequest) error {
	s.org.mu.Lock()
	defer s.org.mu.Unlock()
	if err := s.checkTopic(ctx, s.topic); err != nil {
		return err
	}
	switch first.GetReplayPreset() {
	case eventbusv1.ReplayPreset_LATEST:
	case eventbusv1.ReplayPreset_EARLIEST:
		s.position = s.org.bus.horizon
	case eventbusv1.ReplayPreset_CUSTOM:
		if len(first.GetReplayId()) == 0 {
			return rpcError(ctx, codes.InvalidArgument, "subscription.fetch.replayid.validation.failed", "A replay id is required.")
		}
		position, valid := s.org.bus.positionOf(first.GetReplayId())
		if !valid || s.org.board.Quirk(s.call(), sim.ExpireReplay) {
			return rpcError(ctx, codes.InvalidArgument, "subscription.fetch.replayid.corrupted", "The replay id is invalid.")
		}
		s.position = position
	}
	return nil
}

// grant adds a request's credit.
func (s *subscription) grant(ctx context.Context, req *eventbusv1.FetchRequest) error {
	switch {
	case req.GetTopicName() != "" && req.GetTopicName() != s.topic:
		return rpcError(ctx, codes.InvalidArgument, "subscription.fetch.topic.mismatch", "A stream has one topic.")
	case req.GetNumRequested() <= 0:
		return rpcError(ctx, codes.InvalidArgument, "subscription.fetch.requested.events.invalid", "Request at least one event.")
	}
	s.credit = min(s.credit+min(req.GetNumRequested(), maxCredit), maxCredit)
	return nil
}

func (s *subscription) run(ctx context.Context) error {
	requests := s.receive(ctx)
	idle := time.NewTimer(s.org.cfg.KeepAlive)
	defer idle.Stop()
	for {
		s.org.mu.Lock()
		events, position := s.org.bus.after(s.topic, s.position, int(s.credit))
		grown := s.org.bus.grown
		s.org.mu.Unlock()
		s.position = position

		var err error
		if len(events) > 0 {
			err = s.send(ctx, events)
		} else {
			select {
			case <-grown:
				continue
			case req := <-requests:
				err = s.grant(ctx, req)
			case <-idle.C:
				if s.credit == 0 {
					return nil
				}
				err = s.send(ctx, nil)
			case <-ctx.Done():
				err = status.FromContextError(ctx.Err()).Err()
			}
		}
		if err != nil {
			return err
		}
		if s.credit == 0 {
			idle.Reset(creditPatience)
		} else {
			idle.Reset(s.org.cfg.KeepAlive)
		}
	}
}

// receive passes on the subscriber's later requests. One that stops sending still gets what it has asked for.
func (s *subscription) receive(ctx context.Context) <-chan *eventbusv1.FetchRequest {
	requests := make(chan *eventbusv1.FetchRequest)
	go func() {
		for {
			req, err := s.stream.Recv()
			if err != nil {
				return
			}
			select {
			case requests <- req:
			case <-ctx.Done():
				return
			}
		}
	}()
	return requests
}

// send delivers events, or a keep-alive if there are none.
func (s *subscription) send(ctx context.Context, events []event) error {
	if err := s.suffer(ctx, s.call()); err != nil {
		return err
	}
	reply := &eventbusv1.FetchResponse{RpcId: s.rpcID, LatestReplayId: replayID(s.position)}
	for _, e := range events {
		if err := s.suffer(ctx, e.call()); err != nil {
			return err
		}
		s.org.board.Log(e.call())
		s.credit--
		reply.LatestReplayId = replayID(e.Position)
		reply.Events = append(reply.Events, &eventbusv1.ConsumerEvent{
			ReplayId: replayID(e.Position),
			Event:    &eventbusv1.ProducerEvent{Id: e.ID, SchemaId: e.SchemaID, Payload: e.Payload},
		})
	}
	reply.PendingNumRequested = s.credit
	return s.stream.Send(reply)
}

// suffer lets faults strike a stream that is already open. One that goes silent never speaks again.
func (s *subscription) suffer(ctx context.Context, call sim.Call) error {
	for _, mode := range []sim.Mode{sim.Down, sim.Refuse, sim.RateLimit, sim.ExpireToken} {
		if s.org.board.Quirk(call, mode) {
			return s.strike(ctx, mode)
		}
	}
	if s.org.board.Quirk(call, sim.Silent) {
		<-ctx.Done()
		return status.FromContextError(ctx.Err()).Err()
	}
	return nil
}
