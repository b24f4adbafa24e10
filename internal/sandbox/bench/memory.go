package bench

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/prometheus/procfs"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

const (
	megabyte = 1_000_000
	// readPause keeps the reads during a burst of logins from being a load of their own.
	readPause = 10 * time.Millisecond
)

func (b *bench) memory(ctx context.Context, report *Report) error {
	s, err := b.openShop(ctx, sandbox.Options{NoApp: true})
	if err != nil {
		return err
	}
	server, err := b.serve(ctx, s, "api,worker,listener")
	if err != nil {
		return err
	}
	s.driver.App = "http://" + server.address
	var figures MemoryFigures
	if figures.IdleMB, _, err = server.memory(); err != nil {
		return err
	}
	if err := errors.Join(s.awaitListener(ctx), b.signUp(ctx, s, b.atOnce)); err != nil {
		return err
	}

	waiting, err := b.schedule(ctx, s)
	if err != nil {
		return err
	}
	b.sayf("opening %d streams", b.streams)
	for _, order := range waiting[:b.streams] {
		stream, err := openStream(ctx, order.owner, order.id)
		if err != nil {
			return err
		}
		defer stream.Close()
	}
	// Every reconcile reads all the waiting orders, so one belongs in the figure.
	if err := b.reconcile(ctx, s); err != nil {
		return err
	}
	if figures.LoadedMB, figures.LoadedPeakMB, err = server.memory(); err != nil {
		return err
	}

	b.sayf("%.0f MB; sending %d logins at once", figures.LoadedMB, b.logins)
	began := time.Now()
	reads, err := b.readDuringLogins(ctx, s, waiting[0])
	if err != nil {
		return err
	}
	figures.LoginBurstSeconds = rounded(time.Since(began).Seconds())
	figures.ReadDuringLoginsP50Ms, figures.ReadDuringLoginsMaxMs = reads.median(), rounded(slices.Max(reads))
	_, figures.LoginPeakMB, err = server.memory()
	report.MemoryFigures = &figures
	return err
}

// memory is the process's resident set: now, and at its largest since it started.
func (r replica) memory() (nowMB, peakMB float64, err error) {
	process, err := procfs.NewProc(r.PID())
	if err != nil {
		return 0, 0, fmt.Errorf("memory is read from Linux's /proc: %w", err)
	}
	status, err := process.NewStatus()
	return float64(status.VmRSS / megabyte), float64(status.VmHWM / megabyte), err
}

// schedule places and approves orders for next month, so that each has a workflow that waits.
func (b *bench) schedule(ctx context.Context, s *shop) ([]ownedOrder, error) {
	cart := drive.Cart(drive.VPN())
	cart.Activation = &apiclient.CartActivation{Type: "Scheduled", ScheduledAt: time.Now().AddDate(0, 1, 0).Format(time.RFC3339)}
	orders := make([]ownedOrder, b.waiting)
	return orders, repeat(ctx, b.waiting, b.atOnce, func(ctx context.Context, n int) error {
		if n%max(b.waiting/4, 1) == 0 {
			b.sayf("scheduling order %d of %d", n+1, b.waiting)
		}
		c := s.customers[n%len(s.customers)]
		placed, err := c.Place(ctx, cart)
		if err != nil {
			return err
		}
		orders[n] = ownedOrder{placed.SFOrderID, c}
		_, err = s.approve(ctx, c, placed.SFOrderID, apiclient.OrderStatusScheduled)
		return err
	})
}

func (b *bench) reconcile(ctx context.Context, s *shop) error {
	if output, err := s.driver.Command(ctx, b.Kaitsu, "reconcile").CombinedOutput(); err != nil {
		return fmt.Errorf("kaitsu reconcile: %w\n%s", err, output)
	}
	return nil
}

// readDuringLogins sends all the logins at once, and times reads of an order until the last is answered.
// Every login and every read must succeed at its first try.
func (b *bench) readDuringLogins(ctx context.Context, s *shop, order ownedOrder) (reads samples, err error) {
	answered := make(chan error, 1)
	go func() {
		answered <- repeat(ctx, b.logins, b.logins, func(ctx context.Context, n int) error {
			c := s.customers[n%len(s.customers)]
			return discard(c.API.Login(ctx, apiclient.LoginRequest{Email: c.Email, Password: c.Password}))
		})
	}()
	for {
		began := time.Now()
		if _, err := order.owner.Order(ctx, order.id); err != nil {
			return nil, err
		}
		reads = append(reads, milliseconds(time.Since(began)))
		select {
		case err := <-answered:
			return reads, err
		case <-time.After(readPause):
		}
	}
}
