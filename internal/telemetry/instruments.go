package telemetry

import (
	"context"
	"errors"
	"log/slog"
	"sync"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/sdk/instrumentation"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// Histogram bounds, in seconds. deploy/prometheus/alerts.yml counts on the 60 and the 300.
var (
	callBuckets = []float64{.005, .025, .1, .25, .5, 1, 2.5, 5, 10, 30}
	waitBuckets = []float64{.25, 1, 5, 15, 60, 300, 900, 3600, 21600, 86400}
)

// instruments are Kaitsu's own metrics. The exporter adds _seconds and _total to their names.
type instruments struct {
	requests    metric.Float64Histogram
	vendorCalls metric.Float64Histogram
	activation  metric.Float64Histogram
	eventLag    metric.Float64Histogram

	vendorErrors  metric.Int64Counter
	vendorRetries metric.Int64Counter
	ordersEnded   metric.Int64Counter
	casesRefused  metric.Int64Counter
	listening     metric.Int64Gauge

	gauges *gauges
	// requestLabels maps a requestKind to its []metric.RecordOption, which is costly to build.
	requestLabels sync.Map
}

func newInstruments(ctx context.Context, meter metric.Meter, logger *slog.Logger) (*instruments, error) {
	var errs []error
	seconds := func(name, help string, buckets []float64) metric.Float64Histogram {
		histogram, err := meter.Float64Histogram(name,
			metric.WithDescription(help), metric.WithUnit("s"), metric.WithExplicitBucketBoundaries(buckets...))
		errs = append(errs, err)
		return histogram
	}
	count := func(name, help string) metric.Int64Counter {
		counter, err := meter.Int64Counter(name, metric.WithDescription(help))
		errs = append(errs, err)
		return counter
	}

	m := &instruments{
		requests:    seconds("kaitsu_http_request_duration", "Time to answer an HTTP request.", callBuckets),
		vendorCalls: seconds("kaitsu_vendor_call_duration", "Time of a vendor call, with its wait for the call cap.", callBuckets),
		activation:  seconds("kaitsu_order_activation", "Time that an order took to become Activated.", waitBuckets),
		eventLag:    seconds("kaitsu_listener_lag", "Age of a Salesforce event when it was handled.", waitBuckets),

		vendorErrors:  count("kaitsu_vendor_errors", "Vendor calls that failed, by kind of failure."),
		vendorRetries: count("kaitsu_vendor_retries", "Vendor failures after which an activity is tried again."),
		casesRefused:  count("kaitsu_cases_refused", "Cases that Salesforce refused, so that staff were not told."),
		ordersEnded:   count("kaitsu_orders_ended", "Fulfilment attempts that ended, by status or error code."),
	}
	var listeningErr, gaugesErr error
	m.listening, listeningErr = meter.Int64Gauge("kaitsu_listener_active",
		metric.WithDescription("1 in the process that subscribes to Salesforce events."))
	m.gauges, gaugesErr = newGauges(meter, logger)
	if err := errors.Join(append(errs, listeningErr, gaugesErr)...); err != nil {
		return nil, err
	}
	m.startAtZero(ctx)
	return m, nil
}

// startAtZero creates the series on which one event must raise an alert. Prometheus sees no
// increase in a counter whose first sample is already 1.
func (m *instruments) startAtZero(ctx context.Context) {
	m.casesRefused.Add(ctx, 0)
	for _, code := range []ordering.Code{ordering.CodeOutcomeUnknown, ordering.CodeUndoFailed} {
		m.ordersEnded.Add(ctx, 0, label("result", string(code)))
	}
	for _, system := range []upstream.System{upstream.Salesforce, upstream.WHMCS, upstream.Freebit, upstream.Mail} {
		for _, kind := range []upstream.Kind{upstream.Unavailable, upstream.Uncertain, upstream.Misconfigured, upstream.Refused} {
			m.vendorErrors.Add(ctx, 0, vendorErrorLabels(system, string(kind)))
		}
	}
}

func label(name, value string) metric.MeasurementOption {
	return metric.WithAttributes(attribute.String(name, value))
}

func vendorErrorLabels(system upstream.System, kind string) metric.MeasurementOption {
	return metric.WithAttributes(attribute.String("system", string(system)), attribute.String("kind", kind))
}

// temporalLatencyView replaces OpenTelemetry's default bounds, which suit milliseconds, on the
// Temporal SDK's timers, which are in seconds.
func temporalLatencyView() sdkmetric.View {
	return sdkmetric.NewView(
		sdkmetric.Instrument{Kind: sdkmetric.InstrumentKindHistogram, Scope: instrumentation.Scope{Name: temporalScope}},
		sdkmetric.Stream{Aggregation: sdkmetric.AggregationExplicitBucketHistogram{Boundaries: callBuckets, NoMinMax: true}},
	)
}
