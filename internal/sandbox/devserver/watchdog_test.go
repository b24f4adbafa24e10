package devserver

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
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
