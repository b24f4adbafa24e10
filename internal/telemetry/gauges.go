package telemetry

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
)

// gaugeTimeout is inside Prometheus's default scrape timeout, so that a slow database costs
// these gauges and not the whole scrape.
const gaugeTimeout = 5 * time.Second

// Gauges are the figures that are read when Prometheus asks.
type Gauges struct {
	StuckOrders   int64
	FailedOrders  int64
	StuckRequests int64
	// Attention counts the items of the attention list by cause.
	Attention map[string]int64
	// SalesforceCallsLeft and SalesforceCallsLimit are left out while the limit is 0, as it is
	// before this process's first call.
	SalesforceCallsLeft  int
	SalesforceCallsLimit int
}

// Gauges sets the function that is called at each scrape. When it fails the gauges are absent,
// never zero: nobody should take a broken database for a quiet day.
func (t *Telemetry) Gauges(read func(context.Context) (Gauges, error)) {
	if t != nil {
		t.metrics.gauges.read.Store(&read)
	}
}

type gauges struct {
	logger *slog.Logger
	read   atomic.Pointer[func(context.Context) (Gauges, error)]

	stuckOrders, failedOrders, stuckRequests, attention, callsLeft, callsLimit metric.Int64ObservableGauge
}

func newGauges(meter metric.Meter, logger *slog.Logger) (*gauges, error) {
	var errs []error
	gauge := func(name, help string) metric.Int64ObservableGauge {
		observable, err := meter.Int64ObservableGauge(name, metric.WithDescription(help))
		errs = append(errs, err)
		return observable
	}
	g := &gauges{
		logger:        logger,
		stuckOrders:   gauge("kaitsu_orders_stuck", "Orders that have made no progress for too long."),
		failedOrders:  gauge("kaitsu_orders_failed", "Orders that have failed and wait for a person."),
		stuckRequests: gauge("kaitsu_requests_stuck", "Customers' requests that have been in progress for too long."),
		attention:     gauge("kaitsu_attention_items", "Items on the attention list, by cause."),
		callsLeft:     gauge("kaitsu_salesforce_calls_left", "What remains of the org's daily API allowance."),
		callsLimit:    gauge("kaitsu_salesforce_calls_limit", "The org's daily API allowance."),
	}
	_, err := meter.RegisterCallback(g.observe, g.stuckOrders, g.failedOrders, g.stuckRequests, g.attention, g.callsLeft, g.callsLimit)
	return g, errors.Join(append(errs, err)...)
}

func (g *gauges) observe(ctx context.Context, observer metric.Observer) error {
	read := g.read.Load()
	if read == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, gaugeTimeout)
	defer cancel()
	now, err := (*read)(ctx)
	if err != nil {
		g.logger.WarnContext(ctx, "cannot read the gauges", "error", err)
		return nil
	}
	observer.ObserveInt64(g.stuckOrders, now.StuckOrders)
	observer.ObserveInt64(g.failedOrders, now.FailedOrders)
	observer.ObserveInt64(g.stuckRequests, now.StuckRequests)
	for cause, count := range now.Attention {
		observer.ObserveInt64(g.attention, count, metric.WithAttributes(attribute.String("cause", cause)))
	}
	if now.SalesforceCallsLimit > 0 {
		observer.ObserveInt64(g.callsLeft, int64(now.SalesforceCallsLeft))
		observer.ObserveInt64(g.callsLimit, int64(now.SalesforceCallsLimit))
	}
	return nil
}
