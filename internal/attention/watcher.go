package attention

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/wait"
	"github.com/kaitsu/kaitsu/starter"
)

const (
	lookEvery   = 5 * time.Second
	lookTimeout = 25 * time.Second
	// leaseTerm is short, because nobody is told anything while a killed replica holds the lease.
	leaseTerm  = 12 * time.Second
	renewEvery = 3 * time.Second
	leaseName  = "attention"
)

// Deps is what a Watcher works with.
type Deps struct {
	List       List
	Sightings  *Sightings
	Starter    *starter.Starter
	Salesforce *salesforce.Client
	Mailer     *mail.Mailer
	// WebhookURL is empty if there is none.
	WebhookURL        string
	ReconcileInterval time.Duration
	Logger            *slog.Logger
}

// Watcher keeps the list true, and pushes it. Every kaitsu serve runs one, whatever its roles.
// Each stores its own process's sightings, and the one that holds a lease does the rest.
type Watcher struct {
	deps   Deps
	pusher pusher
	holder string

	startedAt    time.Time
	casesTriedAt time.Time
}

// NewWatcher returns a Watcher that does nothing until Run.
func NewWatcher(deps Deps) *Watcher {
	w := &Watcher{deps: deps, holder: uuid.NewString(), startedAt: time.Now()}
	w.pusher = pusher{store: deps.List.Store, lastResort: caseChannel(deps.Salesforce, deps.Mailer.Sender())}
	if deps.Mailer.HasOperators() {
		w.pusher.channels = append(w.pusher.channels, mailChannel(deps.Mailer))
	}
	if deps.WebhookURL != "" {
		w.pusher.channels = append(w.pusher.channels, webhookChannel(deps.WebhookURL))
	}
	return w
}

// Run watches until ctx ends.
func (w *Watcher) Run(ctx context.Context) error {
	defer w.release(ctx)
	for wait.For(ctx, lookEvery) == nil {
		err := w.look(ctx)
		if ctx.Err() != nil {
			break
		}
		if err != nil {
			w.deps.Logger.WarnContext(ctx, "the attention list was not wholly checked and pushed", "error", err)
		}
	}
	return nil
}

func (w *Watcher) look(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, lookTimeout)
	defer cancel()
	store := w.deps.List.Store
	if err := store.ClearExpiredConcerns(ctx); err != nil {
		return err
	}
	if err := w.deps.Sightings.store(ctx, store); err != nil {
		return err
	}
	leads, err := store.AcquireLease(ctx, leaseName, w.holder, leaseTerm)
	if err != nil {
		return err
	}
	if !leads {
		return nil
	}
	var renewing sync.WaitGroup
	defer renewing.Wait()
	ctx, endLook := context.WithCancel(ctx)
	defer endLook()
	renewing.Go(func() {
		w.holdLease(ctx)
		// Two replicas must not push at once.
		endLook()
	})

	// A probe that fails must not keep the rest of the list from being pushed.
	probeErr := w.probe(ctx)
	items, err := w.deps.List.Items(ctx)
	if err != nil {
		return errors.Join(probeErr, err)
	}
	return errors.Join(probeErr, w.pusher.push(ctx, items))
}

// holdLease renews the lease until ctx ends, or until it cannot.
func (w *Watcher) holdLease(ctx context.Context) {
	for wait.For(ctx, renewEvery) == nil {
		leads, err := w.deps.List.Store.AcquireLease(ctx, leaseName, w.holder, leaseTerm)
		if err != nil {
			return
		}
		if !leads {
			return
		}
	}
}

// release lets another replica take over now, and not when the lease runs out.
func (w *Watcher) release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), probeTimeout)
	defer cancel()
	if err := w.deps.List.Store.ReleaseLease(ctx, leaseName, w.holder); err != nil {
		w.deps.Logger.WarnContext(ctx, "cannot release the attention list's lease", "error", err)
	}
}
