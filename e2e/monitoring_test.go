//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// awaitReadyz waits until /readyz names exactly these parts as failing, and returns what it says of each part.
func awaitReadyz(t *testing.T, s *harness.Sandbox, base string, failing ...string) (checks map[string]string) {
	t.Helper()
	harness.Eventually(t, func() error {
		reply := s.Do(http.MethodGet, base+"/readyz", nil)
		checks = harness.Decode[struct{ Checks map[string]string }](reply).Checks
		for part, state := range checks {
			if (state != "ok") != slices.Contains(failing, part) {
				return fmt.Errorf("%s", reply)
			}
		}
		for _, part := range failing {
			if checks[part] == "" {
				return fmt.Errorf("%s", reply)
			}
		}
		if len(failing) == 0 {
			reply.Expect(http.StatusOK)
		} else {
			reply.Expect(http.StatusServiceUnavailable)
		}
		return nil
	})
	return checks
}

func TestReadyzTellsTheTruth(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{OwnTemporal: true})
	awaitReadyz(t, s, s.Ops)

	s.Break(sim.Fault{System: sim.WHMCS, Mode: sim.Down})
	s.Break(sim.Fault{System: sim.PubSub, Mode: sim.Down})
	assert.Contains(t, awaitReadyz(t, s, s.Ops, "listener")["listener"], "salesforce subscribe: unavailable")
	awaitReadyz(t, s, s.App)
	s.Mend()
	awaitReadyz(t, s, s.Ops)

	s.System.Temporal.Stop()
	assert.Equal(t, "failing", awaitReadyz(t, s, s.App, "temporal")["temporal"], "the public is not told why")
	assert.NotEqual(t, "ok", harness.Decode[struct{ Checks map[string]string }](
		s.Do(http.MethodGet, s.Ops+"/readyz", nil).Expect(http.StatusServiceUnavailable)).Checks["temporal"])
	s.Do(http.MethodGet, s.App+"/healthz", nil).Expect(http.StatusOK)

	require.NoError(t, s.System.Temporal.Restart(t.Context()))
	awaitReadyz(t, s, s.Ops)
}

func TestSIGTERMFinishesTheRequestsUnderWay(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{NoApp: true, Settings: map[string]string{"KAITSU_REQUEST_WAIT": "2m"}})
	replica := s.Serve(nil)
	c := s.Customer()
	send := func(request *http.Request) (*http.Response, error) {
		request.Header.Set("Authorization", "Bearer "+c.AccessToken())
		request.Header.Set("Content-Type", "application/json")
		return s.Kaitsu.Do(request)
	}
	watch, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.App+"/api/orders/"+c.Place(drive.Internet())+"/events", nil)
	require.NoError(t, err)
	stream, err := send(watch)
	require.NoError(t, err)
	defer stream.Body.Close()

	// The server asks for the body once the handler has the request. The body comes after the signal.
	body, typing := io.Pipe()
	handling, answered := make(chan struct{}), make(chan string, 1)
	checkout, err := http.NewRequestWithContext(httptrace.WithClientTrace(t.Context(), &httptrace.ClientTrace{Got100Continue: func() { close(handling) }}),
		http.MethodPost, s.App+"/api/orders", body)
	require.NoError(t, err)
	checkout.Header.Set("Expect", "100-continue")
	go func() {
		response, err := send(checkout)
		if err != nil {
			answered <- err.Error()
			return
		}
		answered <- response.Status
	}()
	select {
	case <-handling:
	case early := <-answered:
		require.FailNow(t, "answered before its body was sent", early)
	}

	require.NoError(t, syscall.Kill(replica.PID(), syscall.SIGTERM))
	harness.Await(t, func() harness.Reply { return s.Do(http.MethodGet, replica.Ops+"/readyz", nil) }, func(reply harness.Reply) bool {
		return reply.Status == http.StatusServiceUnavailable && strings.Contains(string(reply.Body), "shutting down")
	})
	_, err = io.Copy(io.Discard, stream.Body)
	require.NoError(t, err, "an event stream is ended, not cut")
	require.NoError(t, json.NewEncoder(typing).Encode(drive.Cart(drive.VPN())))
	require.NoError(t, typing.Close())

	assert.Equal(t, "201 Created", <-answered, "the worker outlasts the request that waits on it")
	ended := replica.Result()
	assert.Zero(t, ended.Code)
	assert.NotContains(t, ended.Stderr, `"level":"ERROR"`)
	assert.Len(t, c.SalesforceOrders(), 2)
	assert.NotContains(t, s.Dump(), "salesforce-listener", "the next listener need not wait for the lease")
}

