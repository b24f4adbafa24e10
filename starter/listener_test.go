package starter

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const requestsTopic = string(salesforce.TopicProvisionRequests)

func numberedOrder(n int) string { return fmt.Sprintf("801%012d", n) }

func TestListenerFirstStartSkipsHistoryAndReconciles(t *testing.T) {
	g := newListenerRig(t)
	g.request(numberedOrder(1))
	g.Fault(sim.Fault{System: sim.Salesforce, Op: "login", Mode: sim.Down})
	r := g.launch()
	g.await("several tries", func() bool { return g.Calls("login", "") >= 3 })
	require.Zero(t, r.reconciles.Load(), "a reconcile before the stream is open would leave a gap")

	g.Board.Clear("")
	g.await("a reconcile", func() bool { return r.reconciles.Load() > 0 && g.Calls("subscribe", requestsTopic) > 0 })
	g.request(numberedOrder(2))
	g.awaitRequest(r, numberedOrder(2))
	assert.Equal(t, []string{numberedOrder(2)}, r.provisionedIDs(ordering.SourcePlatformEvent))
}

func TestListenerWorksThroughEventsQueuedWhileItWasDown(t *testing.T) {
	g := newListenerRig(t)
	g.listenAndStop()
	var queued []string
	for n := range 250 {
		queued = append(queued, numberedOrder(n))
		g.request(queued[n])
	}
	streams := g.Calls("subscribe", requestsTopic)

	r := g.resume()
	g.await("250 signals", func() bool { return len(r.provisioned(ordering.SourcePlatformEvent)) >= len(queued) })
	assert.ElementsMatch(t, queued, r.provisionedIDs(ordering.SourcePlatformEvent))
	assert.Equal(t, streams+1, g.Calls("subscribe", requestsTopic), "credit is topped up on one stream")
	assert.Zero(t, r.reconciles.Load())
}

func TestListenerStoresNoReplayIDUntilTheSignalIsAccepted(t *testing.T) {
	g := newListenerRig(t)
	r := g.listen()
	var refusals atomic.Int32
	r.obstruct(func(context.Context, string) error {
		refusals.Add(1)
		return errors.New("Temporal is down")
	})
	before := g.cursor(salesforce.TopicProvisionRequests)
	g.request(numberedOrder(1))
	g.await("a second try", func() bool { return refusals.Load() >= 2 })
	r.stop()
	require.Equal(t, before, g.cursor(salesforce.TopicProvisionRequests))

	g.awaitRequest(g.resume(), numberedOrder(1))
	g.await("the replay id to move", func() bool { return g.cursor(salesforce.TopicProvisionRequests) != before })
}

func TestListenerSignalsABatchConcurrently(t *testing.T) {
	g := newListenerRig(t)
	g.listenAndStop()
	g.request(numberedOrder(1))
	g.request(numberedOrder(2))
	g.Fault(sim.Fault{System: sim.PubSub, Op: "subscribe", Mode: sim.Down})
	r := g.launch()
	var waiting atomic.Int32
	r.obstruct(func(ctx context.Context, _ string) error {
		waiting.Add(1)
		<-ctx.Done()
		return ctx.Err()
	})
	g.Board.Clear("")
	g.await("both signals at once", func() bool { return waiting.Load() == 2 })
}

func TestListenerSurvivesABrokenStream(t *testing.T) {
	for _, mode := range []sim.Mode{sim.ExpireToken, sim.Silent, sim.Down, sim.RateLimit} {
		t.Run(string(mode), func(t *testing.T) {
			g := newListenerRig(t)
			if mode == sim.Silent {
				g.Config.PubSubSilence = 2 * time.Second
			}
			r := g.listen()
			streams, logins := g.Calls("subscribe", requestsTopic), g.Calls("login", "")

			g.Fault(sim.Fault{System: sim.PubSub, Op: "event", Mode: mode, Count: 1})
			g.request(numberedOrder(1))
			g.awaitRequest(r, numberedOrder(1))
			assert.Greater(t, g.Calls("subscribe", requestsTopic), streams)
			assert.Equal(t, mode == sim.ExpireToken, g.Calls("login", "") == logins+1)
			assert.Zero(t, r.reconciles.Load(), "a resumed stream misses nothing")
		})
	}
}

func TestListenerTriesABadReplayIDOnceAndThenReconciles(t *testing.T) {
	for name, spoil := range map[string]func(*listenerRig){
		"corrupt": func(g *listenerRig) {
			require.NoError(g.t, g.store.SetCursor(g.t.Context(), replayCursor(salesforce.TopicProvisionRequests), []byte("junk")))
		},
		"expired": func(g *listenerRig) {
			g.Fault(sim.Fault{System: sim.PubSub, Mode: sim.ExpireReplay, Match: requestsTopic})
		},
	} {
		t.Run(name, func(t *testing.T) {
			g := newListenerRig(t)
			g.listenAndStop()
			spoil(g)
			streams := g.Calls("subscribe", requestsTopic)

			r := g.launch()
			g.await("a reconcile", func() bool { return r.reconciles.Load() > 0 && g.Calls("subscribe", requestsTopic) >= streams+2 })
			g.request(numberedOrder(1))
			g.awaitRequest(r, numberedOrder(1))
			assert.Equal(t, streams+2, g.Calls("subscribe", requestsTopic))
		})
	}
}

