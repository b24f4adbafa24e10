package telemetry

import (
	"context"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// OrderEnded counts the end of a fulfilment attempt. result is a status or an error code.
func (t *Telemetry) OrderEnded(result string) {
	if t != nil {
		t.metrics.ordersEnded.Add(context.Background(), 1, label("result", result))
	}
}

// OrderActivated records how long an order took to become Activated.
func (t *Telemetry) OrderActivated(latency time.Duration) {
	if t != nil {
		t.metrics.activation.Record(context.Background(), max(latency, 0).Seconds())
	}
}

// CaseRefused counts a Case that Salesforce would not take.
func (t *Telemetry) CaseRefused() {
	if t != nil {
		t.metrics.casesRefused.Add(context.Background(), 1)
	}
}

// EventHandled records the age of a Salesforce event. Clocks differ, so lag may be negative.
func (t *Telemetry) EventHandled(topic string, lag time.Duration) {
	if t != nil {
		t.metrics.eventLag.Record(context.Background(), max(lag, 0).Seconds(), label("topic", topic))
	}
}

// Listening records whether this process is the one that subscribes to Salesforce events.
func (t *Telemetry) Listening(active bool) {
	if t == nil {
		return
	}
	var value int64
	if active {
		value = 1
	}
	t.metrics.listening.Record(context.Background(), value)
}

// VendorRetry counts a vendor's failure after which an activity is tried again.
func (t *Telemetry) VendorRetry(activity string) {
	if t != nil {
		t.metrics.vendorRetries.Add(context.Background(), 1, label("activity", activity))
	}
}

// ObserveVendorCall times, counts and traces one call. It is for upstream.Hooks.Observe.
func (t *Telemetry) ObserveVendorCall(ctx context.Context, system upstream.System, op string) (context.Context, func(error)) {
	if t == nil {
		return ctx, func(error) {}
	}
	began := time.Now()
	var span trace.Span
	if t.traces != nil {
		ctx, span = t.traces.start(ctx, string(system)+" "+op, trace.SpanKindClient)
	}
	return ctx, func(err error) {
		result := callResult(err)
		labels := []attribute.KeyValue{
			attribute.String("system", string(system)), attribute.String("op", op), attribute.String("result", result),
		}
		t.metrics.vendorCalls.Record(ctx, time.Since(began).Seconds(), metric.WithAttributes(labels...))
		if err != nil {
			t.metrics.vendorErrors.Add(ctx, 1, vendorErrorLabels(system, result))
		}
		if span != nil {
			span.SetAttributes(labels...)
			span.RecordError(err)
			span.End()
		}
	}
}

func callResult(err error) string {
	if err == nil {
		return "ok"
	}
	if kind := upstream.KindOf(err); kind != "" {
		return string(kind)
	}
	return "other"
}
