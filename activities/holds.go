package activities

import (
	"time"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// checkReadyToSwitch asks again, just before Freebit, what was asked before billing. An outage in
// between gives staff time to reopen a hold, and can carry a port-in past the porting hours.
func (a *Activities) checkReadyToSwitch(order ordering.Order) error {
	now := time.Now().In(a.deps.Business.Zone)
	readiness := order.Readiness(ordering.Readiness{}, now)
	if readiness.IsHeld() {
		return ordering.Fail(ordering.CodeOrderInvalid, "A hold was opened after billing. A retry waits for %s.", readiness.DescribeOpenHolds())
	}
	if start := readiness.EarliestStart(now, order.ScheduledAt, a.deps.Business.PortingHours); start.After(now) {
		// Each try reads the Order, so a short pause lets a cancellation through during the night.
		return notYet{"waiting for the porting hours", min(start.Sub(now), a.deps.Waits.BackoffMax)}
	}
	return nil
}