// awaitMetrics waits until each pattern begins a series that is above zero.
func awaitMetrics(t *testing.T, s *harness.Sandbox, patterns ...string) {
	t.Helper()
	harness.Eventually(t, func() error {
		scraped := string(s.Do(http.MethodGet, s.Ops+"/metrics", nil).Expect(http.StatusOK).Body)
		for _, pattern := range patterns {
			series := regexp.MustCompile(`(?m)^`+pattern+`.* (\S+)$`).FindAllStringSubmatch(scraped, -1)
			if !slices.ContainsFunc(series, func(match []string) bool { value, _ := strconv.ParseFloat(match[1], 64); return value > 0 }) {
				return fmt.Errorf("%s has not moved: %q", pattern, series)
			}
		}
		return nil
	})
}

func TestAJourneyMovesEveryMetricAndIsTraced(t *testing.T) {
	t.Parallel()
	traces := harness.NewCollector(t)
	s := harness.Private(t, harness.Options{Settings: map[string]string{
		"KAITSU_OTLP_ENDPOINT": traces.URL, "KAITSU_STUCK_AFTER": "1s", "KAITSU_REQUEST_WAIT": "2s",
	}})
	c := s.Customer()
	held, failing := c.Place(drive.VPN()), c.Place(drive.PhysicalSIM())
	s.Approve(failing)
	c.Await(failing, apiclient.OrderStatusFailed)
	s.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Down})
	s.Break(sim.Fault{System: sim.Salesforce, Match: "create:Order ", Mode: sim.Down})
	s.Approve(held)
	c.Do(http.MethodPost, "/orders", drive.Cart(drive.Internet())).Expect(http.StatusAccepted)
	whileDown := []string{"kaitsu_orders_stuck", "kaitsu_requests_stuck", `kaitsu_vendor_errors_total{kind="unavailable",system="whmcs"}`}
	awaitMetrics(t, s, whileDown...)

	s.Mend()
	c.Await(held, apiclient.OrderStatusActivated)
	s.Break(sim.Fault{System: sim.Salesforce, Match: "create:Case", Mode: sim.Refuse})
	s.Edit(held, drive.Fields{"Status": "Cancelled"})
	afterwards := []string{
		"kaitsu_order_activation_seconds_sum", "kaitsu_orders_failed", "kaitsu_cases_refused_total", "kaitsu_attention_items",
		`kaitsu_orders_ended_total{result="Activated"}`, `kaitsu_orders_ended_total{result="SIM_CARD_NUMBER_MISSING"}`,
		`kaitsu_vendor_call_duration_seconds_count{op="AddOrder",result="ok",system="whmcs"}`, `kaitsu_vendor_retries_total{activity="AddOrder"}`,
		"kaitsu_listener_active", `kaitsu_listener_lag_seconds_count{topic="/event/OrderProvisionRequested__e"}`,
		"kaitsu_salesforce_calls_left", "kaitsu_salesforce_calls_limit",
		`kaitsu_http_request_duration_seconds_count{method="POST",route="/api/orders",status="202"}`, "temporal_workflow_completed",
	}
	awaitMetrics(t, s, afterwards...)

	for _, promise := range []string{"docs/monitoring.md", "deploy/prometheus/alerts.yml"} {
		text, err := os.ReadFile(filepath.Join(harness.Root(), promise))
		require.NoError(t, err)
		for _, name := range regexp.MustCompile(`\b(kaitsu_\w+?)(?:_bucket|_count|_sum)?\b`).FindAllStringSubmatch(string(text), -1) {
			assert.Contains(t, fmt.Sprint(whileDown, afterwards), name[1], "%s names a metric that was not seen to move", promise)
		}
	}

	wanted := regexp.MustCompile(`^POST /api/auth/signup > .*RunWorkflow:Signup > .*RunActivity:\w+ > whmcs AddClient$`)
	harness.Await(t, func() string { return strings.Join(traces.Lineage("whmcs AddClient"), " > ") }, wanted.MatchString)
}
