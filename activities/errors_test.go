package activities

import (
	"errors"
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/temporal"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/policy"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func TestWhatIsRetriedAndWhen(t *testing.T) {
	t.Parallel()
	const echo = "hanako@example.com"
	whmcs := func(kind upstream.Kind, retryAfter time.Duration) error {
		return fmt.Errorf("wrapped: %w", &upstream.Error{System: upstream.WHMCS, Kind: kind, Text: echo, RetryAfter: retryAfter})
	}
	a := New(Deps{Logger: slog.New(slog.DiscardHandler), Waits: policy.Waits{BackoffMax: time.Minute}})

	for name, test := range map[string]struct {
		err       error
		retried   bool
		pause     time.Duration
		code      ordering.Code
		overtaken bool
	}{
		"an outage":          {err: whmcs(upstream.Unavailable, 0), retried: true},
		"a lost reply":       {err: whmcs(upstream.Uncertain, 0), retried: true},
		"a rate limit":       {err: whmcs(upstream.Unavailable, 7*time.Second), retried: true, pause: 7 * time.Second},
		"a huge Retry-After": {err: whmcs(upstream.Unavailable, time.Hour), retried: true, pause: 3 * time.Minute},
		"a wrong secret":     {err: whmcs(upstream.Misconfigured, 0), retried: true, pause: time.Minute},
		"a poll":             {err: notYet{"waiting", time.Second}, retried: true, pause: time.Second},
		"a refusal":          {err: whmcs(upstream.Refused, 0), code: ordering.CodeBillingRejected},
		"a renamed refusal":  {err: refusedAs(ordering.CodeUndoFailed, "cancel", whmcs(upstream.Refused, 0)), code: ordering.CodeUndoFailed},
		"bad data":           {err: ordering.Fail(ordering.CodeOrderInvalid, echo), code: ordering.CodeOrderInvalid},
		"a called-off order": {err: errOvertaken, overtaken: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			converted := a.toTemporalError(t.Context(), "Activity", test.err)
			appErr, ok := errors.AsType[*temporal.ApplicationError](converted)
			require.True(t, ok)
			assert.Equal(t, test.retried, !appErr.NonRetryable())
			assert.Equal(t, test.pause, appErr.NextRetryDelay())
			assert.Equal(t, test.overtaken, IsOvertaken(converted))
			assert.NotContains(t, converted.Error(), echo, "the SDK logs this text")

			if failure := FailureOf(converted); test.code == "" {
				assert.Nil(t, failure)
			} else if assert.NotNil(t, failure) {
				assert.Equal(t, test.code, failure.Code)
				assert.Contains(t, failure.Detail, echo, "operators get the vendor's words")
			}
		})
	}
}
