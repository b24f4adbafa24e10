package audit

import (
	"context"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// readBillingAndActivation returns the calls that asked WHMCS to bill the customer, or Freebit to open the order's line.
func readBillingAndActivation(ctx context.Context, driver *drive.Driver, email string, order Order) ([]sim.Call, error) {
	calls, err := driver.Sim.Calls(ctx, "AddOrder "+email)
	if err != nil {
		return nil, err
	}
	if order.SIM == "" {
		return calls, nil
	}
	onSIM, err := driver.Sim.Calls(ctx, order.SIM)
	return slices.Concat(calls, where(onSIM, func(call sim.Call) bool { return call.Op == "activate" })), err
}

// holdsWereKept counts even a call that failed: Kaitsu meant it to take effect.
func (h *inspection) holdsWereKept() {
	for _, order := range h.orders {
		early := where(order.calls, func(call sim.Call) bool { return order.Held.holds(call.At) })
		if len(early) > 0 {
			h.report(TooEarly, "order %s was held until %s, and %s was called at %s",
				order.ID, order.Held.Until.Format(time.TimeOnly), early[0].Op, early[0].At.Format(time.TimeOnly))
		}
	}
}
