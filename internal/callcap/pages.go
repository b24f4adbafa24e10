package callcap

import (
	"context"
	"errors"
	"sync"
)

// ErrOwnCalls means that a call ran out of time behind many others of the same customer.
var ErrOwnCalls = errors.New("the customer has too many calls waiting")

// manyCalls is more than any page makes at once.
const manyCalls = 10

type pageKey struct{}

// ForPage marks calls as those that somebody is waiting for in a browser. Any other counts as fulfilment.
// customerID is empty if the caller is not known, or is not to be limited.
func ForPage(ctx context.Context, customerID string) context.Context {
	return context.WithValue(ctx, pageKey{}, customerID)
}

// customerQueues let each customer have one call at a time in a vendor's queue. So a customer
// with 150 calls waiting delays the next customer by one call, and not by 150.
type customerQueues struct {
	mu     sync.Mutex
	queues map[string]*customerQueue
}

type customerQueue struct {
	turn    turn
	waiting int
}

// inTurn runs admit once the customer's earlier calls have been admitted.
func (c *customerQueues) inTurn(ctx context.Context, customerID string, admit func() error) error {
	queue, ahead := c.join(customerID)
	defer c.leave(customerID)
	err := queue.turn.take(ctx, admit)
	if errors.Is(err, context.DeadlineExceeded) && ahead >= manyCalls {
		return ErrOwnCalls
	}
	return err
}

func (c *customerQueues) join(customerID string) (queue *customerQueue, ahead int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.queues[customerID] == nil {
		c.queues[customerID] = &customerQueue{turn: newTurn()}
	}
	queue = c.queues[customerID]
	queue.waiting++
	return queue, queue.waiting - 1
}

func (c *customerQueues) leave(customerID string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	queue := c.queues[customerID]
	queue.waiting--
	if queue.waiting == 0 {
		delete(c.queues, customerID)
	}
}
