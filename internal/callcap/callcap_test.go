package callcap_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/internal/callcap"
	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// A slow machine can only make these calls later, so the test bounds their times from below.
func TestProcessesShareOneCap(t *testing.T) {
	t.Parallel()
	const limit = 25
	databaseURL, keys := dbtest.URL(t), dbtest.Keys(t)
	limits := map[upstream.System]uint{upstream.WHMCS: limit}
	processes := []*callcap.Caps{callcap.New(dbtest.Open(t, databaseURL, keys), limits), callcap.New(dbtest.Open(t, databaseURL, keys), limits)}

	began := time.Now()
	var calls errgroup.Group
	for i := range 2*limit + 1 {
		calls.Go(func() error { return processes[i%2].Admit(t.Context(), upstream.WHMCS) })
	}
	require.NoError(t, calls.Wait())
	assert.Greater(t, time.Since(began), 2*time.Second)
}

func TestTheCapHoldsInASecondThatStartsAtAnyMoment(t *testing.T) {
	t.Parallel()
	const limit = 5
	caps := callcap.New(dbtest.New(t), map[upstream.System]uint{upstream.WHMCS: limit})
	require.NoError(t, caps.Admit(t.Context(), upstream.WHMCS))

	// A counter that starts again each second would let this burst have what is left, and then a whole cap more.
	burst := <-time.After(700 * time.Millisecond)
	for range limit + 1 {
		require.NoError(t, caps.Admit(t.Context(), upstream.WHMCS))
	}
	assert.Greater(t, time.Since(burst), time.Second)
}

func TestACallerThatGivesUpHoldsUpNobody(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	caps := callcap.New(store, map[upstream.System]uint{upstream.WHMCS: 1, upstream.Freebit: 1})
	_, err := store.AddToCounter(t.Context(), "calls/whmcs/1", 1, time.Hour)
	require.NoError(t, err)
	impatient, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	require.Error(t, caps.Admit(impatient, upstream.WHMCS))
	require.NoError(t, caps.Admit(t.Context(), upstream.Freebit))

	gone, leave := context.WithCancel(t.Context())
	leave()
	require.Error(t, caps.Admit(gone, upstream.Freebit))
	assert.NoError(t, caps.Admit(t.Context(), upstream.Freebit))
}

func TestNoCapNeedsNoDatabase(t *testing.T) {
	t.Parallel()
	assert.NoError(t, callcap.New(nil, map[upstream.System]uint{upstream.WHMCS: 0}).Admit(t.Context(), upstream.WHMCS))
}

func TestPagesAndFulfilmentEachKeepPartOfTheCap(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	caps := callcap.New(store, map[upstream.System]uint{upstream.WHMCS: 10, upstream.Freebit: 10})
	// take holds shares for an hour, as a flood in another process would again and again.
	take := func(system upstream.System, first, last int) {
		for n := first; n <= last; n++ {
			_, err := store.AddToCounter(t.Context(), fmt.Sprintf("calls/%s/%d", system, n), 1, time.Hour)
			require.NoError(t, err)
		}
	}
	page := callcap.ForPage(t.Context(), "")
	briefly := func(ctx context.Context) context.Context {
		ctx, cancel := context.WithTimeout(ctx, 200*time.Millisecond)
		t.Cleanup(cancel)
		return ctx
	}

	take(upstream.WHMCS, 1, 8)
	assert.Error(t, caps.Admit(briefly(t.Context()), upstream.WHMCS))
	assert.NoError(t, caps.Admit(page, upstream.WHMCS))

	take(upstream.Freebit, 3, 10)
	assert.Error(t, caps.Admit(briefly(page), upstream.Freebit))
	assert.NoError(t, caps.Admit(t.Context(), upstream.Freebit))
}

func TestBackgroundCallsHaveOneShareAndLeaveTheRestToOrders(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	caps := callcap.New(store, map[upstream.System]uint{upstream.WHMCS: 10})
	_, err := store.AddToCounter(t.Context(), "calls/whmcs/5", 1, time.Hour)
	require.NoError(t, err)

	impatient, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	require.Error(t, caps.Admit(callcap.InBackground(impatient), upstream.WHMCS), "nine shares are free, but not its own")
	require.NoError(t, caps.Admit(t.Context(), upstream.WHMCS))
}
