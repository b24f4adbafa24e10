package activities

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/policy"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// till is the hardest kind of vendor: every send makes one more thing, and nothing tells them apart.
type till struct {
	mu    sync.Mutex
	made  []string
	sends int
	// mishap decides a send: whether it takes effect, and what the caller hears.
	mishap func() (takesEffect bool, kind upstream.Kind)
	mute   bool
}

func (v *till) things() []string {
	v.mu.Lock()
	defer v.mu.Unlock()
	return slices.Clone(v.made)
}

func (v *till) write(settle time.Duration) vendorWrite[string] {
	return vendorWrite[string]{
		kind: "ring-up", settle: settle,
		send: func(context.Context, string) (effect, error) {
			v.mu.Lock()
			defer v.mu.Unlock()
			v.sends++
			takesEffect, kind := v.mishap()
			if takesEffect {
				v.made = append(v.made, strconv.Itoa(len(v.made)+1))
			}
			if kind != "" {
				return effect{}, &upstream.Error{System: upstream.WHMCS, Kind: kind}
			}
			return effect{ID: v.made[len(v.made)-1]}, nil
		},
		find: func(context.Context, string) (found []effect, _ error) {
			if v.mute {
				return nil, ordering.Fail(ordering.CodeOutcomeUnknown, "cannot be asked")
			}
			for _, id := range v.things() {
				found = append(found, effect{ID: id})
			}
			return found, nil
		},
	}
}

func (v *till) once(ctx context.Context, a *Activities, id string, settle time.Duration) (outcome[string], error) {
	return v.write(settle).once(ctx, a, writeKey{id: id, subject: id, writer: "customer"}, func(context.Context) (intent[string], error) {
		return intent[string]{Existing: v.things()}, nil
	})
}

func always(takesEffect bool, kind upstream.Kind) func() (bool, upstream.Kind) {
	return func() (bool, upstream.Kind) { return takesEffect, kind }
}

func journalOnly(t *testing.T) *Activities {
	t.Helper()
	return New(Deps{
		Store: dbtest.New(t), Logger: slog.New(slog.DiscardHandler),
		Waits: policy.Waits{VendorTimeout: time.Minute, BackoffMax: time.Minute, TwinCheckAfter: time.Hour},
	})
}

func TestEachWriteTakesEffectOnceWhateverBefallsItsSends(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		t.Run("seed "+strconv.FormatUint(seed, 10), func(t *testing.T) {
			t.Parallel()
			dice := rand.New(rand.NewPCG(seed, 0))
			mishaps := []func() (bool, upstream.Kind){
				always(true, ""), always(true, upstream.Uncertain), always(false, upstream.Uncertain), always(false, upstream.Unavailable),
			}
			a, vendor := journalOnly(t), &till{made: []string{"1"}, mishap: func() (bool, upstream.Kind) { return mishaps[dice.IntN(len(mishaps))]() }}

			const writes = 6
			got := make([]string, writes)
			var running sync.WaitGroup
			for i := range writes {
				running.Go(func() {
					for range 1000 {
						if done, err := vendor.once(t.Context(), a, strconv.Itoa(i), 0); err == nil {
							got[i] = done.ID
							return
						}
					}
				})
			}
			running.Wait()
			assert.Len(t, vendor.things(), 1+writes)
			assert.ElementsMatch(t, vendor.things()[1:], got, "each write owns one new thing, and none owns the old")
		})
	}
}

func TestALostReplyIsNotSentAgainNorARivalLetInBeforeItHasSettled(t *testing.T) {
	t.Parallel()
	a, vendor := journalOnly(t), &till{mishap: always(false, upstream.Uncertain)}
	_, err := vendor.once(t.Context(), a, "first", time.Hour)
	require.Equal(t, upstream.Uncertain, upstream.KindOf(err))

	_, err = vendor.once(t.Context(), a, "first", time.Hour)
	wait, waiting := errors.AsType[notYet](err)
	require.True(t, waiting, "%v", err)
	assert.Greater(t, wait.pause, 50*time.Minute)

	_, err = vendor.once(t.Context(), a, "rival", time.Hour)
	assert.ErrorAs(t, err, &wait)
	assert.Equal(t, 1, vendor.sends)
}

func TestALeaseLeftByAWorkerThatDiedAfterItsWriteIsFreed(t *testing.T) {
	t.Parallel()
	a, vendor := journalOnly(t), &till{mishap: always(true, "")}
	_, err := vendor.once(t.Context(), a, "first", 0)
	require.NoError(t, err)
	held, err := a.deps.Store.AcquireLease(t.Context(), "customer", "first", time.Hour)
	require.NoError(t, err)
	require.True(t, held)

	for _, id := range []string{"first", "rival"} {
		_, err = vendor.once(t.Context(), a, id, 0)
		require.NoError(t, err, id)
	}
	assert.Len(t, vendor.things(), 2)
}

