package db_test

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
)

const patience = time.Minute

// signUp stores a user whose signup has finished.
func signUp(t *testing.T, store *db.Store, name string) db.User {
	t.Helper()
	user, request, err := store.AcceptSignup(t.Context(), db.User{Email: name + "@example.com", AccountID: "account-" + name}, db.Signup{})
	require.NoError(t, err)
	require.NoError(t, store.SetWHMCSClient(t.Context(), user.ID, 7))
	finish(t, store, request.ID, db.RequestCompleted)
	user, err = store.User(t.Context(), user.ID)
	require.NoError(t, err)
	return user
}

func finish(t *testing.T, store *db.Store, requestID string, status db.RequestStatus) {
	t.Helper()
	_, err := store.UpdateRequest(t.Context(), requestID, func(r *db.Request) { r.Status = status })
	require.NoError(t, err)
}

func putOrder(t *testing.T, store *db.Store, id string, change func(*db.Order)) db.Order {
	t.Helper()
	order, err := store.PutOrder(t.Context(), id, func(order *db.Order) error {
		change(order)
		return nil
	})
	require.NoError(t, err)
	return order
}

// race runs do n times at once, and counts the calls by their errors.
func race(n int, do func(i int) error) map[error]int {
	var mu sync.Mutex
	var running sync.WaitGroup
	outcomes := map[error]int{}
	for i := range n {
		running.Go(func() {
			err := do(i)
			mu.Lock()
			defer mu.Unlock()
			outcomes[err]++
		})
	}
	running.Wait()
	return outcomes
}

func awaitNotice(t *testing.T, notices <-chan struct{}) {
	t.Helper()
	select {
	case <-notices:
	case <-time.After(patience):
		require.FailNow(t, "no notice came")
	}
}
