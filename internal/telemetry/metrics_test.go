package telemetry_test

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/telemetry"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func setup(t *testing.T, cfg telemetry.Config) *telemetry.Telemetry {
	t.Helper()
	tel, err := telemetry.Setup(t.Context(), cfg, slog.New(slog.DiscardHandler))
	require.NoError(t, err)
	return tel
}

func serve(t *testing.T, handler http.Handler, method, target string) *httptest.ResponseRecorder {
	t.Helper()
	reply := httptest.NewRecorder()
	handler.ServeHTTP(reply, httptest.NewRequestWithContext(t.Context(), method, target, http.NoBody))
	return reply
}

func scrape(t *testing.T, tel *telemetry.Telemetry) string {
	t.Helper()
	return serve(t, tel.MetricsHandler(), http.MethodGet, "/metrics").Body.String()
}

func assertLines(t *testing.T, metrics string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		assert.Contains(t, metrics, "\n"+line+"\n")
	}
}

func recordEverything(ctx context.Context, tel *telemetry.Telemetry) {
	tel.OrderEnded("PRICE_MISMATCH")
	tel.OrderActivated(2 * time.Second)
	tel.EventHandled("/data/OrderChangeEvent", -time.Second)
	tel.Listening(true)
	tel.VendorRetry("AddOrder")
	tel.TemporalMetrics().Counter("temporal_request").Inc(1)
	tel.TemporalMetrics().Timer("temporal_request_latency").Record(50 * time.Millisecond)
	for _, err := range []error{nil, &upstream.Error{Kind: upstream.Refused, Text: "marked"}, errors.New("marked")} {
		_, ended := tel.ObserveVendorCall(ctx, upstream.WHMCS, "AddOrder")
		ended(err)
	}
	tel.Gauges(func(context.Context) (telemetry.Gauges, error) {
		return telemetry.Gauges{StuckOrders: 1, FailedOrders: 2, StuckRequests: 3, SalesforceCallsLeft: 4, SalesforceCallsLimit: 5}, nil
	})
}

func TestMetricsShowWhatWasRecorded(t *testing.T) {
	t.Parallel()
	tel, other := setup(t, telemetry.Config{}), setup(t, telemetry.Config{})
	recordEverything(t.Context(), tel)

	metrics := scrape(t, tel)
	assertLines(t, metrics,
		`kaitsu_orders_ended_total{result="PRICE_MISMATCH"} 1`,
		`kaitsu_orders_ended_total{result="OUTCOME_UNKNOWN"} 0`,
		`kaitsu_order_activation_seconds_sum 2`,
		`kaitsu_listener_lag_seconds_sum{topic="/data/OrderChangeEvent"} 0`,
		`kaitsu_listener_active 1`,
		`kaitsu_vendor_retries_total{activity="AddOrder"} 1`,
		`kaitsu_vendor_call_duration_seconds_count{op="AddOrder",result="ok",system="whmcs"} 1`,
		`kaitsu_vendor_errors_total{kind="refused",system="whmcs"} 1`,
		`kaitsu_vendor_errors_total{kind="other",system="whmcs"} 1`,
		`kaitsu_vendor_errors_total{kind="refused",system="mail"} 0`,
		`kaitsu_orders_stuck 1`, `kaitsu_orders_failed 2`, `kaitsu_requests_stuck 3`,
		`kaitsu_salesforce_calls_left 4`, `kaitsu_salesforce_calls_limit 5`,
		`temporal_request_total 1`,
		`temporal_request_latency_seconds_bucket{le="0.025"} 0`,
		`temporal_request_latency_seconds_bucket{le="0.1"} 1`,
	)
	assert.Contains(t, metrics, "\ngo_goroutines ")
	assert.NotContains(t, metrics, "marked")
	assert.NotContains(t, scrape(t, other), "PRICE_MISMATCH")
}

func TestUnknownGaugesAreAbsentAndNotZero(t *testing.T) {
	t.Parallel()
	tel := setup(t, telemetry.Config{})
	var readErr error
	tel.Gauges(func(context.Context) (telemetry.Gauges, error) { return telemetry.Gauges{}, readErr })

	metrics := scrape(t, tel)
	assertLines(t, metrics, "kaitsu_orders_stuck 0")
	assert.NotContains(t, metrics, "kaitsu_salesforce_calls")

	readErr = errors.New("database is down")
	metrics = scrape(t, tel)
	assert.NotContains(t, metrics, "kaitsu_orders_stuck")
	assert.Contains(t, metrics, "kaitsu_vendor_errors_total")
}

func TestANilTelemetryRecordsNothing(t *testing.T) {
	t.Parallel()
	var tel *telemetry.Telemetry
	assert.NotPanics(t, func() { recordEverything(t.Context(), tel) })
	assert.Empty(t, tel.TemporalInterceptors())
	assert.Equal(t, http.StatusNotFound, serve(t, tel.HTTP(http.NotFoundHandler()), http.MethodGet, "/").Code)
	assert.NoError(t, tel.Shutdown(t.Context()))
}
