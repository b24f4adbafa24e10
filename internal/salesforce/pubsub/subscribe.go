package pubsub

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/salesforce/eventbusv1"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	opSubscribe = "subscribe"
	// maxCredit is the most events that Salesforce lets a subscriber ask for.
	maxCredit = 100
	// objectionTime is how long a new stream must go unrefused to count as open. Salesforce
	// confirms nothing, and its first keep-alive can be minutes away.
	objectionTime = time.Second
)

// Subscription says what to follow, from where, and who is told.
type Subscription struct {
	Topic string
	// After is the replay id to resume after; with none, only new events come.
	After []byte
	// Up is called when a stream is open, before its first batch. resumed is false if the
	// stream has only new events, so that earlier ones may have been missed.
	Up func(resumed bool)
	// Handle gets each batch in turn. An error ends the subscription.
	Handle func(context.Context, Batch) error
}

// Batch is one delivery. With no events, it is a keep-alive.
type Batch struct {
	Events []Event
	// ResumeAfter is the replay id to store once the events are dealt with, or empty to keep the last.
	ResumeAfter []byte
}

// Subscribe follows a topic until the stream, Handle or ctx ends it, and says why.
// It renews an expired session once; reconnecting after anything else is up to the caller.
func (c *Client) Subscribe(ctx context.Context, sub Subscription) error {
	conn, err := c.dial()
	if err != nil {
		return err
	}
	defer conn.Close()

	s := &subscriber{Client: c, Subscription: sub, api: eventbusv1.NewPubSubClient(conn)}
	return c.withSession(ctx, s.follow)
}

type subscriber struct {
	*Client
	Subscription
	api    eventbusv1.PubSubClient
	opened bool
}

func (s *subscriber) open() {
	if !s.opened {
		s.opened = true
		s.Up(len(s.After) > 0)
	}
}

type delivery struct {
	response *eventbusv1.FetchResponse
	err      error
}

func (s *subscriber) follow(ctx context.Context) error {
	s.opened = false
	streamCtx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	stream, err := s.api.Subscribe(streamCtx)
	if err != nil {
		return failure(opSubscribe, err, nil)
	}
	request := &eventbusv1.FetchRequest{TopicName: s.Topic, NumRequested: maxCredit}
	if len(s.After) > 0 {
		request.ReplayPreset, request.ReplayId = eventbusv1.ReplayPreset_CUSTOM, s.After
	}
	for {
		// A send that fails has ended the stream, and the next receive says why.
		if request.GetNumRequested() > 0 {
			_ = stream.Send(request)
		}
		response, err := s.receive(stream)
		if err != nil {
			return err
		}
		batch := Batch{Events: s.decode(ctx, s.api, response.GetEvents()), ResumeAfter: resumeAfter(response)}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.Handle(ctx, batch); err != nil {
			return err
		}
		if len(batch.ResumeAfter) > 0 {
			s.After = batch.ResumeAfter
		}
		// Credit returns only for what was handled, so a slow handler is never flooded.
		request = &eventbusv1.FetchRequest{TopicName: s.Topic, NumRequested: int32(min(len(batch.Events), maxCredit))}
	}
}

// receive waits for the next response. Time spent on handling the last one does not count as silence.
func (s *subscriber) receive(stream eventbusv1.PubSub_SubscribeClient) (*eventbusv1.FetchResponse, error) {
	next := make(chan delivery, 1)
	go func() {
		response, err := stream.Recv()
		next <- delivery{response, err}
	}()
	unrefused, silence := time.After(objectionTime), time.After(s.cfg.Silence)
	for {
		select {
		case <-unrefused:
			s.open()
		case <-silence:
			return nil, broken("silent")
		case got := <-next:
			if errors.Is(got.err, io.EOF) {
				return nil, broken("closed")
			}
			if got.err != nil {
				return nil, failure(opSubscribe, got.err, stream.Trailer())
			}
			s.open()
			return got.response, nil
		}
	}
}

func broken(code string) *upstream.Error {
	return &upstream.Error{System: upstream.Salesforce, Op: opSubscribe, Kind: upstream.Unavailable, Code: code}
}

// resumeAfter picks the replay id after which nothing can be missed. Events can share an id, so
// when credit ran out, more events with the last id may be waiting, and the one before it is taken.
func resumeAfter(response *eventbusv1.FetchResponse) []byte {
	events := response.GetEvents()
	if len(events) == 0 {
		return response.GetLatestReplayId()
	}
	last := events[len(events)-1].GetReplayId()
	if response.GetPendingNumRequested() > 0 {
		return last
	}
	for _, event := range slices.Backward(events) {
		if !bytes.Equal(event.GetReplayId(), last) {
			return event.GetReplayId()
		}
	}
	return nil
}
