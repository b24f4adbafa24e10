package chaos

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const (
	ordersEach      = 4
	shoppersAtOnce  = 4
	whmcsCallCap    = 20
	outageNewsPause = time.Minute
)

// productionPace unsets what the sandbox shortens or lifts, so that recovery takes as long as it would.
func productionPace() map[string]string {
	settings := map[string]string{"WHMCS_CALL_CAP": fmt.Sprint(whmcsCallCap)}
	for _, name := range []string{
		"KAITSU_SETTLE_TIME", "KAITSU_BACKOFF_MAX", "KAITSU_RECONCILE_INTERVAL", "KAITSU_STUCK_AFTER", "KAITSU_VENDOR_TIMEOUT",
		"KAITSU_HEARTBEAT_TIMEOUT", "KAITSU_POLL_INTERVAL", "KAITSU_RECHECK_MAX", "KAITSU_TWIN_CHECK_AFTER", "FREEBIT_SETTLE_TIME",
		"FREEBIT_LIVE_TIMEOUT", "SF_CALL_CAP", "FREEBIT_CALL_CAP", "KAITSU_MAIL_CALL_CAP",
	} {
		settings[name] = ""
	}
	return settings
}

// Outage has orders approved while WHMCS is down for so long, and measures how Kaitsu bears it and recovers.
// It takes neither Seed, Kills nor FaultShare from the options.
func Outage(ctx context.Context, options Options, length time.Duration) (report OutageReport, err error) {
	r, err := startRig(ctx, options, productionPace())
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, r.close()) }()
	working, stop := context.WithTimeout(ctx, length+options.Timeout)
	defer stop()

	fmt.Fprintf(options.Progress, "Placing %d orders, on %s.\n", options.Orders, r.database())
	patrons, err := r.placeOrders(working)
	if err != nil {
		return report, err
	}
	operator := r.newOperator(rand.New(rand.NewPCG(0, 0)))
	stopOperator := operator.watch(ctx)
	defer stopOperator()
	report = OutageReport{OutageSeconds: int(length.Seconds()), CallCap: whmcsCallCap}
	down := time.Now()
	if err := r.endureOutage(working, patrons, length, &report); err != nil {
		return report, err
	}

	fmt.Fprintln(options.Progress, "WHMCS is back.")
	back, crowd := time.Now(), &crowd{}
	for _, patron := range patrons {
		var complaint error
		for _, order := range patron.Orders {
			_, err := patron.Await(working, order.ID, apiclient.OrderStatusActivated)
			complaint = errors.Join(complaint, err)
		}
		crowd.leave(patron, complaint)
	}
	report.RecoverySeconds = int(time.Since(back).Seconds())

	calls := slices.DeleteFunc(r.board.Calls(""), func(call sim.Call) bool { return call.System != sim.WHMCS || call.At.Before(down) })
	report.Calls, report.BusiestSecond = len(calls), busiest(calls, time.Second)
	report.BusiestTenSeconds = busiest(calls, 10*time.Second)
	report.Outcome, err = r.conclude(ctx, crowd)
	stopOperator()
	report.noteWork(operator)
	report.Seconds = int(time.Since(r.startedAt).Seconds())
	return report, err
}

func (r *rig) placeOrders(ctx context.Context) ([]*Patron, error) {
	patrons := make([]*Patron, (r.options.Orders+ordersEach-1)/ordersEach)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(shoppersAtOnce)
	for i := range patrons {
		group.Go(func() (err error) {
			if patrons[i], err = NewPatron(ctx, r.Driver); err == nil {
				err = patrons[i].Join(ctx)
			}
			items := [ordersEach]apiclient.CartItem{drive.ESIM(drive.NewEID()), drive.VPN(), drive.Internet(), drive.PhysicalSIM()}
			for _, item := range items[:min(ordersEach, r.options.Orders-i*ordersEach)] {
				if err == nil {
					_, err = patrons[i].Buy(ctx, item)
				}
			}
			return err
		})
	}
	return patrons, group.Wait()
}

// endureOutage takes WHMCS down, has every order approved, and reads pages until WHMCS is back.
func (r *rig) endureOutage(ctx context.Context, patrons []*Patron, length time.Duration, report *OutageReport) error {
	visitors, err := r.logInToPortal(ctx, patrons)
	if err != nil {
		return err
	}
	if err := r.board.Add(sim.Fault{System: sim.WHMCS, Mode: sim.Down}); err != nil {
		return err
	}
	defer r.board.Clear("")
	for _, patron := range patrons {
		for _, order := range patron.Orders {
			if err := r.Salesforce.SetStatus(ctx, order.ID, drive.Approved); err != nil {
				return err
			}
		}
	}

	end := time.Now().Add(length)
	fmt.Fprintf(r.options.Progress, "WHMCS is down for %s, and the orders are approved.\n", length)
	defer every(ctx, outageNewsPause, func(context.Context) {
		fmt.Fprintf(r.options.Progress, "%6s to go\n", time.Until(end).Round(time.Second))
	})()
	for i := 0; time.Now().Before(end); i++ {
		visitors[i%len(visitors)].browse(ctx, report)
		if err := wait.For(ctx, min(pollPause, time.Until(end))); err != nil {
			return err
		}
	}
	return nil
}

// busiest is the most calls in any span of that length, wherever it starts.
func busiest(calls []sim.Call, span time.Duration) (most int) {
	first := 0
	for last, call := range calls {
		for call.At.Sub(calls[first].At) >= span {
			first++
		}
		most = max(most, last-first+1)
	}
	return most
}
