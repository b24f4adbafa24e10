package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/jackc/pgx/v5"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
	"github.com/kaitsu/kaitsu/internal/sandbox/devserver"
	"github.com/kaitsu/kaitsu/internal/sandbox/pgserver"
)

const clusterRounds = 3

// deployment is Kaitsu as production runs it, though on one machine.
type deployment struct {
	*shop
	postgresURL                         string
	kaitsuCPU, temporalCPU, postgresCPU cpuMeter
}

func (b *bench) cluster(ctx context.Context, report *Report) error {
	d, err := b.deploy(ctx)
	if err != nil {
		return err
	}
	if err := b.signUp(ctx, d.shop, 2*b.atOnce); err != nil {
		return err
	}
	if err := repeat(ctx, 2*b.atOnce, b.atOnce, d.wholeOrder); err != nil {
		return err
	}

	before, err := d.usage(ctx)
	if err != nil {
		return err
	}
	var perSecond, p50 samples
	rounds := min(b.rounds, clusterRounds)
	for round := range rounds {
		err := metered(func() error { return perSecond.addRate(ctx, b.together, b.atOnce, d.wholeOrder) }, &d.kaitsuCPU, &d.temporalCPU, &d.postgresCPU)
		if err != nil {
			return err
		}
		if err := p50.addLatency(ctx, b.alone, d.timeApproval); err != nil {
			return err
		}
		b.sayf("round %d of %d: %.1f/s and %.0f ms", round+1, rounds, perSecond.latest(), p50.latest())
	}
	after, err := d.usage(ctx)
	if err != nil {
		return err
	}
	audited, err := d.audit(ctx)
	if err != nil {
		return err
	}

	count, together := int64(rounds*(b.together+b.alone)), rounds*b.together
	report.ClusterFigures = &ClusterFigures{
		OrdersPerSecond: perSecond.median(), ApproveToActivatedP50Ms: p50.median(), AuditedOrders: audited,
		KaitsuCPUMs: d.kaitsuCPU.per(together), TemporalCPUMs: d.temporalCPU.per(together), PostgresCPUMs: d.postgresCPU.per(together),
		KaitsuStatements:   ratio(after.kaitsu.statements-before.kaitsu.statements, count),
		TemporalStatements: ratio(after.temporal.statements-before.temporal.statements, count),
		KaitsuBytes:        (after.kaitsu.bytes - before.kaitsu.bytes) / count,
		TemporalBytes:      (after.temporal.bytes - before.temporal.bytes) / count,
		WALBytes:           (after.wal - before.wal) / count,
	}
	return nil
}

// deploy starts PostgreSQL, Temporal on it, and four kaitsu processes. Requests go to the two APIs in turn.
func (b *bench) deploy(ctx context.Context) (*deployment, error) {
	b.sayf("starting PostgreSQL and Temporal")
	postgres, err := pgserver.Start(ctx, filepath.Join(b.dir, "postgres.log"), "max_connections=200", "shared_preload_libraries=pg_stat_statements")
	if err != nil {
		return nil, err
	}
	b.onClose(postgres.Close)
	temporal, err := devserver.StartCluster(ctx, b.dir, postgres.URL(), b.Progress)
	if err != nil {
		return nil, err
	}
	b.onClose(func() error {
		temporal.Kill()
		return nil
	})
	d := &deployment{
		postgresURL: postgres.URL(),
		temporalCPU: cpuMeter{pids: []int{temporal.PID()}}, postgresCPU: cpuMeter{pids: []int{postgres.PID()}, withChildren: true},
	}
	if d.shop, err = b.openShop(ctx, sandbox.Options{NoApp: true, DatabaseURL: postgres.URL(), TemporalAddress: temporal.Address}); err != nil {
		return nil, err
	}

	var apis []string
	for _, roles := range []string{"api", "api", "worker,listener", "worker,listener"} {
		server, err := b.serve(ctx, d.shop, roles)
		if err != nil {
			return nil, err
		}
		d.kaitsuCPU.pids = append(d.kaitsuCPU.pids, server.PID())
		if roles == "api" {
			apis = append(apis, server.address)
		}
	}
	d.driver.Balance(apis...)
	return d, d.awaitListener(ctx)
}

// audit returns how many orders the vendors' own records show to be billed once and activated once: all, or it fails.
func (d *deployment) audit(ctx context.Context) (int, error) {
	customers, placed := make([]audit.Customer, len(d.customers)), 0
	for i, c := range d.customers {
		customers[i] = audit.Customer{Customer: c.Customer}
		for _, id := range c.orders {
			customers[i].Orders = append(customers[i].Orders, audit.Order{ID: id})
		}
		placed += len(c.orders)
	}
	found, err := audit.Run(ctx, d.driver, customers, nil)
	if activated := found.Orders[string(apiclient.OrderStatusActivated)]; err == nil && (activated != placed || len(found.Violations) > 0) {
		err = fmt.Errorf("the audit failed: %d of %d orders are activated; %v", activated, placed, found.Violations)
	}
	return placed, err
}

// postgresUsage is what PostgreSQL has done and holds so far.
type postgresUsage struct {
	kaitsu, temporal struct{ statements, bytes int64 }
	wal              int64
}

func (d *deployment) usage(ctx context.Context) (u postgresUsage, err error) {
	conn, err := pgx.Connect(ctx, d.postgresURL)
	if err != nil {
		return u, err
	}
	defer func() { err = errors.Join(err, conn.Close(ctx)) }()
	if _, err := conn.Exec(ctx, "CREATE EXTENSION IF NOT EXISTS pg_stat_statements"); err != nil {
		return u, err
	}
	const ofDatabases = `
		SELECT SUM((SELECT SUM(calls) FROM pg_stat_statements WHERE dbid = d.oid))::bigint, SUM(pg_database_size(d.oid))::bigint
		FROM pg_database d WHERE datname = ANY ($1)`
	temporal := []string{devserver.ClusterDatabase, devserver.VisibilityDatabase}
	err = cmp.Or(
		conn.QueryRow(ctx, ofDatabases, []string{conn.Config().Database}).Scan(&u.kaitsu.statements, &u.kaitsu.bytes),
		conn.QueryRow(ctx, ofDatabases, temporal).Scan(&u.temporal.statements, &u.temporal.bytes),
		conn.QueryRow(ctx, "SELECT (pg_current_wal_lsn() - '0/0')::bigint").Scan(&u.wal),
	)
	return u, err
}
