package storefront

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// scripted is a cache whose loads each wait for the test to answer; "" makes one fail. It runs
// on synctest's clock.
type scripted struct {
	cached[string]
	loads chan chan string
}

func newScripted() *scripted {
	s := &scripted{loads: make(chan chan string, 10)}
	s.ttl = time.Minute
	s.load = func(context.Context) (string, error) {
		answer := make(chan string)
		s.loads <- answer
		if value := <-answer; value != "" {
			return value, nil
		}
		return "", errors.New("down")
	}
	return s
}

// ask starts a get, and returns once it has its answer or is waiting for one.
func (s *scripted) ask(ctx context.Context) <-chan string {
	got := make(chan string, 1)
	go func() {
		value, err := s.get(ctx)
		if err != nil {
			value = err.Error()
		}
		got <- value
	}()
	synctest.Wait()
	return got
}

func (s *scripted) getAnswering(ctx context.Context, value string) string {
	got := s.ask(ctx)
	<-s.loads <- value
	return <-got
}

func TestACopyLastsItsTTLAndThroughAnOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cache, ctx := newScripted(), t.Context()
		assert.Equal(t, "down", cache.getAnswering(ctx, ""), "there is no copy yet")
		assert.Equal(t, "first", cache.getAnswering(ctx, "first"))

		time.Sleep(time.Minute - time.Second)
		assert.Equal(t, "first", <-cache.ask(ctx))
		require.Empty(t, cache.loads)

		time.Sleep(time.Second)
		assert.Equal(t, "first", cache.getAnswering(ctx, ""))
		assert.Equal(t, "first", <-cache.ask(ctx))
		require.Empty(t, cache.loads, "a failed load is not repeated at once")

		time.Sleep(retryPause)
		assert.Equal(t, "second", cache.getAnswering(ctx, "second"))
	})
}

func TestALoadThatHangsHoldsCallersUpOnlyOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cache, ctx := newScripted(), t.Context()
		cache.getAnswering(ctx, "old")
		cache.clear()

		began := time.Now()
		assert.Equal(t, "old", <-cache.ask(ctx))
		assert.Equal(t, "old", <-cache.ask(ctx))
		assert.Equal(t, patience, time.Since(began))

		require.Len(t, cache.loads, 1)
		<-cache.loads <- "new"
		synctest.Wait()
		assert.Equal(t, "new", <-cache.ask(ctx))
	})
}

func TestALoadOutlivesTheCallerThatBeganIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cache := newScripted()
		impatient, giveUp := context.WithCancel(t.Context())
		first, second := cache.ask(impatient), cache.ask(t.Context())
		giveUp()
		assert.Equal(t, context.Canceled.Error(), <-first)

		require.Len(t, cache.loads, 1)
		<-cache.loads <- "loaded"
		assert.Equal(t, "loaded", <-second)
	})
}

func TestALoadThatBeganBeforeANoticeIsNotTrusted(t *testing.T) {
	t.Run("it ends first", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			cache, ctx := newScripted(), t.Context()
			early := cache.ask(ctx)
			cache.clear()
			<-cache.loads <- "old"
			<-early
			assert.Equal(t, "new", cache.getAnswering(ctx, "new"))
		})
	})
	t.Run("it ends last", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			cache, ctx := newScripted(), t.Context()
			early := cache.ask(ctx)
			earlyLoad := <-cache.loads
			cache.clear()
			assert.Equal(t, "new", cache.getAnswering(ctx, "new"))
			earlyLoad <- "old"
			<-early
			assert.Equal(t, "new", <-cache.ask(ctx))
		})
	})
}
