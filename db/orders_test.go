package db_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestOnlyWhatACustomerCanSeeMakesANewVersion(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	due := time.Date(2027, 1, 2, 10, 0, 0, 0, time.FixedZone("JST", 9*3600))
	seen := ordering.Order{Review: ordering.ReviewPending, ScheduledAt: due, Lines: []ordering.Line{{ID: "item", Quantity: 1}}}
	putOrder(t, store, "order", func(o *db.Order) { o.Mirror(seen, time.Now()) })
	changed, stop := store.Subscribe(db.OrderTopic("order"))
	defer stop()

	putOrder(t, store, "order", func(o *db.Order) { o.Mirror(seen, time.Now()) })
	putOrder(t, store, "order", func(o *db.Order) { o.Attempts++ })
	assert.Empty(t, changed)

	putOrder(t, store, "order", func(o *db.Order) { o.Items[0].Quantity = 2 })
	order := putOrder(t, store, "order", func(o *db.Order) { o.Status = ordering.StatusActivating })
	assert.Len(t, changed, 1)
	assert.Equal(t, 3, order.Version)
	assert.Len(t, order.Timeline, 2, "an edit is no milestone")

	views, err := store.OrderChanges(t.Context(), "order", 1)
	require.NoError(t, err)
	require.Len(t, views, 2)
	assert.Equal(t, ordering.StatusPendingReview, views[0].Status)
	assert.Equal(t, ordering.StatusActivating, views[1].Status)

	orders, err := store.OrdersOfItems(t.Context(), []string{"item", "unknown"})
	require.NoError(t, err)
	assert.Equal(t, map[string]string{"item": "order"}, orders)
}

func TestSimultaneousChangesAllCount(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	require.Equal(t, map[error]int{nil: 12}, race(12, func(int) error {
		_, err := store.PutOrder(t.Context(), "order", func(o *db.Order) error {
			o.Attempts++
			return nil
		})
		return err
	}))

	abandoned := errors.New("abandoned")
	_, err := store.UpdateOrder(t.Context(), "order", func(o *db.Order) error {
		o.Attempts = 0
		return abandoned
	})
	require.ErrorIs(t, err, abandoned)
	order, err := store.Order(t.Context(), "order")
	require.NoError(t, err)
	assert.Equal(t, 12, order.Attempts)
}

func TestAnOlderReadDoesNotOverwriteANewerOne(t *testing.T) {
	t.Parallel()
	var order db.Order
	readAt := time.Now()
	require.True(t, order.Mirror(ordering.Order{Review: ordering.ReviewCancelled}, readAt))
	assert.False(t, order.Mirror(ordering.Order{Review: ordering.ReviewApproved}, readAt.Add(-time.Millisecond)))
	assert.True(t, order.CalledOff())
}

func TestListingAgreesWithVisibleTo(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	var all []db.Order
	for _, account := range []string{"mine", "theirs", ""} {
		for _, placedBy := range []string{"me", "them", ""} {
			all = append(all, putOrder(t, store, fmt.Sprint(account, "/", placedBy), func(o *db.Order) { o.AccountID, o.PlacedBy = account, placedBy }))
		}
	}

	for name, test := range map[string]struct {
		user db.User
		want int
	}{
		"confirmed": {db.User{ID: "me", AccountID: "mine"}, 4},
		"flagged":   {db.User{ID: "me", AccountID: "mine", Flagged: true}, 3},
		"unlinked":  {db.User{ID: "me"}, 3},
	} {
		var listed, visible []string
		for offset := 0; offset < test.want; offset += 2 {
			page, total, err := store.OrdersOf(t.Context(), test.user, 2, offset)
			require.NoError(t, err)
			assert.Equal(t, test.want, total, name)
			for _, order := range page {
				listed = append(listed, order.ID)
			}
		}
		for _, order := range all {
			if order.VisibleTo(test.user) {
				visible = append(visible, order.ID)
			}
		}
		assert.ElementsMatch(t, visible, listed, name)
	}
}

func TestStuckOrdersAreTheFailedTheLongBusyAndTheOverdue(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	cutoff := time.Now().In(time.FixedZone("JST", 9*3600)).Add(-time.Minute)
	putOrder(t, store, "failed", func(o *db.Order) { o.Status = ordering.StatusFailed })
	putOrder(t, store, "held up", func(o *db.Order) { o.BusySince = new(time.Now().UTC().Add(-time.Hour)) })
	putOrder(t, store, "just begun", func(o *db.Order) { o.BusySince = new(time.Now().UTC()) })
	for id, due := range map[string]time.Duration{"scheduled": time.Hour, "overdue": -time.Hour} {
		putOrder(t, store, id, func(o *db.Order) { o.Status, o.ScheduledAt = ordering.StatusScheduled, new(time.Now().UTC().Add(due)) })
	}

	stuck, err := store.FindOrders(t.Context(), db.OrderFilter{StuckBefore: cutoff})
	require.NoError(t, err)
	require.Len(t, stuck, 3)
	assert.ElementsMatch(t, []string{"failed", "held up", "overdue"}, []string{stuck[0].ID, stuck[1].ID, stuck[2].ID})
	stuck, err = store.FindOrders(t.Context(), db.OrderFilter{StuckBefore: cutoff, Status: ordering.StatusScheduled})
	require.NoError(t, err)
	require.Len(t, stuck, 1)
	assert.Equal(t, stuck[0].ScheduledAt, stuck[0].DueSince())

	backlog, err := store.Backlog(t.Context(), cutoff)
	require.NoError(t, err)
	assert.Equal(t, db.Backlog{StuckOrders: 2, FailedOrders: 1}, backlog)
}
