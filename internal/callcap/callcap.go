// Package callcap keeps the calls that all processes together make to a vendor under a cap.
package callcap

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/wait"
)

// A cap is split into shares, each a counter in the database. The process that takes a share spends it
// at once, and the share then rests for a second. So the cap holds in any second, wherever that starts.
const (
	maxShares   = 10
	spendWithin = 100 * time.Millisecond
	rest        = time.Second
)

// Caps admits calls.
type Caps struct {
	store   *db.Store
	vendors map[upstream.System]*allowance
}

// allowance is what this process has taken of one vendor's cap, and not yet spent.
type allowance struct {
	// turn is held by the caller at the head of the queue.
	turn   chan struct{}
	shares []*share
	left   int
	until  time.Time
}

type share struct {
	counter string
	calls   int
	// freeAt is as last seen: another process may have taken the share since.
	freeAt time.Time
}

// New returns Caps for the given calls a second. A vendor with 0 has no cap.
func New(store *db.Store, perSecond map[upstream.System]uint) *Caps {
	c := &Caps{store: store, vendors: map[upstream.System]*allowance{}}
	for system, limit := range perSecond {
		if limit > 0 {
			c.vendors[system] = &allowance{turn: make(chan struct{}, 1), shares: split(system, int(limit))}
		}
	}
	return c
}

func split(system upstream.System, calls int) (shares []*share) {
	for n := min(calls, maxShares); n > 0; n-- {
		shares = append(shares, &share{counter: fmt.Sprintf("calls/%s/%d", system, n), calls: calls / n})
		calls -= calls / n
	}
	return shares
}

// Admit waits, first come first served, until a call to the vendor fits under its cap.
func (c *Caps) Admit(ctx context.Context, system upstream.System) error {
	a := c.vendors[system]
	if a == nil {
		return nil
	}
	select {
	case a.turn <- struct{}{}:
		defer func() { <-a.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}

	if a.left == 0 || time.Now().After(a.until) {
		if err := c.takeShare(ctx, a); err != nil {
			return err
		}
	}
	a.left--
	return nil
}

func (c *Caps) takeShare(ctx context.Context, a *allowance) error {
	for {
		next := slices.MinFunc(a.shares, func(x, y *share) int { return x.freeAt.Compare(y.freeAt) })
		if err := wait.For(ctx, time.Until(next.freeAt)); err != nil {
			return err
		}
		tally, err := c.store.AddToCounter(ctx, next.counter, 1, spendWithin+rest)
		if err != nil {
			return err
		}
		if next.freeAt = tally.ExpiresAt; tally.Count == 1 {
			a.left, a.until = next.calls, tally.ExpiresAt.Add(-rest)
			return nil
		}
	}
}
