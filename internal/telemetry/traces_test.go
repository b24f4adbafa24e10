package telemetry_test

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	collectorpb "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"
	"google.golang.org/protobuf/proto"

	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/sandbox/devserver"
	"github.com/kaitsu/kaitsu/internal/telemetry"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// collector is an OTLP/HTTP receiver.
type collector struct {
	mu    sync.Mutex
	raw   []byte
	spans []*tracepb.Span
}

func (c *collector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var export collectorpb.ExportTraceServiceRequest
	body, err := io.ReadAll(r.Body)
	if err != nil || r.URL.Path != "/v1/traces" || proto.Unmarshal(body, &export) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.raw = append(c.raw, body...)
	for _, resource := range export.GetResourceSpans() {
		for _, scope := range resource.GetScopeSpans() {
			c.spans = append(c.spans, scope.GetSpans()...)
		}
	}
}

// lineage names the span called leaf and its ancestors, oldest first.
func (c *collector) lineage(leaf string) []string {
	var span *tracepb.Span
	byID := map[string]*tracepb.Span{}
	for _, s := range c.spans {
		byID[string(s.GetSpanId())] = s
		if s.GetName() == leaf {
			span = s
		}
	}
	var names []string
	for ; span != nil; span = byID[string(span.GetParentSpanId())] {
		names = append([]string{span.GetName()}, names...)
	}
	return names
}

// startWorker runs a workflow named Order, whose one activity is bill, on a real Temporal.
func startWorker(t *testing.T, tel *telemetry.Telemetry, logger *slog.Logger, bill func(context.Context, string) error) client.Client {
	t.Helper()
	server, err := devserver.Start(t.Context(), devserver.Config{Dir: t.TempDir()})
	require.NoError(t, err)
	t.Cleanup(server.Stop)
	temporalClient, err := client.DialContext(t.Context(), client.Options{
		HostPort:           server.Address(),
		Logger:             telemetry.TemporalLogger(logger),
		MetricsHandler:     tel.TemporalMetrics(),
		Interceptors:       tel.TemporalInterceptors(),
		ContextPropagators: []workflow.ContextPropagator{telemetry.CorrelationPropagator()},
	})
	require.NoError(t, err)
	t.Cleanup(temporalClient.Close)

	w := worker.New(temporalClient, "orders", worker.Options{})
	w.RegisterActivityWithOptions(bill, activity.RegisterOptions{Name: "Bill"})
	w.RegisterWorkflowWithOptions(func(ctx workflow.Context, customer string) error {
		return workflow.ExecuteActivity(workflow.WithStartToCloseTimeout(ctx, time.Minute), "Bill", customer).Get(ctx, nil)
	}, workflow.RegisterOptions{Name: "Order"})
	require.NoError(t, w.Start())
	t.Cleanup(w.Stop)
	return temporalClient
}

func TestARequestIsFollowedToItsVendorCallWithoutPersonalData(t *testing.T) {
	t.Parallel()
	var received collector
	receiver := httptest.NewServer(&received)
	t.Cleanup(receiver.Close)
	logFile, err := os.Create(filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, logFile.Close()) })
	logger := telemetry.NewLogger(logFile, slog.LevelDebug, "text")
	tel := setup(t, telemetry.Config{OTLPEndpoint: receiver.URL})

	whmcs := upstream.NewCaller(upstream.WHMCS, time.Minute, upstream.Hooks{Observe: tel.ObserveVendorCall})
	temporalClient := startWorker(t, tel, logger, func(ctx context.Context, customer string) error {
		logger.InfoContext(ctx, "billing")
		refusal := &upstream.Error{System: upstream.WHMCS, Op: "AddOrder", Kind: upstream.Refused, Code: "error", Text: "no client " + customer}
		err := whmcs.Call(ctx, "AddOrder", func(context.Context) error { return refusal })
		return temporal.NewNonRetryableApplicationError(refusal.Detail(), "BILLING_REJECTED", err)
	})
	mux := http.NewServeMux()
	mux.HandleFunc("POST /orders/{customer}", func(_ http.ResponseWriter, r *http.Request) {
		ctx := correlation.With(r.Context(), "c-1")
		run, err := temporalClient.ExecuteWorkflow(ctx, client.StartWorkflowOptions{TaskQueue: "orders"}, "Order", r.PathValue("customer"))
		if assert.NoError(t, err) {
			assert.ErrorContains(t, run.Get(ctx, nil), "no client marked")
		}
	})

	serve(t, tel.HTTP(mux), http.MethodPost, "/orders/marked")
	metrics := scrape(t, tel)
	require.NoError(t, tel.Shutdown(t.Context()))

	assert.Equal(t, []string{
		"POST /orders/{customer}", "StartWorkflow:Order", "RunWorkflow:Order", "StartActivity:Bill", "RunActivity:Bill", "whmcs AddOrder",
	}, received.lineage("whmcs AddOrder"))
	assert.Contains(t, string(received.raw), "whmcs AddOrder: refused (error)")
	assert.Contains(t, metrics, "temporal_activity_schedule_to_start_latency_seconds_bucket{")

	logs, err := os.ReadFile(logFile.Name())
	require.NoError(t, err)
	assert.Contains(t, string(logs), "msg=billing correlationId=c-1")
	assert.Contains(t, string(logs), `level=WARN msg="Activity error."`)
	for _, output := range []string{string(received.raw), metrics, string(logs)} {
		assert.NotContains(t, output, "marked")
	}
}

func TestTracesAreOffWithoutAnEndpoint(t *testing.T) {
	t.Parallel()
	tel := setup(t, telemetry.Config{})
	ctx, _ := tel.ObserveVendorCall(t.Context(), upstream.WHMCS, "AddOrder")
	assert.Same(t, t.Context(), ctx)
	assert.Empty(t, tel.TemporalInterceptors())
}

func TestARefusingCollectorIsLogged(t *testing.T) {
	t.Parallel()
	receiver := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(receiver.Close)
	var logs strings.Builder
	tel, err := telemetry.Setup(t.Context(), telemetry.Config{OTLPEndpoint: receiver.URL}, telemetry.NewLogger(&logs, slog.LevelInfo, "text"))
	require.NoError(t, err)

	_, ended := tel.ObserveVendorCall(t.Context(), upstream.WHMCS, "AddOrder")
	ended(nil)
	require.NoError(t, tel.Shutdown(t.Context()))
	assert.Contains(t, logs.String(), "KAITSU_OTLP_ENDPOINT")
}

func TestEndpointMustBeAURL(t *testing.T) {
	t.Parallel()
	for endpoint, faults := range map[string]int{"": 0, "http://collector:4318": 0, "collector:4318": 1, "grpc://collector:4317": 1} {
		assert.Len(t, telemetry.Config{OTLPEndpoint: endpoint}.Validate(), faults, endpoint)
	}
}
