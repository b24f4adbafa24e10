package bench

import (
	"context"
	"database/sql"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox"
)

// ordersEach is how many orders a customer has, however many are stored.
const ordersEach = 10

// archive is a shop whose database holds many orders. Those that are read are spread all through it.
type archive struct {
	*shop
	owned       []ownedOrder
	reads, list samples
}

type ownedOrder struct {
	id    string
	owner *customer
}

func (b *bench) stored(ctx context.Context, report *Report) error {
	few, err := b.openArchive(ctx, sandbox.Options{}, b.fewStored)
	if err != nil {
		return err
	}
	many, err := b.openArchive(ctx, sandbox.Options{TemporalAddress: few.Temporal.Address()}, b.manyStored)
	if err != nil {
		return err
	}

	began, count := time.Now(), b.reads/20
	for round := range b.rounds {
		for _, a := range []*archive{few, many} {
			if err := a.reads.addLatency(ctx, count, timed(a.readOrder)); err != nil {
				return err
			}
			if err := a.list.addLatency(ctx, count, timed(a.listOrders)); err != nil {
				return err
			}
		}
		b.sayf("round %d of %d: read %.2f and %.2f ms, list %.2f and %.2f ms", round+1, b.rounds,
			few.reads.latest(), many.reads.latest(), few.list.latest(), many.list.latest())
	}
	report.StoredFigures = &StoredFigures{
		ReadFewP50Ms: few.reads.median(), ReadManyP50Ms: many.reads.median(), ReadRatio: ratio(many.reads.median(), few.reads.median()),
		ListFewP50Ms: few.list.median(), ListManyP50Ms: many.list.median(), ListRatio: ratio(many.list.median(), few.list.median()),
		ReadVendorCalls: few.vendorCallsSince(began) + many.vendorCallsSince(began),
	}
	return nil
}

func (a *archive) readOrder(ctx context.Context, _ int) error {
	order := a.owned[rand.IntN(len(a.owned))]
	return discard(order.owner.API.GetOrder(ctx, order.id))
}

func (a *archive) listOrders(ctx context.Context, n int) error {
	return discard(a.customers[n%len(a.customers)].API.ListOrders(ctx, &apiclient.ListOrdersParams{}))
}

// openArchive has each customer take one order through, and copies it until so many are stored.
func (b *bench) openArchive(ctx context.Context, options sandbox.Options, stored int) (*archive, error) {
	s, err := b.openShop(ctx, options)
	if err != nil {
		return nil, err
	}
	if err := b.signUp(ctx, s, b.atOnce); err != nil {
		return nil, err
	}
	if err := repeat(ctx, len(s.customers), 1, s.wholeOrder); err != nil {
		return nil, err
	}
	a := &archive{shop: s}
	for _, c := range s.customers {
		a.owned = append(a.owned, ownedOrder{c.orders[0], c})
	}

	b.sayf("storing %d orders", stored)
	if err := a.fill(ctx, stored-len(a.owned)); err != nil {
		return nil, fmt.Errorf("store orders: %w", err)
	}
	return a, s.awaitListener(ctx)
}

// copyID makes the id of the nth copy. With no capital letter, its check characters are always AAA.
const copyID = "8019%011dAAA"

// fill writes to the table directly, since placing that many orders would take an hour.
func (a *archive) fill(ctx context.Context, copies int) error {
	database, err := sql.Open("sqlite", strings.TrimPrefix(a.Env["DATABASE_URL"], "sqlite:")+"?_pragma=busy_timeout(15000)")
	if err != nil {
		return err
	}
	defer database.Close()
	var rest string
	err = database.QueryRowContext(ctx, `SELECT group_concat(name) FROM pragma_table_info('orders')
		WHERE name NOT IN ('id', 'account_id', 'placed_by')`).Scan(&rest)
	if err != nil {
		return err
	}
	_, err = database.ExecContext(ctx, strings.ReplaceAll(`
		WITH RECURSIVE copies (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM copies WHERE n + 1 < ?1)
		INSERT INTO orders (id, account_id, placed_by, {rest})
		SELECT printf(?2, n), 'account-' || (n % ?3), printf('%08x', (n % ?3) * 2654435761 % 4294967296), {rest}
		FROM copies, orders WHERE id = ?4`, "{rest}", rest), copies, copyID, copies/ordersEach, a.owned[0].id)
	if err != nil {
		return err
	}

	originals := a.owned
	given := (ordersEach - 1) * len(originals)
	for n := range given {
		original, id := originals[n%len(originals)], fmt.Sprintf(copyID, n*copies/given)
		_, err := database.ExecContext(ctx, `UPDATE orders SET (account_id, placed_by) = (SELECT account_id, placed_by FROM orders WHERE id = ?)
			WHERE id = ?`, original.id, id)
		if err != nil {
			return err
		}
		a.owned = append(a.owned, ownedOrder{id, original.owner})
	}
	_, err = database.ExecContext(ctx, "PRAGMA wal_checkpoint(TRUNCATE)")
	return err
}