func TestListenerThatCannotSubscribeIsUnhealthy(t *testing.T) {
	g := newListenerRig(t)
	r := g.listen()
	g.Fault(sim.Fault{System: sim.PubSub, Mode: sim.Refuse, Match: requestsTopic})
	g.await("ill health", func() bool { return r.Healthy() != nil })
	assert.ErrorContains(t, r.Healthy(), requestsTopic+": salesforce subscribe: misconfigured (topic.meta.permission)")

	g.Board.Clear("")
	g.await("recovery", func() bool { return r.Healthy() == nil })
}

func TestListenerReadsEachEventByItsOwnSchema(t *testing.T) {
	g := newListenerRig(t)
	first, second := g.storedOrder("1"), g.storedOrder("2")
	g.listenAndStop()
	g.Edit(edit{"Status": "Approved"}, first.ID)
	require.NoError(t, g.ChangeSchema(string(salesforce.TopicOrders)))
	require.NoError(t, g.ChangeSchema(requestsTopic))
	g.Edit(edit{"Status": "Approved"}, second.ID)
	require.NoError(t, g.FailNextGetSchema())

	r := g.resume()
	for _, source := range []ordering.Source{ordering.SourcePlatformEvent, ordering.SourceChangeEvent} {
		g.await("both signals", func() bool { return len(r.provisioned(source)) == 2 })
		assert.ElementsMatch(t, []string{first.ID, second.ID}, r.provisionedIDs(source))
	}
	g.request(numberedOrder(1))
	g.awaitRequest(r, numberedOrder(1))
	assert.Equal(t, 5, g.Calls("schema", ""), "four schemas, each loaded once, and one failure")
}

func TestListenerGetsPastWhatItCannotRead(t *testing.T) {
	g := newListenerRig(t)
	r := g.listen()

	g.Fault(sim.Fault{System: sim.PubSub, Op: "schema", Mode: sim.Down})
	g.awaitReconcile(r, func() error { g.request(numberedOrder(1)); return nil })
	g.Board.Clear("")
	g.awaitReconcile(r, func() error { return g.EmitUndecodable(requestsTopic) })
	g.request("not an id")
	g.request("")

	g.request(numberedOrder(2))
	g.awaitRequest(r, numberedOrder(2))
	assert.Equal(t, []string{numberedOrder(2)}, r.provisionedIDs(ordering.SourcePlatformEvent))
}

func TestOneOfTwoListenersSubscribesAndTheOtherTakesOver(t *testing.T) {
	g := newListenerRig(t)
	// The leader's lease outlasts the test, so only its release can let the standby in.
	g.Config.ListenerLease = time.Hour
	leader := g.listen()
	streams := 2 * len(salesforce.Topics())
	g.await("the leader's streams", func() bool { return g.Calls("subscribe", "") == streams })
	g.Config.ListenerLease = 3 * time.Second
	standby := g.resume()

	g.request(numberedOrder(1))
	g.awaitRequest(leader, numberedOrder(1))
	assert.Equal(t, streams, g.Calls("subscribe", ""))
	assert.Empty(t, standby.provisioned(ordering.SourcePlatformEvent))

	leader.stop()
	g.request(numberedOrder(2))
	g.awaitRequest(standby, numberedOrder(2))
}

func TestListenerTakesOverFromADeadLeaderAndYieldsToANewOne(t *testing.T) {
	g := newListenerRig(t)
	g.listenAndStop()
	g.Config.ListenerLease = 3 * time.Second
	held, err := g.store.AcquireLease(t.Context(), listenerLease, "killed", time.Second)
	require.NoError(t, err)
	require.True(t, held)
	r := g.launch()
	g.request(numberedOrder(1))
	g.awaitRequest(r, numberedOrder(1))

	var signalling atomic.Bool
	r.obstruct(func(ctx context.Context, _ string) error {
		signalling.Store(true)
		defer signalling.Store(false)
		<-ctx.Done()
		return ctx.Err()
	})
	g.request(numberedOrder(2))
	g.await("a signal under way", signalling.Load)
	g.await("a rival to take the lease", func() bool {
		assert.NoError(t, g.store.ReleaseLease(t.Context(), listenerLease, r.holder))
		held, _ := g.store.AcquireLease(t.Context(), listenerLease, "rival", time.Hour)
		return held
	})
	g.await("the old leader to stop and stand by", func() bool { return !signalling.Load() && r.Healthy() == nil })
}
