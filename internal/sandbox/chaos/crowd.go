package chaos

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
)

const (
	customersAtOnce = 60
	// signupsAtOnce keeps the start of a run from being a test of password hashing.
	signupsAtOnce = 12
)

// crowd is a run's customers.
type crowd struct {
	done atomic.Int64
	// neighbourID is the Account that staff move Orders to by mistake. Its customer orders nothing.
	neighbourID string
	orders      *orderBook

	mu        sync.Mutex
	customers []audit.Customer
	// complaints are what did not end as a customer had a right to expect.
	complaints []string
	// changes counts what people did, by name.
	changes map[string]int
}

// travel returns when every customer is done or has given up.
func (c *crowd) travel(ctx context.Context, plans []itinerary, saboteur *saboteur) error {
	timeout := saboteur.options.Timeout
	working, stop := context.WithTimeoutCause(ctx, timeout, fmt.Errorf("the run was stopped after %s", timeout))
	defer stop()
	neighbour, err := NewPatron(working, saboteur.Driver)
	if err != nil {
		return err
	}
	c.neighbourID = neighbour.ID
	c.leave(neighbour, neighbour.Join(working))

	sabotage := make(chan error, 1)
	go func() {
		err := saboteur.deal(working)
		if err != nil {
			stop()
		}
		sabotage <- err
	}()

	door := semaphore.NewWeighted(signupsAtOnce)
	var group errgroup.Group
	group.SetLimit(customersAtOnce)
	for _, plan := range plans {
		group.Go(func() error {
			patron, err := NewPatron(working, saboteur.Driver)
			if err == nil {
				err = (&traveller{Patron: patron, crowd: c, dice: plan.dice, door: door, turns: saboteur.turns, upgraded: saboteur.upgraded}).follow(working, plan)
			}
			c.leave(patron, err)
			c.done.Add(1)
			return nil
		})
	}
	err = group.Wait()
	stop()
	return errors.Join(err, <-sabotage, ctx.Err())
}

// leave hands a customer's receipts, and any complaint, in for the audit.
func (c *crowd) leave(patron *Patron, complaint error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if patron.ClientID != 0 {
		c.customers = append(c.customers, patron.Customer)
	}
	if complaint != nil {
		c.complaints = append(c.complaints, fmt.Sprintf("%s: %v", patron.CustomerNumber, complaint))
	}
}

func (c *crowd) count(change string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.changes[change]++
}
