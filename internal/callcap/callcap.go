// Package callcap keeps the calls that all processes together make to a vendor under a cap.
// Part of each cap is kept for pages and part for fulfilment, so that neither can starve the other.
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
	vendors map[upstream.System]*vendorCap
}

// vendorCap is one vendor's cap. Its two allowances draw on the same shares, but for a few that each has to itself.
type vendorCap struct {
	fulfilment *allowance
	pages      *allowance
	background *allowance
	customers  customerQueues
}

// allowance is what this process has taken of some shares, and not yet spent.
type allowance struct {
	turn   turn
	shares []share
	left   int
	until  time.Time
}

type share struct {
	counter string
	calls   int
	// freeAt is as last seen: somebody else may have taken the share since.
	freeAt time.Time
}

// New returns Caps for the given calls a second. A vendor with 0 has no cap.
func New(store *db.Store, perSecond map[upstream.System]uint) *Caps {
	c := &Caps{store: store, vendors: map[upstream.System]*vendorCap{}}
	for system, limit := range perSecond {
		if limit > 0 {
			c.vendors[system] = newVendorCap(system, int(limit))
		}
	}
	return c
}

func newVendorCap(system upstream.System, calls int) *vendorCap {
	shares := split(system, calls)
	kept := keptShares(system, len(shares))
	return &vendorCap{
		fulfilment: &allowance{turn: newTurn(), shares: slices.Clone(shares[kept:])},
		pages:      &allowance{turn: newTurn(), shares: slices.Clone(shares[:len(shares)-kept])},
		background: &allowance{turn: newTurn(), shares: []share{shares[len(shares)/2]}},
		customers:  customerQueues{queues: map[string]*customerQueue{}},
	}
}

// keptShares is how many shares pages have to themselves, and fulfilment too: a fifth. No page sends mail.
func keptShares(system upstream.System, shares int) int {
	if system == upstream.Mail || shares == 1 {
		return 0
	}
	return max(shares/5, 1)
}

func split(system upstream.System, calls int) (shares []share) {
	for n := min(calls, maxShares); n > 0; n-- {
		shares = append(shares, share{counter: fmt.Sprintf("calls/%s/%d", system, n), calls: calls / n})
		calls -= calls / n
	}
	return shares
}

// Admit waits until a call to the vendor fits under its cap. See ForPage for who waits behind whom.
func (c *Caps) Admit(ctx context.Context, system upstream.System) error {
	vendor := c.vendors[system]
	if vendor == nil {
		return nil
	}
	customerID, forPage := ctx.Value(pageKey{}).(string)
	switch {
	case ctx.Value(backgroundKey{}) != nil:
		return c.spend(ctx, vendor.background)
	case !forPage:
		return c.spend(ctx, vendor.fulfilment)
	case customerID == "":
		return c.spend(ctx, vendor.pages)
	default:
		return vendor.customers.inTurn(ctx, customerID, func() error { return c.spend(ctx, vendor.pages) })
	}
}

func (c *Caps) spend(ctx context.Context, a *allowance) error {
	return a.turn.take(ctx, func() error {
		if a.left == 0 || time.Now().After(a.until) {
			if err := c.takeShare(ctx, a); err != nil {
				return err
			}
		}
		a.left--
		return nil
	})
}

func (c *Caps) takeShare(ctx context.Context, a *allowance) error {
	for {
		slices.SortStableFunc(a.shares, func(x, y share) int { return x.freeAt.Compare(y.freeAt) })
		next := &a.shares[0]
		if err := wait.For(ctx, time.Until(next.freeAt)); err != nil {
			return err
		}
		tally, err := c.store.AddToCounter(ctx, next.counter, 1, spendWithin+rest)
		if err != nil {
			return err
		}
		next.freeAt = tally.ExpiresAt
		if tally.Count == 1 {
			a.left = next.calls
			a.until = tally.ExpiresAt.Add(-rest)
			return nil
		}
	}
}

// turn is a lock that serves first come first, and that a caller can give up waiting for.
type turn chan struct{}

func newTurn() turn { return make(turn, 1) }

func (t turn) take(ctx context.Context, do func() error) error {
	select {
	case t <- struct{}{}:
		defer func() { <-t }()
		return do()
	case <-ctx.Done():
		return ctx.Err()
	}
}
