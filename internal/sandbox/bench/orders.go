package bench

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// mailsPerOrder counts the receipt and the notice of activation.
const mailsPerOrder = 2

// contender is one side of the comparison between whole orders and the floors.
type contender struct {
	name     string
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

// race warms the contenders up and gives them their rounds in turn. It returns when the first round began.
func (b *bench) race(ctx context.Context, s *shop, contenders ...*contender) (began time.Time, err error) {
	for _, c := range contenders {
		c.temporalCPU.pids = []int{s.Temporal.PID()}
		c.ownCPU.pids = []int{os.Getpid()}
		// Fill the caches and open the connections.
		if err := repeat(ctx, 2*b.atOnce, b.atOnce, c.together); err != nil {
			return began, err
		}
	}
	began = time.Now()
	for round := range b.rounds {
		for _, c := range contenders {
			if err := b.round(ctx, c); err != nil {
				return began, err
			}
			b.sayf("round %d of %d: %s %.1f/s and %.0f ms", round+1, b.rounds, c.name, c.perSecond.latest(), c.p50.latest())
		}
	}
	return began, nil
}

func (b *bench) orders(ctx context.Context, report *Report) error {
	s, err := b.openBusyShop(ctx, b.crowd)
	if err != nil {
		return err
	}
	runFloor, err := b.startDefaultFloor(s)
	if err != nil {
		return err
	}
	runTunedFloor, err := b.startTunedFloor(ctx, s)
	if err != nil {
		return err
	}
	floors := &contender{name: "floor", together: runFloor, alone: timed(runFloor)}
	tuned := &contender{name: "tuned floor", together: runTunedFloor, alone: timed(runTunedFloor)}
	orders := &contender{name: "orders", together: s.wholeOrder, alone: s.timeApproval}
	began, err := b.race(ctx, s, floors, tuned, orders)
	if err != nil {
		return err
	}

	together := b.rounds * b.together
	count := together + b.rounds*b.alone
	// Both floors run the same workflow.
	floorHistory, err := s.historySince(ctx, began, "'floor'", 2*count)
	if err != nil {
		return err
	}
	history, err := s.historySince(ctx, began, "'PlaceOrder', 'FulfillOrder'", 2*count)
	if err != nil {
		return err
	}
	calls := s.callsSince(began)
	if calls[sim.Mail] < mailsPerOrder*count {
		return fmt.Errorf("%d orders sent only %d mails", count, calls[sim.Mail])
	}
	platformEvents, err := b.eventsInPlatformMode(ctx)
	if err != nil {
		return err
	}

	report.OrderFigures = &OrderFigures{
		FloorPerSecond:       floors.perSecond.median(),
		TunedFloorPerSecond:  tuned.perSecond.median(),
		OrdersPerSecond:      orders.perSecond.median(),
		ThroughputRatio:      ratio(orders.perSecond.median(), floors.perSecond.median()),
		TunedThroughputRatio: ratio(orders.perSecond.median(), tuned.perSecond.median()),

		FloorP50Ms:              floors.p50.median(),
		TunedFloorP50Ms:         tuned.p50.median(),
		ApproveToActivatedP50Ms: orders.p50.median(),
		LatencyRatio:            ratio(orders.p50.median(), floors.p50.median()),
		TunedLatencyRatio:       ratio(orders.p50.median(), tuned.p50.median()),

		SalesforceCallsPerOrder:    ratio(calls[sim.Salesforce], count),
		SalesforceEventsPerOrder:   ratio(calls[sim.PubSub], count),
		PlatformModeEventsPerOrder: platformEvents,
		WHMCSCallsPerOrder:         ratio(calls[sim.WHMCS], count),

		HistoryEventsPerFloor: ratio(floorHistory.events, floorHistory.runs),
		HistoryEventsPerOrder: ratio(history.events, int64(count)),
		HistoryBytesPerOrder:  history.bytes / int64(count),
		TransitionsPerFloor:   ratio(floorHistory.transitions, floorHistory.runs),
		TransitionsPerOrder:   ratio(history.transitions, int64(count)),

		TemporalCPUMsPerFloor:      floors.temporalCPU.per(together),
		TemporalCPUMsPerTunedFloor: tuned.temporalCPU.per(together),
		TemporalCPUMsPerOrder:      orders.temporalCPU.per(together),
		SandboxCPUMsPerFloor:       floors.ownCPU.per(together),
		SandboxCPUMsPerTunedFloor:  tuned.ownCPU.per(together),
		SandboxCPUMsPerOrder:       orders.ownCPU.per(together),
	}
	return nil
}

// eventsInPlatformMode counts the events that Salesforce delivers for a whole order with SF_EVENTS_MODE=platform.
func (b *bench) eventsInPlatformMode(ctx context.Context) (float64, error) {
	s, err := b.openShop(ctx, sandbox.Options{Traits: []string{"platform-events"}})
	if err != nil {
		return 0, err
	}
	if err := b.signUp(ctx, s, b.atOnce); err != nil {
		return 0, err
	}
	began := time.Now()
	if err := repeat(ctx, b.atOnce, b.atOnce, s.wholeOrder); err != nil {
		return 0, err
	}
	return ratio(s.callsSince(began)[sim.PubSub], b.atOnce), nil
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
