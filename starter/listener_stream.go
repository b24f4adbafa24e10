package starter

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const (
	listenerFirstWait = 200 * time.Millisecond
	listenerMaxWait   = 15 * time.Second
	// reconcileGather lets topics that open together share one reconcile.
	reconcileGather = 250 * time.Millisecond
)

func replayCursor(topic salesforce.Topic) string { return "replay" + string(topic) }

// follow keeps one topic open until ctx ends.
func (l *Listener) follow(ctx context.Context, topic salesforce.Topic) {
	var failingSince time.Time
	for pause := listenerFirstWait; ; pause = min(2*pause, listenerMaxWait) {
		began := time.Now()
		heard, err := l.subscribe(ctx, topic)
		if ctx.Err() != nil {
			return
		}
		// Working streams end now and then.
		// Only one that delivered nothing, not even a keep-alive, is a failure to subscribe.
		if heard || time.Since(began) > topicConcernLasts {
			failingSince = time.Time{}
		}
		if heard {
			pause = listenerFirstWait
		} else {
			failingSince = cmp.Or(failingSince, time.Now())
			l.setProblem(string(topic), err)
			l.raiseUnsubscribed(ctx, topic, failingSince, err)
		}
		l.logger.WarnContext(ctx, "subscription ended", "topic", topic, "error", err, "retryIn", pause)
		if wait.For(ctx, pause) != nil {
			return
		}
	}
}

// topicConcernLasts outlasts the gap between two tries, so the concern expires only once the topic stays open.
const topicConcernLasts = 2*listenerMaxWait + 10*time.Second

// raiseUnsubscribed lists a topic once it has failed for longer than the longest gap between tries.
func (l *Listener) raiseUnsubscribed(ctx context.Context, topic salesforce.Topic, failingSince time.Time, cause error) {
	if time.Since(failingSince) < listenerMaxWait {
		return
	}
	err := l.store.RaiseConcern(ctx, db.Concern{
		Key: "topic" + string(topic), Cause: ordering.CauseTopicNotSubscribed, Since: failingSince,
		Detail: fmt.Sprintf("%s cannot be subscribed to: %v", topic, cause), Remedy: salesforce.TopicRemedy(topic, cause),
		ExpiresAt: new(time.Now().Add(topicConcernLasts)),
	})
	if err != nil {
		l.logger.WarnContext(ctx, "cannot put a topic on the attention list", "topic", topic, "error", err)
	}
}

// subscribe reads one stream to its end, and reports whether anything came, keep-alives included.
func (l *Listener) subscribe(ctx context.Context, topic salesforce.Topic) (heard bool, err error) {
	cursor := replayCursor(topic)
	after, err := l.store.Cursor(ctx, cursor)
	if err != nil {
		return false, err
	}
	err = l.sf.Subscribe(ctx, salesforce.Subscription{
		Topic: topic,
		After: after,
		// Catching up before the stream is open would leave a moment that neither covers.
		Up: func(resumed bool) {
			if !resumed {
				l.catchUp(ctx, topic)
			}
			l.setProblem(string(topic), nil)
		},
		Handle: func(ctx context.Context, events []salesforce.Event, resumeAfter []byte) error {
			heard = true
			if err := l.handle(ctx, topic, events); err != nil {
				return err
			}
			if len(resumeAfter) == 0 || bytes.Equal(resumeAfter, after) {
				return nil
			}
			after = resumeAfter
			return l.retryUntilDone(ctx, "store a replay id", func() error { return l.store.SetCursor(ctx, cursor, after) })
		},
	})
	if errors.Is(err, salesforce.ErrReplayRefused) {
		err = errors.Join(err, l.store.SetCursor(ctx, cursor, nil))
	}
	return heard, err
}

// catchUp makes up for events of a topic that were missed or could not be read.
func (l *Listener) catchUp(ctx context.Context, topic salesforce.Topic) {
	if topic != salesforce.TopicProducts {
		l.requestReconcile()
	}
	if topic == salesforce.TopicProducts || topic == salesforce.TopicStaffChanges {
		_ = l.clearCatalog(ctx) // It gives up only when ctx ends.
	}
}

func (l *Listener) requestReconcile() {
	select {
	case l.reconcileRequests <- struct{}{}:
	default:
	}
}

// runRequestedReconciles runs beside the streams, so that none waits for it. If the process dies
// first, the Schedule's next run does the same work.
func (l *Listener) runRequestedReconciles(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-l.reconcileRequests:
		}
		if wait.For(ctx, reconcileGather) != nil {
			return
		}
		select {
		case <-l.reconcileRequests:
		default:
		}
		if l.retryUntilDone(ctx, "reconcile", func() error { return l.fulfillment.triggerReconcile(ctx) }) != nil {
			return
		}
	}
}

// retryUntilDone repeats a step until it works or ctx ends. Holding a batch costs nothing, where
// subscribing again would spend the org's daily deliveries on the same events.
func (l *Listener) retryUntilDone(ctx context.Context, step string, do func() error) error {
	for pause := listenerFirstWait; ; pause = min(2*pause, listenerMaxWait) {
		err := do()
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			return err
		}
		l.logger.WarnContext(ctx, "the listener will try again", "step", step, "error", err, "retryIn", pause)
		if wait.For(ctx, pause) != nil {
			return err
		}
	}
}
