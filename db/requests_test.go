package db_test

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestRepeatsAreOneRequest(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	user := signUp(t, store, "hanako")

	for _, key := range []string{"key", ""} {
		var ids sync.Map
		outcomes := race(20, func(int) error {
			accepted, err := store.AcceptRequest(t.Context(), db.Request{Kind: db.OrderRequest, UserID: user.ID, IdempotencyKey: key, BodyHash: "cart"})
			ids.Store(accepted.ID, true)
			return err
		})
		require.Equal(t, map[error]int{nil: 20}, outcomes)
		distinct := 0
		for range ids.Range {
			distinct++
		}
		assert.Equal(t, 1, distinct, "key %q", key)
	}

	_, err := store.AcceptRequest(t.Context(), db.Request{UserID: user.ID, IdempotencyKey: "key", BodyHash: "other cart"})
	assert.ErrorIs(t, err, db.ErrKeyReused)
	_, err = store.AcceptRequest(t.Context(), db.Request{UserID: signUp(t, store, "taro").ID, IdempotencyKey: "key", BodyHash: "other cart"})
	assert.NoError(t, err, "a key is one customer's")
}

func TestOnlyAKeylessRequestIsForgottenAfterAMinute(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	user := signUp(t, store, "hanako")

	for key, repeats := range map[string]bool{"key": true, "": false} {
		request := db.Request{Kind: db.OrderRequest, UserID: user.ID, IdempotencyKey: key, BodyHash: "cart"}
		first, err := store.AcceptRequest(t.Context(), request)
		require.NoError(t, err)
		// Finishing stamps the present time, so the request is aged while still in progress.
		_, err = store.UpdateRequest(t.Context(), first.ID, func(r *db.Request) { r.FinishedAt = new(time.Now().Add(-61 * time.Second)) })
		require.NoError(t, err)

		second, err := store.AcceptRequest(t.Context(), request)
		require.NoError(t, err)
		assert.Equal(t, repeats, second.ID == first.ID, "key %q", key)
	}
}

func TestARefusedOrderFreesItsKeyAndARefusedTopUpKeepsIt(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	user := signUp(t, store, "hanako")

	for kind, want := range map[db.RequestKind]error{db.OrderRequest: db.ErrNotFound, db.TopUpRequest: nil} {
		request := db.Request{Kind: kind, UserID: user.ID, IdempotencyKey: string(kind), BodyHash: "body"}
		accepted, err := store.AcceptRequest(t.Context(), request)
		require.NoError(t, err)
		finish(t, store, accepted.ID, db.RequestFailed)
		_, err = store.EarlierRequest(t.Context(), request)
		assert.Equal(t, want, err, kind)
	}
}

func TestOneInternetOrderAndOneActionAtATime(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	accept := func(user db.User, key string, request db.Request) error {
		request.UserID, request.IdempotencyKey = user.ID, key
		_, err := store.AcceptRequest(t.Context(), request)
		return err
	}

	racer := signUp(t, store, "racer")
	assert.Equal(t, map[error]int{nil: 1, db.ErrInternetOrderOpen: 7},
		race(8, func(i int) error { return accept(racer, fmt.Sprint("order", i), db.Request{Internet: true}) }))
	assert.Equal(t, map[error]int{nil: 2, db.ErrSubscriptionBusy: 6},
		race(8, func(i int) error { return accept(racer, fmt.Sprint("action", i), db.Request{ServiceID: 1 + i%2}) }))

	user := signUp(t, store, "hanako")
	putOrder(t, store, "typed", func(o *db.Order) {
		o.AccountID, o.Type, o.Status = user.AccountID, ordering.TypeInternet, ordering.StatusFailed
	})
	assert.ErrorIs(t, accept(user, "key", db.Request{Internet: true}), db.ErrInternetOrderOpen)
	putOrder(t, store, "typed", func(o *db.Order) { o.Status = ordering.StatusCancelled })
	assert.NoError(t, accept(user, "key", db.Request{Internet: true}))
}

func TestEachNewStopOfARequestHasItsOwnTime(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	request, err := store.AcceptRequest(t.Context(), db.Request{Kind: db.TopUpRequest, UserID: signUp(t, store, "hanako").ID, BodyHash: "body"})
	require.NoError(t, err)
	longAgo := time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC)
	stoppedAt := func(detail string) time.Time {
		stopped, err := store.UpdateRequest(t.Context(), request.ID, func(r *db.Request) {
			r.ErrorSince = &longAgo
			r.ErrorCode = ordering.CodeOutcomeUnknown
			r.ErrorDetail = detail
		})
		require.NoError(t, err)
		return *stopped.ErrorSince
	}

	assert.NotEqual(t, longAgo, stoppedAt("the charge is in doubt"))
	assert.Equal(t, longAgo, stoppedAt("the charge is in doubt"), "a second look finds the same stop")
	assert.NotEqual(t, longAgo, stoppedAt("the data is in doubt"))
}
