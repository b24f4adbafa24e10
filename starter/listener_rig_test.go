package starter

import (
	"context"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/orgtest"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
)

type edit = salesforcesim.Values

// listenerRig is a simulated org and a database, for one or more replicas to listen to.
type listenerRig struct {
	*orgtest.Org
	t     *testing.T
	store *db.Store
	// portal is another process's client, for checkout and write-backs.
	portal *salesforce.Client
}

func newListenerRig(t *testing.T) *listenerRig {
	t.Helper()
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{KeepAlive: 100 * time.Millisecond})
	return &listenerRig{Org: org, t: t, store: dbtest.New(t), portal: org.Client()}
}

// replica is a running Listener, and a record of what it asked for.
type replica struct {
	*Listener
	stop func()

	mu         sync.Mutex
	provisions []provisionCall
	refreshes  [][]string
	// obstacle may fail or hold up a call, which is "provision" or "refresh".
	obstacle   func(ctx context.Context, call string) error
	reconciles atomic.Int32
}

type provisionCall struct {
	ordering.Trigger
	orderID, correlationID string
}

func (r *replica) obstruct(obstacle func(ctx context.Context, call string) error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.obstacle = obstacle
}

func (r *replica) record(ctx context.Context, call string, note func()) error {
	r.mu.Lock()
	obstacle := r.obstacle
	r.mu.Unlock()
	if obstacle != nil {
		if err := obstacle(ctx, call); err != nil {
			return err
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	note()
	return nil
}

func (r *replica) prompt(ctx context.Context, orderID string, trigger ordering.Trigger) error {
	if !strings.HasPrefix(orderID, "801") {
		return ErrBadOrderID
	}
	return r.record(ctx, "provision", func() {
		r.provisions = append(r.provisions, provisionCall{trigger, orderID, correlation.ID(ctx)})
	})
}

func (r *replica) refresh(ctx context.Context, orderIDs []string) error {
	return r.record(ctx, "refresh", func() { r.refreshes = append(r.refreshes, orderIDs) })
}

func (r *replica) triggerReconcile(context.Context) error {
	r.reconciles.Add(1)
	return nil
}

func (r *replica) provisioned(source ordering.Source) []provisionCall {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(r.provisions), func(call provisionCall) bool { return call.Source != source })
}

func (r *replica) provisionedIDs(source ordering.Source) []string {
	var ids []string
	for _, call := range r.provisioned(source) {
		ids = append(ids, call.orderID)
	}
	return ids
}

func (r *replica) refreshed() [][]string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.refreshes)
}

// launch runs a replica until the test ends or it is stopped.
func (g *listenerRig) launch() *replica {
	r := &replica{}
	r.Listener = newListener(r, g.Client(), g.store, nil, slog.New(slog.NewTextHandler(g.t.Output(), nil)))
	ctx, cancel := context.WithCancel(g.t.Context())
	ended := make(chan error, 1)
	go func() { ended <- r.Run(ctx) }()
	r.stop = sync.OnceFunc(func() {
		cancel()
		assert.NoError(g.t, <-ended)
	})
	g.t.Cleanup(r.stop)
	return r
}

// resume launches a replica that finds replay ids, and so has no reason to reconcile.
func (g *listenerRig) resume() *replica {
	g.t.Helper()
	r := g.launch()
	g.await("a healthy listener", func() bool { return r.Healthy() == nil })
	return r
}

// listenAndStop leaves a replay id for every topic, as an earlier run would have.
func (g *listenerRig) listenAndStop() {
	g.t.Helper()
	r := g.launch()
	g.await("a replay id for every topic", func() bool {
		return !slices.ContainsFunc(salesforce.Topics(), func(topic salesforce.Topic) bool { return g.cursor(topic) == "" })
	})
	r.stop()
}

func (g *listenerRig) listen() *replica {
	g.t.Helper()
	g.listenAndStop()
	return g.resume()
}

func (g *listenerRig) cursor(topic salesforce.Topic) string {
	value, err := g.store.Cursor(g.t.Context(), replayCursor(topic))
	assert.NoError(g.t, err)
	return string(value)
}

func (g *listenerRig) await(what string, happened func() bool) {
	g.t.Helper()
	require.Eventually(g.t, happened, time.Minute, 10*time.Millisecond, "waiting for %s", what)
}

func (g *listenerRig) awaitReconcile(r *replica, cause func() error) {
	g.t.Helper()
	before := r.reconciles.Load()
	require.NoError(g.t, cause())
	g.await("a reconcile", func() bool { return r.reconciles.Load() > before })
}

// awaitRefresh waits for the next refresh, which must be of exactly these Orders.
func (g *listenerRig) awaitRefresh(r *replica, cause func(), orderIDs ...string) {
	g.t.Helper()
	before := len(r.refreshed())
	cause()
	g.await("a refresh", func() bool { return len(r.refreshed()) > before })
	require.Equal(g.t, [][]string{orderIDs}, r.refreshed()[before:])
}

// request publishes a platform event, as the Retry button does.
func (g *listenerRig) request(orderID string) {
	g.t.Helper()
	g.Add("OrderProvisionRequested__e", edit{"OrderId__c": orderID})
}

func (g *listenerRig) awaitRequest(r *replica, orderID string) {
	g.t.Helper()
	g.await("a signal for "+orderID, func() bool { return slices.Contains(r.provisionedIDs(ordering.SourcePlatformEvent), orderID) })
}

// storedOrder places an Order and stores it, as checkout does.
func (g *listenerRig) storedOrder(key string) ordering.Order {
	g.t.Helper()
	order := g.PlaceOrder(g.portal, key)
	_, err := g.store.PutOrder(g.t.Context(), order.ID, func(stored *db.Order) error {
		stored.Mirror(order, time.Now())
		return nil
	})
	require.NoError(g.t, err)
	return order
}
