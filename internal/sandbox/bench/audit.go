package bench

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
)

// servicesEach is how many services an eSIM order has: the plan and its activation fee.
const servicesEach = 2

// auditCost is what one audit took.
type auditCost struct {
	seconds, peakMB float64
	calls           int
}

func (b *bench) audit(ctx context.Context, report *Report) error {
	few, err := b.auditOf(ctx, b.fewAudited)
	if err != nil {
		return err
	}
	many, err := b.auditOf(ctx, b.manyAudited)
	if err != nil {
		return err
	}
	report.AuditFigures = &AuditFigures{
		FewSeconds: few.seconds, ManySeconds: many.seconds, TimeRatio: ratio(many.seconds, few.seconds),
		FewCalls: few.calls, ManyCalls: many.calls, CallsRatio: ratio(many.calls, few.calls),
		FewPeakMB: few.peakMB, ManyPeakMB: many.peakMB, MemoryRatio: ratio(many.peakMB, few.peakMB),
	}
	return nil
}

// auditOf times kaitsu audit in a shop with so many services, on a worker that has done nothing else. The audit must be clean.
func (b *bench) auditOf(ctx context.Context, services int) (cost auditCost, err error) {
	promptLines := sandbox.Tweaks{Freebit: func(c *freebitsim.Config) { c.ActivationDelay = time.Nanosecond }}
	s, err := b.openShop(ctx, sandbox.Options{NoApp: true, Tweaks: promptLines})
	if err != nil {
		return cost, err
	}
	order, err := b.activateESIM(ctx, s)
	if err != nil {
		return cost, err
	}
	b.sayf("storing %d services", services)
	if err := s.copyOrder(ctx, order, services/servicesEach-1); err != nil {
		return cost, err
	}
	worker, err := b.serve(ctx, s, "worker")
	if err != nil {
		return cost, err
	}

	began := time.Now()
	if output, err := s.driver.Command(ctx, b.Kaitsu, "audit").CombinedOutput(); err != nil {
		return cost, fmt.Errorf("kaitsu audit: %w\n%.2000s", err, output)
	}
	cost.seconds = rounded(time.Since(began).Seconds())
	cost.calls = s.vendorCallsSince(began)
	_, cost.peakMB, err = worker.memory()
	b.sayf("%d services: %.1f s, %d calls, %.0f MB", services, cost.seconds, cost.calls, cost.peakMB)
	return cost, errors.Join(err, worker.Stop(stopGrace))
}

func (b *bench) activateESIM(ctx context.Context, s *shop) (order apiclient.Order, err error) {
	server, err := b.serve(ctx, s, "api,worker,listener")
	if err != nil {
		return order, err
	}
	s.driver.App = "http://" + server.address
	if err := errors.Join(s.awaitListener(ctx), b.signUp(ctx, s, 1)); err != nil {
		return order, err
	}
	c := s.customers[0]
	placed, err := c.Place(ctx, drive.Cart(drive.ESIM(drive.NewEID())))
	if err != nil {
		return order, err
	}
	if _, err := s.approve(ctx, c, placed.SFOrderID, apiclient.OrderStatusActivated); err != nil {
		return order, err
	}
	if err := s.temporal.GetWorkflow(ctx, "fulfill-"+placed.SFOrderID, "").Get(ctx, nil); err != nil {
		return order, err
	}
	order, err = c.Order(ctx, placed.SFOrderID)
	return order, errors.Join(err, server.Stop(stopGrace))
}

// copyOrder copies a shop's only order in WHMCS, Salesforce and the database, under the next ids. The copies share one line at Freebit.
func (s *shop) copyOrder(ctx context.Context, order apiclient.Order, copies int) error {
	markOf := func(n int) string { return fmt.Sprintf(copyID, n+1) }
	if err := s.Simulators.WHMCS.CopyOrder(order.WHMCSOrderID, copies, order.SFOrderID, markOf); err != nil {
		return err
	}
	if err := s.Simulators.Salesforce.CopyOrder(order.SFOrderID, copies, markOf); err != nil {
		return err
	}
	database, err := sql.Open("sqlite", strings.TrimPrefix(s.Env["DATABASE_URL"], "sqlite:")+"?_pragma=busy_timeout(15000)")
	if err != nil {
		return err
	}
	defer database.Close()
	var rest string
	err = database.QueryRowContext(ctx, `SELECT group_concat(name) FROM pragma_table_info('orders')
		WHERE name NOT IN ('id', 'whmcs_order_id', 'whmcs_invoice_id', 'items')`).Scan(&rest)
	if err != nil {
		return err
	}

	const numbered = `WITH RECURSIVE copies (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < ?1) `
	_, err = database.ExecContext(ctx, numbered+strings.ReplaceAll(`
		INSERT INTO orders (id, whmcs_order_id, whmcs_invoice_id, items, {rest})
		SELECT printf(?2, n), whmcs_order_id + n, whmcs_invoice_id + n,
			replace(replace(items, printf('[%d]', ?4), printf('[%d]', ?4 + n * ?3)), printf('[%d]', ?5), printf('[%d]', ?5 + n * ?3)), {rest}
		FROM copies, orders WHERE id = ?6`, "{rest}", rest),
		copies, copyID, servicesEach, order.WHMCSServiceIDs[0], order.WHMCSServiceIDs[1], order.SFOrderID)
	if err != nil {
		return err
	}
	_, err = database.ExecContext(ctx, numbered+`
		INSERT INTO sim_lines (service_id, order_id, type, identity)
		SELECT service_id + n * ?3, printf(?2, n), type, identity FROM copies, sim_lines WHERE order_id = ?4`,
		copies, copyID, servicesEach, order.SFOrderID)
	return err
}
