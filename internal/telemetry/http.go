package telemetry

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"

	"github.com/kaitsu/kaitsu/internal/correlation"
)

// HTTP measures and traces each request. Its route label is what the handler gave to SetRoute,
// else the pattern that a ServeMux matched, and never the path, which may hold ids and tokens.
// A visitor's traceparent header is ignored: it would let anyone decide what is sampled.
func (t *Telemetry) HTTP(next http.Handler) http.Handler {
	if t == nil {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		reply := &exchange{ResponseWriter: w}
		ctx := context.WithValue(r.Context(), exchangeKey{}, reply)
		var span trace.Span
		if t.traces != nil {
			ctx, span = t.traces.start(ctx, "HTTP", trace.SpanKindServer)
		}
		r = r.WithContext(ctx)

		// The status stands if the handler panics before it has written one.
		unwritten := http.StatusInternalServerError
		defer func() {
			kind := requestKind{method: knownMethod(r.Method), route: reply.routeOr(r.Pattern), status: cmp.Or(reply.status, unwritten)}
			t.metrics.requests.Record(ctx, time.Since(began).Seconds(), t.metrics.labelsOf(kind)...)
			if span != nil {
				endRequestSpan(span, kind, w.Header().Get(correlation.Header))
			}
		}()
		next.ServeHTTP(reply, r)
		unwritten = http.StatusOK
	})
}

// SetRoute names the route of the request that ctx belongs to, by its pattern. The first name
// stands, so a page keeps its own when it calls the API in-process.
func SetRoute(ctx context.Context, pattern string) {
	if reply, ok := ctx.Value(exchangeKey{}).(*exchange); ok && pattern != "" {
		reply.route.CompareAndSwap(nil, &pattern)
	}
}

type exchangeKey struct{}

// exchange notes a request's route and status as the handler decides them.
type exchange struct {
	http.ResponseWriter

	status int
	route  atomic.Pointer[string]
}

func (e *exchange) WriteHeader(status int) {
	if e.status == 0 && status >= http.StatusOK {
		e.status = status
	}
	e.ResponseWriter.WriteHeader(status)
}

func (e *exchange) Write(body []byte) (int, error) {
	e.status = cmp.Or(e.status, http.StatusOK)
	return e.ResponseWriter.Write(body)
}

// FlushError reports a reader that has gone to http.ResponseController, which Flush cannot.
func (e *exchange) FlushError() error { return http.NewResponseController(e.ResponseWriter).Flush() }

// Flush serves handlers that ask for an http.Flusher.
func (e *exchange) Flush() { _ = e.FlushError() }

// Unwrap lets http.ResponseController set deadlines, which event streams need.
func (e *exchange) Unwrap() http.ResponseWriter { return e.ResponseWriter }

func (e *exchange) routeOr(pattern string) string {
	if named := e.route.Load(); named != nil {
		pattern = *named
	}
	if _, path, hasMethod := strings.Cut(pattern, " "); hasMethod {
		return path
	}
	return cmp.Or(pattern, "unmatched")
}

type requestKind struct {
	method, route string
	status        int
}

func (m *instruments) labelsOf(kind requestKind) []metric.RecordOption {
	cached, _ := m.requestLabels.Load(kind)
	if labels, ok := cached.([]metric.RecordOption); ok {
		return labels
	}
	labels := []metric.RecordOption{metric.WithAttributes(
		attribute.String("method", kind.method), attribute.String("route", kind.route), attribute.Int("status", kind.status),
	)}
	m.requestLabels.Store(kind, labels)
	return labels
}

// knownMethod keeps a visitor from minting label values.
func knownMethod(method string) string {
	switch method {
	case http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodOptions:
		return method
	default:
		return "OTHER"
	}
}

func endRequestSpan(span trace.Span, kind requestKind, correlationID string) {
	span.SetName(kind.method + " " + kind.route)
	span.SetAttributes(
		attribute.String("http.request.method", kind.method),
		attribute.String("http.route", kind.route),
		attribute.Int("http.response.status_code", kind.status),
	)
	if correlationID != "" {
		span.SetAttributes(attribute.String(correlationAttribute, correlationID))
	}
	if kind.status >= http.StatusInternalServerError {
		span.SetStatus(codes.Error, "")
	}
	span.End()
}
