package callcap_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/db/dbtest"
	"github.com/kaitsu/kaitsu/internal/callcap"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// stretch opens WHMCS's window for an hour, with some calls spent, so that a test need not race the clock.
func stretch(t *testing.T, store *db.Store, spent int) {
	t.Helper()
	_, err := store.Count(t.Context(), "calls/whmcs", spent, time.Hour)
	require.NoError(t, err)
}

func assertHeldBack(t *testing.T, caps *callcap.Caps) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	assert.Error(t, caps.Admit(ctx, upstream.WHMCS))
}

func TestProcessesShareOneCap(t *testing.T) {
	t.Parallel()
	databaseURL, keys := dbtest.URL(t), dbtest.Keys(t)
	limits := map[upstream.System]uint{upstream.WHMCS: 25, upstream.Freebit: 1}
	store := dbtest.Open(t, databaseURL, keys)
	one, other := callcap.New(store, limits), callcap.New(dbtest.Open(t, databaseURL, keys), limits)
	stretch(t, store, 0)

	// Each draws two at a time, and the last draw gets only the one that is left.
	var calls errgroup.Group
	for i := range 24 {
		calls.Go(func() error { return []*callcap.Caps{one, other}[i%2].Admit(t.Context(), upstream.WHMCS) })
	}
	require.NoError(t, calls.Wait())
	require.NoError(t, one.Admit(t.Context(), upstream.WHMCS))

	assertHeldBack(t, one)
	assertHeldBack(t, other)
	assert.NoError(t, one.Admit(t.Context(), upstream.Freebit), "each vendor has its own")
}

func TestACallWaitsForTheNextWindow(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	full, err := store.Count(t.Context(), "calls/whmcs", 1, time.Second)
	require.NoError(t, err)

	require.NoError(t, callcap.New(store, map[upstream.System]uint{upstream.WHMCS: 1}).Admit(t.Context(), upstream.WHMCS))

	assert.False(t, time.Now().Before(full.ExpiresAt))
}

func TestACallerThatGivesUpDoesNotBlockTheQueue(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	caps := callcap.New(store, map[upstream.System]uint{upstream.WHMCS: 1})
	stretch(t, store, 1)
	assertHeldBack(t, caps)

	stretch(t, store, -100) // makes room

	assert.NoError(t, caps.Admit(t.Context(), upstream.WHMCS))
}

func TestNoCapNeedsNoDatabase(t *testing.T) {
	t.Parallel()
	assert.NoError(t, callcap.New(nil, map[upstream.System]uint{upstream.WHMCS: 0}).Admit(t.Context(), upstream.WHMCS))
}
