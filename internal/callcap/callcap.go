// Package callcap keeps the calls that all processes together make to a vendor under a cap.
package callcap

import (
	"context"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	window = time.Second
	// A process draws a tenth of the cap at a time, so most calls cost no database write.
	drawsPerWindow = 10
)

// Caps admits calls. The processes share one counter a vendor, which starts again each second.
type Caps struct {
	store   *db.Store
	vendors map[upstream.System]*allowance
}

// allowance is what this process has drawn and not yet spent.
type allowance struct {
	perSecond int
	// turn is held by the caller at the head of the queue.
	turn  chan struct{}
	left  int
	until time.Time
}

// New returns Caps for the given calls a second. A vendor with 0 has no cap.
func New(store *db.Store, perSecond map[upstream.System]uint) *Caps {
	c := &Caps{store: store, vendors: map[upstream.System]*allowance{}}
	for system, limit := range perSecond {
		if limit > 0 {
			c.vendors[system] = &allowance{perSecond: int(limit), turn: make(chan struct{}, 1)}
		}
	}
	return c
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

	for a.left == 0 || !time.Now().Before(a.until) {
		draw := max(a.perSecond/drawsPerWindow, 1)
		tally, err := c.store.Count(ctx, "calls/"+string(system), draw, window)
		if err != nil {
			return err
		}
		a.left, a.until = min(max(a.perSecond-(tally.Count-draw), 0), draw), tally.ExpiresAt
		if a.left > 0 {
			break
		}
		select {
		case <-time.After(time.Until(a.until)):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	a.left--
	return nil
}