func TestA503FromAProxyThatHadPassedTheWriteOnIsLookedUp(t *testing.T) {
	t.Parallel()
	a, vendor := journalOnly(t), &till{mishap: always(true, "")}
	write, key := vendor.write(time.Hour), writeKey{id: "write"}
	send := write.send
	write.send = func(ctx context.Context, plan string) (effect, error) {
		_, _ = send(ctx, plan)
		return effect{}, &upstream.Error{Kind: upstream.Unavailable, Relayed: true}
	}

	_, err := write.once(t.Context(), a, key, planned(""))
	require.Error(t, err)
	done, err := write.once(t.Context(), a, key, planned(""))
	require.NoError(t, err)
	assert.Equal(t, []string{done.ID}, vendor.things())
}

func TestAChargeAnswered503IsGivenTimeToShow(t *testing.T) {
	t.Parallel()
	a, sends := journalOnly(t), 0
	a.deps.Waits.SettleTime = time.Hour
	capture := a.capturePayment()
	capture.send = func(context.Context, int) (effect, error) {
		sends++
		return effect{}, &upstream.Error{Kind: upstream.Unavailable, Relayed: true}
	}
	_, err := capture.once(t.Context(), a, writeKey{id: "write"}, planned(1))
	require.Equal(t, upstream.Unavailable, upstream.KindOf(err))

	_, err = capture.once(t.Context(), a, writeKey{id: "write"}, planned(1))
	assert.ErrorAs(t, err, &notYet{})
	assert.Equal(t, 1, sends)
}

func TestAnUndoStopsASendThatWasAlreadyBeingPrepared(t *testing.T) {
	t.Parallel()
	a, vendor := journalOnly(t), &till{mishap: always(true, "")}
	_, err := vendor.write(0).once(t.Context(), a, writeKey{id: "write"}, func(ctx context.Context) (intent[string], error) {
		_, happened, err := vendor.write(0).happenedOrPrevent(ctx, a, "write")
		assert.False(t, happened)
		return intent[string]{}, err
	})
	assert.ErrorIs(t, err, db.ErrWriteChanged)
	assert.Zero(t, vendor.sends)
}

func TestOnlyAWriteThatCanHaveATwinIsWatchedForOne(t *testing.T) {
	t.Parallel()
	for kind, canHaveOne := range map[string]bool{kindAddOrder: true, kindAddCredit: true, kindAcceptOrder: false, kindSendMail: false} {
		a, vendor := journalOnly(t), &till{mishap: always(false, upstream.Uncertain)}
		write := vendor.write(0)
		write.kind = kind
		for range 2 {
			_, err := write.once(t.Context(), a, writeKey{id: "write"}, planned(""))
			require.Equal(t, upstream.Uncertain, upstream.KindOf(err))
		}
		entry, err := a.deps.Store.Write(t.Context(), "write")
		require.NoError(t, err)
		assert.True(t, entry.GivenUp)
		assert.Equal(t, canHaveOne, entry.WatchAt != nil, kind)
	}
}

func TestWhatAPersonMayHaveDoneIsSentOnlyIfNothingLikeItIsThere(t *testing.T) {
	t.Parallel()
	for _, there := range [][]string{nil, {"1"}} {
		a, vendor := journalOnly(t), &till{made: there, mishap: always(true, "")}
		require.NoError(t, vendor.write(0).markInDoubt(t.Context(), a, writeKey{id: "write", writer: "customer"}, ""))
		_, err := vendor.once(t.Context(), a, "write", 0)
		assert.Equal(t, there != nil, asFailure(err) != nil, "%v", err)
		assert.Len(t, vendor.things(), 1)
	}
}

func TestWhereTheVendorCannotSayOnlyAnOperatorCan(t *testing.T) {
	t.Parallel()
	for happened, wantSends := range map[bool]int{true: 1, false: 2} {
		a, vendor := journalOnly(t), &till{mishap: always(happened, upstream.Uncertain), mute: true}
		beforeSend := time.Now()
		_, _ = vendor.once(t.Context(), a, "write", 0)
		vendor.mishap = always(true, "")
		stopped := func() {
			_, err := vendor.once(t.Context(), a, "write", 0)
			require.NotNil(t, asFailure(err), "%v", err)
			assert.Equal(t, ordering.CodeOutcomeUnknown, asFailure(err).Code)
		}
		resolve := func(foundAt time.Time) {
			require.NoError(t, a.RecordResolution(t.Context(), ResolveInput{
				Subject: "write", Resolution: ordering.Resolution{Happened: &happened}, FoundAt: foundAt,
			}))
		}

		stopped()
		resolve(beforeSend.Add(-time.Hour))
		stopped() // that word was about an earlier send
		resolve(time.Now())
		_, err := vendor.once(t.Context(), a, "write", 0)
		require.NoError(t, err)
		assert.Equal(t, wantSends, vendor.sends)
		assert.Len(t, vendor.things(), 1)
	}
}
