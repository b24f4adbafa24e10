package db

import (
	"context"
	"strings"
	"sync"

	"github.com/google/uuid"
	"gorm.io/gorm"
)

// Topic names something that processes may want to hear has changed.
type Topic string

// CatalogTopic is announced when a product changes in Salesforce.
const CatalogTopic Topic = "catalog"

// OrderTopic is announced when an order's view changes.
func OrderTopic(id string) Topic { return Topic("order/" + id) }

// RequestTopic is announced when a request finishes or is withdrawn.
func RequestTopic(id string) Topic { return Topic("request/" + id) }

// EligibilityTopic is announced when an Account's view of the catalog is out of date.
func EligibilityTopic(accountID string) Topic { return Topic("eligibility/" + accountID) }

// Announce tells a topic's subscribers, in every process, to look again.
func (s *Store) Announce(ctx context.Context, topic Topic) error {
	return s.announcing(ctx, func(_ *gorm.DB, announce func(Topic)) error {
		announce(topic)
		return nil
	})
}

// Subscribe returns a channel that is ready after each announcement of topic, and a way to stop.
// Announcements that the reader has not taken yet merge, so a slow reader holds up nobody. The
// channel is also made ready when some may have been missed. Subscribe first, then read the state.
func (s *Store) Subscribe(topic Topic) (<-chan struct{}, func()) {
	changed := make(chan struct{}, 1)
	return changed, s.OnNotice(topic, func() {
		select {
		case changed <- struct{}{}:
		default:
		}
	})
}

// OnNotice is Subscribe with a function, which must be quick and must not call the Store.
// In the announcing process it has run by the time the announcement returns.
func (s *Store) OnNotice(topic Topic, do func()) (stop func()) {
	b := s.board
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.subscribers[topic] == nil {
		b.subscribers[topic] = map[*func()]struct{}{}
	}
	b.subscribers[topic][&do] = struct{}{}

	return func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		delete(b.subscribers[topic], &do)
		if len(b.subscribers[topic]) == 0 {
			delete(b.subscribers, topic)
		}
	}
}

// announcing runs a transaction whose announcements go out if, and when, it commits.
func (s *Store) announcing(ctx context.Context, do func(tx *gorm.DB, announce func(Topic)) error) error {
	var topics []Topic
	err := s.with(ctx).Transaction(func(tx *gorm.DB) error {
		if err := do(tx, func(topic Topic) { topics = append(topics, topic) }); err != nil {
			return err
		}
		for _, topic := range topics {
			if err := s.relay(tx, s.board.origin+" "+string(topic)); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, topic := range topics {
		s.board.wake(topic)
	}
	return nil
}

// noticeBoard holds this process's subscribers.
type noticeBoard struct {
	// origin marks this process's own announcements, which it has already delivered.
	origin string
	close  func()

	mu          sync.Mutex
	subscribers map[Topic]map[*func()]struct{}
}

func newNoticeBoard() *noticeBoard {
	return &noticeBoard{origin: uuid.NewString(), subscribers: map[Topic]map[*func()]struct{}{}}
}

func (b *noticeBoard) receive(payload string) {
	if origin, topic, _ := strings.Cut(payload, " "); origin != b.origin {
		b.wake(Topic(topic))
	}
}

func (b *noticeBoard) wake(topic Topic) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for do := range b.subscribers[topic] {
		(*do)()
	}
}

func (b *noticeBoard) wakeAll() {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, subscribers := range b.subscribers {
		for do := range subscribers {
			(*do)()
		}
	}
}
