package outage

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// TestMain runs the tests on one processor. Go 1.26's race detector crashes if two threads fire
// timers of one synctest clock at once: https://github.com/golang/go/issues/78156.
func TestMain(m *testing.M) {
	runtime.GOMAXPROCS(1)
	m.Run()
}

var addOrderDown = &upstream.Error{System: upstream.WHMCS, Op: "AddOrder", Kind: upstream.Unavailable}

// crowd is work that has failed on AddOrder. Its tests run on synctest's clock, so a Sleep takes no time.
type crowd struct {
	*Queues
	gone atomic.Int64
}

func newCrowd(t *testing.T, size int, rest time.Duration) *crowd {
	t.Helper()
	c := &crowd{Queues: NewQueues()}
	c.CallEnded(upstream.WHMCS, "AddOrder", 0, addOrderDown)
	for range size {
		go func() {
			c.Wait(t.Context(), addOrderDown, rest)
			c.gone.Add(1)
		}()
	}
	synctest.Wait()
	return c
}

func (c *crowd) goneSoFar() int {
	synctest.Wait()
	return int(c.gone.Load())
}

func TestOnlyProbesGoWhileTheVendorIsDown(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(t, 200, 0)
		time.Sleep(time.Minute)
		assert.Equal(t, 12, c.goneSoFar())
	})
}

func TestEachAnswerLetsOneGoOnceTheCallWorks(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(t, 200, 0)
		c.CallEnded(upstream.WHMCS, "GetPayMethods", 0, nil)
		assert.Zero(t, c.goneSoFar(), "AddOrder is still failing")

		c.CallEnded(upstream.WHMCS, "AddOrder", 0, nil)
		c.CallEnded(upstream.WHMCS, "GetPayMethods", 0, nil)
		c.CallEnded(upstream.WHMCS, "AcceptOrder", 0, &upstream.Error{Kind: upstream.Refused})
		assert.Equal(t, 3, c.goneSoFar())

		c.CallEnded(upstream.Salesforce, "query", 0, nil)
		assert.Equal(t, 3, c.goneSoFar(), "another vendor answered")

		c.CallEnded(upstream.WHMCS, "AddOrder", crowdedAfter, nil)
		assert.Equal(t, 3, c.goneSoFar(), "the call cap is full")

		c.CallEnded(upstream.WHMCS, "AddOrder", 0, addOrderDown)
		c.CallEnded(upstream.WHMCS, "GetPayMethods", 0, nil)
		assert.Equal(t, 3, c.goneSoFar(), "AddOrder is failing again")
	})
}

func TestACallThatFailsForOneOrderIsNotRepeatedAtEveryAnswer(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(t, 1, time.Minute)
		time.Sleep(59 * time.Second)
		c.CallEnded(upstream.WHMCS, "AddOrder", 0, nil)
		assert.Zero(t, c.goneSoFar())

		time.Sleep(time.Second + probeGap)
		assert.Equal(t, 1, c.goneSoFar())
	})
}

func TestFullQueuesTakeNoMore(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		c := newCrowd(t, maxWaiting, 0)
		assert.False(t, c.Wait(t.Context(), addOrderDown, 0))

		c.CallEnded(upstream.WHMCS, "AddOrder", 0, nil)
		synctest.Wait()
		ended, end := context.WithCancel(t.Context())
		end()
		assert.True(t, c.Wait(ended, addOrderDown, time.Hour), "a place is free again")
	})
}
