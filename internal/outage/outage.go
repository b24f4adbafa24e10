// Package outage lets work that cannot reach a vendor wait for its return together.
//
// Work whose call has failed joins a queue for that call. Every few seconds the first in the queue tries
// again, as a probe. Once the call works, each answer from the vendor lets one more go, so the queue
// drains as fast as the vendor and its call cap allow.
//
// Each process has its own queues, so one whose network is broken holds up no other.
package outage

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const (
	probeGap = 5 * time.Second
	// maxWaiting leaves half of a worker's 1,000 activity slots for work that needs other vendors.
	maxWaiting = 500
	// crowdedAfter is the wait under the call cap at which an answer lets nobody go. More work
	// would only lengthen that wait, until calls failed at upstream.MaxAdmitWait.
	crowdedAfter = time.Second
)

// Queues holds the work that waits for vendors.
type Queues struct {
	places *semaphore.Weighted

	mu     sync.Mutex
	byCall map[call]*queue
}

// call is one operation of one vendor. WHMCS may answer every read and still fail every AddOrder.
type call struct {
	system upstream.System
	op     string
}

// queue relies on Go to serve those who wait on a channel in the order in which they came.
type queue struct {
	probes  *time.Ticker
	turns   chan struct{}
	failing bool
}

// NewQueues returns empty queues.
func NewQueues() *Queues {
	return &Queues{places: semaphore.NewWeighted(maxWaiting), byCall: map[call]*queue{}}
}

// Wait sits out rest, and then queues until it is worth repeating the failed call, or until ctx ends.
// It returns false at once if the queues are full.
func (q *Queues) Wait(ctx context.Context, cause *upstream.Error, rest time.Duration) (waited bool) {
	if !q.places.TryAcquire(1) {
		return false
	}
	defer q.places.Release(1)
	q.mu.Lock()
	joined := q.queueFor(call{cause.System, cause.Op})
	q.mu.Unlock()

	if wait.For(ctx, rest) != nil {
		return true
	}
	select {
	case <-joined.probes.C:
	case <-joined.turns:
	case <-ctx.Done():
	}
	return true
}

func (q *Queues) queueFor(c call) *queue {
	if q.byCall[c] == nil {
		q.byCall[c] = &queue{probes: time.NewTicker(probeGap), turns: make(chan struct{})}
	}
	return q.byCall[c]
}

// CallEnded must be told of every vendor call, and of how long it had waited under the call cap.
func (q *Queues) CallEnded(system upstream.System, op string, capWait time.Duration, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	answered := err == nil || upstream.KindOf(err) == upstream.Refused
	q.queueFor(call{system, op}).failing = !answered
	if answered && capWait < crowdedAfter {
		q.letOneGo(system)
	}
}

func (q *Queues) letOneGo(system upstream.System) {
	for awaited, waiting := range q.byCall {
		if awaited.system != system || waiting.failing {
			continue
		}
		select {
		case waiting.turns <- struct{}{}:
			return
		default:
		}
	}
}
