package devserver

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

func TestOnlyALastingInterruptionIsAWedge(t *testing.T) {
	t.Parallel()
	interrupted := errors.New("GetNamespace operation failed. Error interrupted (9)")
	answers := []error{interrupted, nil, context.DeadlineExceeded, context.DeadlineExceeded, interrupted, interrupted, nil}
	pings := 0
	assert.True(t, awaitWedge(t.Context(), nil, 0, func(context.Context) error {
		pings++
		return answers[pings-1]
	}))
	assert.Equal(t, 6, pings)
}

func TestOnlyARestartAfterAWedgeExcusesACall(t *testing.T) {
	t.Parallel()
	port, err := loopback.FreePort(t.Context())
	require.NoError(t, err)
	silent := &Server{cfg: Config{Port: port}}
	asked := time.Now()
	assert.False(t, silent.RestartedSince(t.Context(), asked), "it does not answer, but was never restarted")

	silent.revivedAt = asked.Add(-reconnectTime)
	assert.False(t, silent.RestartedSince(t.Context(), asked), "clients were back before the call")

	silent.revivedAt = asked.Add(time.Second)
	assert.True(t, silent.RestartedSince(t.Context(), asked))
}
