package sim_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// vendor is an endpoint with one fault switched on, which counts how often it took effect.
type vendor struct {
	*httptest.Server
	board   *sim.Switchboard
	effects atomic.Int32
}

func misbehaving(t *testing.T, mode sim.Mode, seconds float64) *vendor {
	t.Helper()
	v := &vendor{board: switchedOn(t, sim.Fault{System: sim.WHMCS, Mode: mode, Seconds: seconds})}
	v.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v.board.Serve(w, r, addOrder, sim.Endpoint{
			Do: func() sim.Reply {
				v.effects.Add(1)
				return sim.Reply{Status: http.StatusOK, Body: []byte("done")}
			},
			Rejection: func(mode sim.Mode) sim.Reply { return sim.Reply{Status: http.StatusConflict, Body: []byte(mode)} },
		})
	}))
	t.Cleanup(v.Close)
	return v
}

const readLimit = 1 << 20

func (v *vendor) call(ctx context.Context) (resp *http.Response, body string, err error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, v.URL, nil)
	if err != nil {
		return nil, "", err
	}
	req.Header.Set("X-Correlation-Id", "c-1")
	if resp, err = v.Client().Do(req); err != nil {
		return nil, "", err
	}
	defer resp.Body.Close()
	read, err := io.ReadAll(io.LimitReader(resp.Body, readLimit))
	return resp, string(read), err
}

func TestModesThatAnswer(t *testing.T) {
	t.Parallel()
	for mode, want := range map[sim.Mode]struct {
		status  int
		body    string
		effects int32
	}{
		sim.Down:        {http.StatusServiceUnavailable, "<html>", 0},
		sim.Refuse:      {http.StatusConflict, "refuse", 0},
		sim.Forbidden:   {http.StatusConflict, "forbidden", 0},
		sim.ExpireToken: {http.StatusConflict, "expire-token", 0},
		sim.RateLimit:   {http.StatusConflict, "rate-limit", 0},
		sim.Slow:        {http.StatusOK, "done", 1},
		sim.DropNotes:   {http.StatusOK, "done", 1},
		sim.HTMLError:   {http.StatusBadGateway, "<html>", 1},
	} {
		v := misbehaving(t, mode, 0.01)
		resp, body, err := v.call(t.Context())
		require.NoError(t, err, mode)
		assert.Equal(t, want.status, resp.StatusCode, mode)
		assert.Contains(t, body, want.body, mode)
		assert.Equal(t, want.effects, v.effects.Load(), mode)
		assert.Equal(t, "c-1", v.board.Calls("")[0].CorrelationID)
	}
}

func TestARateLimitSaysHowLongToWait(t *testing.T) {
	t.Parallel()
	resp, _, err := misbehaving(t, sim.RateLimit, 86400).call(t.Context())
	require.NoError(t, err)
	assert.Equal(t, "86400", resp.Header.Get("Retry-After"))
}

func TestModesThatTakeEffectAndBreakTheReply(t *testing.T) {
	t.Parallel()
	for _, mode := range []sim.Mode{sim.LoseReply, sim.Truncate} {
		v := misbehaving(t, mode, 0)
		_, _, err := v.call(t.Context())
		assert.Error(t, err, mode)
		assert.EqualValues(t, 1, v.effects.Load(), mode)
	}

	v := misbehaving(t, sim.Endless, 0)
	_, body, err := v.call(t.Context())
	require.NoError(t, err)
	assert.Len(t, body, readLimit)
	assert.EqualValues(t, 1, v.effects.Load())
}

func TestALateCommitComesAfterTheConnectionDrops(t *testing.T) {
	t.Parallel()
	soon, muchLater := misbehaving(t, sim.LateCommit, 0.01), misbehaving(t, sim.LateCommit, 3600)
	for _, v := range []*vendor{soon, muchLater} {
		_, _, err := v.call(t.Context())
		assert.Error(t, err)
	}
	require.Eventually(t, func() bool { return soon.effects.Load() == 1 }, time.Minute, time.Millisecond)
	assert.Zero(t, muchLater.effects.Load())
}

func TestAHeldCallEndsWhenItsCallerGoesAway(t *testing.T) {
	t.Parallel()
	for mode, effects := range map[sim.Mode]int32{sim.HoldBefore: 0, sim.HoldAfter: 1} {
		v := misbehaving(t, mode, 0)
		ctx, leave := context.WithCancel(t.Context())
		ended := make(chan error)
		go func() {
			_, _, err := v.call(ctx)
			ended <- err
		}()

		require.Eventually(t, func() bool { return len(v.board.Calls("")) == 1 }, time.Minute, time.Millisecond)
		leave()
		assert.ErrorIs(t, <-ended, context.Canceled, mode)
		v.Close() // It waits for the handler.
		assert.Equal(t, effects, v.effects.Load(), mode)
	}
}
