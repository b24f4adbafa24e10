package bench

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// contender is one side of the comparison between whole orders and the floor.
type contender struct {
	together work
	alone    func(context.Context, int) (time.Duration, error)

	perSecond, p50 samples
	// The meters run while work is done together. ownCPU is this process's, simulators and load included.
	temporalCPU, ownCPU cpuMeter
}

func (b *bench) round(ctx context.Context, c *contender) error {
	err := metered(func() error { return c.perSecond.addRate(ctx, b.together, b.atOnce, c.together) }, &c.temporalCPU, &c.ownCPU)
	if err != nil {
		return err
	}
	return c.p50.addLatency(ctx, b.alone, c.alone)
}

func (b *bench) orders(ctx context.Context, report *Report) error {
	s, err := b.openBusyShop(ctx, b.crowd)
	if err != nil {
		return err
	}
	runFloor, err := b.startFloor(s.temporal)
	if err != nil {
		return err
	}
	floors := &contender{together: runFloor, alone: timed(runFloor)}
	orders := &contender{together: s.wholeOrder, alone: s.timeApproval}
	for _, c := range []*contender{floors, orders} {
		c.temporalCPU.pids, c.ownCPU.pids = []int{s.Temporal.PID()}, []int{os.Getpid()}
		// Fill the caches and open the connections.
		if err := repeat(ctx, 2*b.atOnce, b.atOnce, c.together); err != nil {
			return err
		}
	}

	began := time.Now()
	for round := range b.rounds {
		if err := b.round(ctx, floors); err != nil {
			return err
		}
		if err := b.round(ctx, orders); err != nil {
			return err
		}
		b.sayf("round %d of %d: floor %.1f/s and %.0f ms, orders %.1f/s and %.0f ms", round+1, b.rounds,
			floors.perSecond.latest(), floors.p50.latest(), orders.perSecond.latest(), orders.p50.latest())
	}

	count, together := b.rounds*(b.together+b.alone), b.rounds*b.together
	floorHistory, floorErr := s.historySince(ctx, began, "'floor'", count)
	history, err := s.historySince(ctx, began, "'PlaceOrder', 'FulfillOrder'", 2*count)
	if err := cmp.Or(floorErr, err); err != nil {
		return err
	}
	calls := s.callsSince(began)
	if calls[sim.Mail] < count {
		return fmt.Errorf("%d orders sent only %d mails", count, calls[sim.Mail])
	}

	report.OrderFigures = &OrderFigures{
		FloorPerSecond: floors.perSecond.median(), OrdersPerSecond: orders.perSecond.median(),
		ThroughputRatio: ratio(orders.perSecond.median(), floors.perSecond.median()),
		FloorP50Ms:      floors.p50.median(), ApproveToActivatedP50Ms: orders.p50.median(),
		LatencyRatio: ratio(orders.p50.median(), floors.p50.median()),

		SalesforceCallsPerOrder: ratio(calls[sim.Salesforce], count), SalesforceEventsPerOrder: ratio(calls[sim.PubSub], count),
		WHMCSCallsPerOrder: ratio(calls[sim.WHMCS], count),

		HistoryEventsPerFloor: ratio(floorHistory.events, int64(count)), HistoryEventsPerOrder: ratio(history.events, int64(count)),
		TransitionsPerFloor: ratio(floorHistory.transitions, int64(count)), TransitionsPerOrder: ratio(history.transitions, int64(count)),
		HistoryBytesPerOrder:  history.bytes / int64(count),
		TemporalCPUMsPerFloor: floors.temporalCPU.per(together), TemporalCPUMsPerOrder: orders.temporalCPU.per(together),
		SandboxCPUMsPerFloor: floors.ownCPU.per(together), SandboxCPUMsPerOrder: orders.ownCPU.per(together),
	}
	return nil
}

const (
	vendorDelay = 200 * time.Millisecond
	// slowRounds is few, and slowWaves many, because the first and last orders of a round have the machine to themselves.
	slowRounds, slowWaves = 3, 3
)

func (b *bench) slow(ctx context.Context, report *Report) error {
	s, err := b.openBusyShop(ctx, b.crowd)
	if err != nil {
		return err
	}
	if err := repeat(ctx, 2*b.atOnce, b.atOnce, s.wholeOrder); err != nil {
		return err
	}
	var prompt, delayed samples
	board, rounds := s.Simulators.Board, min(b.rounds, slowRounds)
	for round := range rounds {
		board.Clear("")
		if err := prompt.addRate(ctx, slowWaves*b.crowd, b.crowd, s.wholeOrder); err != nil {
			return err
		}
		for _, vendor := range []sim.System{sim.Salesforce, sim.WHMCS, sim.Mail} {
			if err := board.Add(sim.Fault{System: vendor, Mode: sim.Slow, Seconds: vendorDelay.Seconds()}); err != nil {
				return err
			}
		}
		if err := delayed.addRate(ctx, slowWaves*b.crowd, b.crowd, s.wholeOrder); err != nil {
			return err
		}
		b.sayf("round %d of %d: %.1f/s, and %.1f/s with slow vendors", round+1, rounds, prompt.latest(), delayed.latest())
	}
	report.SlowFigures = &SlowFigures{
		PromptVendorsPerSecond: prompt.median(), SlowVendorsPerSecond: delayed.median(),
		SlowVendorsRatio: ratio(delayed.median(), prompt.median()),
	}
	return nil
}
