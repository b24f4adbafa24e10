// Package telemetry is Kaitsu's logs, metrics and traces. None of the three holds personal
// data: labels come from fixed sets, and errors are described, not quoted.
package telemetry

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	otelprometheus "go.opentelemetry.io/otel/exporters/prometheus"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/exemplar"
	"go.temporal.io/sdk/client"
	temporalotel "go.temporal.io/sdk/contrib/opentelemetry"
)

const temporalScope = "temporal-sdk-go"

// Config turns traces on. Metrics need no setting.
type Config struct {
	// OTLPEndpoint is a collector's OTLP/HTTP address, such as http://collector:4318.
	OTLPEndpoint string `env:"KAITSU_OTLP_ENDPOINT"`
}

// Validate names each bad setting.
func (c Config) Validate() []error {
	if c.OTLPEndpoint == "" {
		return nil
	}
	if u, err := url.Parse(c.OTLPEndpoint); err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") {
		return []error{errors.New("KAITSU_OTLP_ENDPOINT must be an http or https URL, such as http://collector:4318")}
	}
	return nil
}

// Telemetry records metrics and traces. It sets no global, so several can share a process.
// Every method that records does nothing on a nil Telemetry.
type Telemetry struct {
	logger   *slog.Logger
	registry *prometheus.Registry
	meters   *sdkmetric.MeterProvider
	metrics  *instruments
	// traces is nil unless an endpoint is set.
	traces *traces
}

// Setup starts recording. It contacts nothing: a collector that is down only costs its spans.
func Setup(ctx context.Context, cfg Config, logger *slog.Logger) (*Telemetry, error) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	exporter, err := otelprometheus.New(
		otelprometheus.WithRegisterer(registry), otelprometheus.WithoutScopeInfo(), otelprometheus.WithoutTargetInfo(),
	)
	if err != nil {
		return nil, fmt.Errorf("set up metrics: %w", err)
	}
	t := &Telemetry{logger: logger, registry: registry, meters: sdkmetric.NewMeterProvider(
		sdkmetric.WithReader(exporter),
		sdkmetric.WithView(temporalLatencyView()),
		sdkmetric.WithExemplarFilter(exemplar.AlwaysOffFilter),
	)}
	if t.metrics, err = newInstruments(ctx, t.meters.Meter("kaitsu"), logger); err != nil {
		return nil, fmt.Errorf("set up metrics: %w", err)
	}
	if cfg.OTLPEndpoint != "" {
		if t.traces, err = newTraces(ctx, cfg.OTLPEndpoint, logger); err != nil {
			return nil, fmt.Errorf("set up traces: %w", err)
		}
	}
	return t, nil
}

// MetricsHandler serves every metric in Prometheus's format.
func (t *Telemetry) MetricsHandler() http.Handler {
	return promhttp.HandlerFor(t.registry, promhttp.HandlerOpts{
		ErrorHandling: promhttp.ContinueOnError,
		ErrorLog:      slog.NewLogLogger(t.logger.Handler(), slog.LevelWarn),
	})
}

// TemporalMetrics is for client.Options.MetricsHandler.
func (t *Telemetry) TemporalMetrics() client.MetricsHandler {
	if t == nil {
		return client.MetricsNopHandler
	}
	return temporalotel.NewMetricsHandler(temporalotel.MetricsHandlerOptions{
		Meter:                t.meters.Meter(temporalScope),
		UseMonotonicCounters: true,
		// The default is to panic.
		OnError: func(err error) { t.logger.Warn("cannot record a Temporal metric", "error", err) },
	})
}

// Shutdown sends the spans that are still waiting, for as long as ctx allows.
func (t *Telemetry) Shutdown(ctx context.Context) error {
	if t == nil {
		return nil
	}
	err := t.meters.Shutdown(ctx)
	if t.traces != nil {
		err = errors.Join(err, t.traces.provider.Shutdown(ctx))
	}
	return err
}
