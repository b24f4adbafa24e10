package storefront

import (
	"context"
	"sync"
	"time"
)

const (
	// patience is how long a caller that could have the last good copy waits for a new one.
	patience = 2 * time.Second
	// retryPause spares Salesforce a call for every request while it is down.
	retryPause = 2 * time.Second
)

// cached holds one value read from Salesforce. Simultaneous misses share a load, and the last
// good copy is served while loads fail or hang.
type cached[T any] struct {
	ttl  time.Duration
	load func(context.Context) (T, error)

	mu         sync.Mutex
	value      T
	held       bool
	freshUntil time.Time
	// loading is the load that a miss joins. clear lets go of it, since it may have read the old data.
	loading *load[T]
}

type load[T any] struct {
	startedAt time.Time
	done      chan struct{}
	value     T
	err       error
}

func (c *cached[T]) get(ctx context.Context) (T, error) {
	c.mu.Lock()
	last, held := c.value, c.held
	if held && time.Now().Before(c.freshUntil) {
		c.mu.Unlock()
		return last, nil
	}
	if c.loading == nil {
		c.loading = &load[T]{startedAt: time.Now(), done: make(chan struct{})}
		// The load is everyone's, so it outlives the caller that began it. The client's timeout bounds it.
		go c.run(context.WithoutCancel(ctx), c.loading)
	}
	loading := c.loading
	c.mu.Unlock()

	if held {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, loading.startedAt.Add(patience))
		defer cancel()
	}
	value, err := loading.wait(ctx)
	if err != nil && held {
		return last, nil
	}
	return value, err
}

func (l *load[T]) wait(ctx context.Context) (value T, err error) {
	select {
	case <-l.done:
		return l.value, l.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}

func (c *cached[T]) run(ctx context.Context, l *load[T]) {
	defer close(l.done)
	l.value, l.err = c.load(ctx)

	c.mu.Lock()
	defer c.mu.Unlock()
	if l.err == nil && (c.loading == l || !c.held) {
		c.value, c.held = l.value, true
	}
	if c.loading != l {
		return
	}
	c.loading, c.freshUntil = nil, time.Now().Add(c.ttl)
	if l.err != nil {
		c.freshUntil = time.Now().Add(min(retryPause, c.ttl))
	}
}

// clear makes the next get load again. The copy is kept in case that fails.
func (c *cached[T]) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.loading, c.freshUntil = nil, time.Time{}
}
