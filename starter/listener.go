package starter

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/telemetry"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const (
	listenerLease = "salesforce-listener"
	// renewalsPerTerm lets the leader miss one renewal and keep the lease.
	renewalsPerTerm = 3
	releaseTimeout  = 2 * time.Second
)

var errNotListeningYet = errors.New("not listening yet")

// fulfillment is the part of Starter that events lead to.
type fulfillment interface {
	prompt(ctx context.Context, orderID string, trigger ordering.Trigger) error
	refresh(ctx context.Context, orderIDs []string) error
	triggerReconcile(ctx context.Context) error
}

// Listener turns Salesforce's events into signals. Every replica may run one: Salesforce counts
// deliveries for each subscriber, so only the holder of a lease subscribes, and the rest stand by.
type Listener struct {
	fulfillment fulfillment
	sf          *salesforce.Client
	store       *db.Store
	tel         *telemetry.Telemetry
	logger      *slog.Logger
	holder      string

	// reconcileRequests holds one value while a reconcile is wanted, however many have asked.
	reconcileRequests chan struct{}
	// refreshing makes an item's event wait for a refresh that may be about to store its Order.
	refreshing sync.Mutex

	mu sync.Mutex
	// problems says what is wrong with the lease, and with each topic.
	problems map[string]error
}

// NewListener returns a Listener that does nothing until Run.
func NewListener(s *Starter, sf *salesforce.Client, store *db.Store, tel *telemetry.Telemetry, logger *slog.Logger) *Listener {
	return newListener(s, sf, store, tel, logger)
}

func newListener(f fulfillment, sf *salesforce.Client, store *db.Store, tel *telemetry.Telemetry, logger *slog.Logger) *Listener {
	return &Listener{
		fulfillment: f, sf: sf, store: store, tel: tel, logger: logger,
		holder:            uuid.NewString(),
		reconcileRequests: make(chan struct{}, 1),
		problems:          map[string]error{listenerLease: errNotListeningYet},
	}
}

// Run listens, or stands by, until ctx ends. It outlasts every outage, which Healthy reports.
func (l *Listener) Run(ctx context.Context) error {
	defer l.release(ctx)
	term := l.sf.ListenerLease()
	for {
		expiry := time.Now().Add(term)
		held, err := l.acquire(ctx, expiry)
		if held {
			l.lead(ctx, expiry)
		} else {
			l.setProblem(listenerLease, err)
		}
		if wait.For(ctx, term/renewalsPerTerm) != nil {
			return nil
		}
	}
}

// Healthy returns nil for a standby and for a leader whose topics are all open, and otherwise what is wrong.
func (l *Listener) Healthy() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	var problems []error
	for _, subject := range slices.Sorted(maps.Keys(l.problems)) {
		if err := l.problems[subject]; err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", subject, err))
		}
	}
	return errors.Join(problems...)
}

// setProblem records what is wrong with the lease or a topic, or with nil that nothing is.
func (l *Listener) setProblem(subject string, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.problems[subject] = err
	if subject != listenerLease {
		l.tel.Listening(l.hasEveryTopicOpen())
	}
}

// hasEveryTopicOpen needs l.mu held.
func (l *Listener) hasEveryTopicOpen() bool {
	for subject, err := range l.problems {
		if subject == listenerLease {
			continue
		}
		if err != nil {
			return false
		}
	}
	return true
}

// lead follows every topic for as long as the lease lasts. Each has a goroutine of its own,
// so that a refresh which waits for Salesforce never delays a request to provision.
func (l *Listener) lead(ctx context.Context, expiry time.Time) {
	l.logger.InfoContext(ctx, "listening to Salesforce")
	defer l.tel.Listening(false)

	leading, stopLeading := context.WithCancel(ctx)
	var work sync.WaitGroup
	work.Go(func() { l.runRequestedReconciles(leading) })
	for _, topic := range l.sf.Topics() {
		l.setProblem(string(topic), errNotListeningYet)
		work.Go(func() {
			l.follow(leading, topic)
			l.setProblem(string(topic), nil)
		})
	}
	l.setProblem(listenerLease, nil)

	l.setProblem(listenerLease, l.keepLease(ctx, expiry))
	stopLeading()
	work.Wait()
	l.logger.InfoContext(ctx, "no longer listening to Salesforce")
}

// keepLease returns when ctx ends, when another replica has the lease, or, with the database's
// error, when the lease would run out before it could be renewed.
func (l *Listener) keepLease(ctx context.Context, expiry time.Time) error {
	term := l.sf.ListenerLease()
	for wait.For(ctx, term/renewalsPerTerm) == nil {
		renewed := time.Now().Add(term)
		held, err := l.acquire(ctx, expiry)
		switch {
		case held:
			expiry = renewed
		case err == nil: // Another replica has it.
			return nil
		case time.Until(expiry) < term/renewalsPerTerm:
			return err
		}
	}
	return nil
}

func (l *Listener) acquire(ctx context.Context, deadline time.Time) (bool, error) {
	attempt, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	held, err := l.store.AcquireLease(attempt, listenerLease, l.holder, l.sf.ListenerLease())
	if err == nil {
		return held, nil
	}
	if ctx.Err() == nil {
		l.logger.WarnContext(ctx, "cannot take the listener's lease", "error", err)
	}
	return false, err
}

// release lets a standby take over now, and not when the lease runs out.
func (l *Listener) release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), releaseTimeout)
	defer cancel()
	if err := l.store.ReleaseLease(ctx, listenerLease, l.holder); err != nil {
		l.logger.WarnContext(ctx, "cannot release the listener's lease", "error", err)
	}
}
