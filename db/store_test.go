package db_test

import (
	"encoding/json"
	"net"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/sealing"
)

func TestReplicasMigrateTogether(t *testing.T) {
	t.Parallel()
	cfg, keys := db.Config{URL: dbtest.URL(t), MaxConns: 3}, dbtest.Keys(t)
	stores := make([]*db.Store, 4)
	for i := range stores {
		store, err := db.Open(t.Context(), cfg, keys)
		require.NoError(t, err)
		t.Cleanup(func() { assert.NoError(t, store.Close()) })
		stores[i] = store
	}
	require.ErrorContains(t, stores[0].CheckSchema(t.Context()), "kaitsu migrate")

	assert.Equal(t, map[error]int{nil: 4}, race(4, func(i int) error { return stores[i].Migrate(t.Context()) }))
	assert.NoError(t, stores[0].CheckSchema(t.Context()))
}

func TestADatabaseThatIsDownIsToldFromAMistake(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_ = conn.Close()
		}
	}()
	_, err = db.Open(t.Context(), db.Config{URL: "postgres://kaitsu@" + listener.Addr().String() + "/kaitsu", MaxConns: 1}, dbtest.Keys(t))
	assert.True(t, db.IsUnreachable(err), "%v", err)

	err = dbtest.New(t).AddResetToken(t.Context(), "no such user", "token", time.Hour)
	require.Error(t, err)
	assert.False(t, db.IsUnreachable(err))
}

func TestResealLetsTheOldKeyGo(t *testing.T) {
	t.Parallel()
	url, oldKey, newKey := dbtest.URL(t), sealing.NewKey("old"), sealing.NewKey("new")
	open := func(keyring string) *db.Store {
		keys, err := sealing.ParseKeyring(keyring)
		require.NoError(t, err)
		return dbtest.Open(t, url, keys)
	}
	before, both, after := open(oldKey), open(newKey+","+oldKey), open(newKey)

	const eid = "89049032000000000000123456789060"
	putOrder(t, before, "order", func(o *db.Order) { o.EID = eid })
	signUp(t, before, "hanako")
	require.NoError(t, before.SaveWrite(t.Context(), &db.Write{ID: "write", Intent: json.RawMessage(`{"plan":1}`)}))
	const lines = 501 // more than one batch
	for id := range lines {
		require.NoError(t, before.PutSIMLine(t.Context(), db.SIMLine{ServiceID: id + 1, Identity: db.LineIdentity{EID: eid}}))
	}
	_, err := after.Order(t.Context(), "order")
	require.Error(t, err, "the new key alone cannot open it yet")

	resealed, err := both.Reseal(t.Context())
	require.NoError(t, err)
	assert.Equal(t, lines+3, resealed)
	resealed, err = both.Reseal(t.Context())
	require.NoError(t, err)
	assert.Zero(t, resealed)

	order, err := after.Order(t.Context(), "order")
	require.NoError(t, err)
	assert.Equal(t, eid, order.EID)
	line, err := after.SIMLine(t.Context(), lines)
	require.NoError(t, err)
	assert.Equal(t, eid, line.Identity.EID)
	write, err := after.Write(t.Context(), "write")
	require.NoError(t, err)
	assert.JSONEq(t, `{"plan":1}`, string(write.Intent))
}

func TestAnnouncementsReachEveryProcess(t *testing.T) {
	t.Parallel()
	url, keys := dbtest.URL(t), dbtest.Keys(t)
	here, there := dbtest.Open(t, url, keys), dbtest.Open(t, url, keys)
	near, stopNear := here.Subscribe(db.CatalogTopic)
	defer stopNear()
	far, stopFar := there.Subscribe(db.CatalogTopic)
	defer stopFar()
	other, stopOther := there.Subscribe(db.OrderTopic("other"))
	defer stopOther()

	require.NoError(t, here.Announce(t.Context(), db.CatalogTopic))
	assert.Len(t, near, 1, "this process knows by the time Announce returns")
	awaitNotice(t, far)
	assert.Empty(t, other)
}

func TestALeaseHasOneHolder(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	acquire := func(holder string, term time.Duration) bool {
		acquired, err := store.AcquireLease(t.Context(), "lease", holder, term)
		require.NoError(t, err)
		return acquired
	}

	assert.True(t, acquire("a", time.Hour))
	assert.False(t, acquire("b", time.Hour))
	require.NoError(t, store.ReleaseLease(t.Context(), "lease", "b"))
	assert.False(t, acquire("b", time.Hour), "only the holder can release it")
	assert.True(t, acquire("a", -time.Second), "the holder can renew it")
	assert.True(t, acquire("b", time.Hour), "once it has run out it is anyone's")
	require.NoError(t, store.ReleaseLease(t.Context(), "lease", "b"))
	assert.True(t, acquire("a", time.Hour))
}

func TestACounterMissesNothingAndStartsAgainAfterItsWindow(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	count := func(name string, window time.Duration) int {
		tally, err := store.AddToCounter(t.Context(), name, 1, window)
		require.NoError(t, err)
		return tally.Count
	}

	require.Equal(t, map[error]int{nil: 20}, race(20, func(int) error {
		_, err := store.AddToCounter(t.Context(), "busy", 1, time.Hour)
		return err
	}))
	assert.Equal(t, 21, count("busy", time.Hour))
	assert.Equal(t, 1, count("lapsed", -time.Second))
	assert.Equal(t, 1, count("lapsed", time.Hour))
}

func TestPruneDeletesOnlyWhatHasExpired(t *testing.T) {
	t.Parallel()
	store, ctx := dbtest.New(t), t.Context()
	user := signUp(t, store, "hanako")
	for name, lifetime := range map[string]time.Duration{"lapsed": -time.Minute, "live": time.Hour} {
		require.NoError(t, store.AddRefreshToken(ctx, user.ID, name, lifetime))
		require.NoError(t, store.AddResetToken(ctx, user.ID, name, lifetime))
		_, err := store.AddToCounter(ctx, name, 1, lifetime)
		require.NoError(t, err)
	}

	pruned, err := store.Prune(ctx)
	require.NoError(t, err)
	assert.Equal(t, 3, pruned)
	_, err = store.RotateRefreshToken(ctx, "live", "next", time.Hour)
	assert.NoError(t, err)
	assert.NoError(t, store.ResetPassword(ctx, "live", "hash"))
}

func TestAWriteIsSavedOnlyByWhoeverReadItLast(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	for range 2 { // as a new entry, and as a stored one
		read, err := store.Write(t.Context(), "write")
		require.NoError(t, err)
		outcomes := race(8, func(int) error {
			mine := read
			return store.SaveWrite(t.Context(), &mine)
		})
		assert.Equal(t, map[error]int{nil: 1, db.ErrWriteChanged: 7}, outcomes)
	}
}
