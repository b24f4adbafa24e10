package telemetry

import (
	"context"
	"log/slog"
	"net/url"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	temporalotel "go.temporal.io/sdk/contrib/opentelemetry"
	"go.temporal.io/sdk/interceptor"

	"github.com/kaitsu/kaitsu/internal/correlation"
)

const tracesPath = "/v1/traces"

// TemporalInterceptors is for client.Options.Interceptors; workers on that client inherit them.
// There are none while traces are off.
func (t *Telemetry) TemporalInterceptors() []interceptor.ClientInterceptor {
	if t == nil || t.traces == nil {
		return nil
	}
	return []interceptor.ClientInterceptor{t.traces.temporal}
}

type traces struct {
	provider *sdktrace.TracerProvider
	tracer   trace.Tracer
	temporal interceptor.Interceptor
}

// newTraces leaves sampling, headers and the service name open to OpenTelemetry's own OTEL_* settings.
func newTraces(ctx context.Context, endpoint string, logger *slog.Logger) (*traces, error) {
	address, err := url.JoinPath(strings.TrimSuffix(endpoint, tracesPath), tracesPath)
	if err != nil {
		return nil, err
	}
	exporter, err := otlptracehttp.New(ctx, otlptracehttp.WithEndpointURL(address))
	if err != nil {
		return nil, err
	}
	service, err := resource.New(ctx, resource.WithAttributes(attribute.String("service.name", "kaitsu")), resource.WithFromEnv())
	if err != nil {
		return nil, err
	}
	provider := sdktrace.NewTracerProvider(
		sdktrace.WithBatcher(loggedExporter{SpanExporter: exporter, logger: logger}), sdktrace.WithResource(service),
	)

	t := &traces{provider: provider, tracer: provider.Tracer("kaitsu")}
	t.temporal, err = temporalotel.NewTracingInterceptor(temporalotel.TracerOptions{
		Tracer:                  t.tracer,
		DisableQueryTracing:     true,
		DisableBaggage:          true,
		AllowInvalidParentSpans: true,
		SpanStarter: func(ctx context.Context, tracer trace.Tracer, name string, options ...trace.SpanStartOption) trace.Span {
			_, span := tracer.Start(ctx, name, options...)
			return discreetSpan{span}
		},
	})
	return t, err
}

func (t *traces) start(ctx context.Context, name string, kind trace.SpanKind) (context.Context, trace.Span) {
	ctx, span := t.tracer.Start(ctx, name, trace.WithSpanKind(kind))
	if id := correlation.ID(ctx); id != "" {
		span.SetAttributes(attribute.String(correlationAttribute, id))
	}
	return ctx, discreetSpan{span}
}

// discreetSpan keeps the text of errors, which may quote a vendor or a payload, off a span.
type discreetSpan struct{ trace.Span }

func (s discreetSpan) RecordError(err error, _ ...trace.EventOption) {
	if err != nil {
		s.SetAttributes(attribute.String("error.type", describe(err)))
		s.SetStatus(codes.Error, "")
	}
}

func (s discreetSpan) SetStatus(code codes.Code, _ string) { s.Span.SetStatus(code, "") }

// loggedExporter reports a failed export itself; OpenTelemetry would print it outside slog.
type loggedExporter struct {
	sdktrace.SpanExporter

	logger *slog.Logger
}

func (e loggedExporter) ExportSpans(ctx context.Context, spans []sdktrace.ReadOnlySpan) error {
	if err := e.SpanExporter.ExportSpans(ctx, spans); err != nil {
		e.logger.WarnContext(ctx, "spans were dropped; check KAITSU_OTLP_ENDPOINT", "spans", len(spans), "error", err)
	}
	return nil
}
