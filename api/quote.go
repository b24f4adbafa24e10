package api

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// quoteOrder takes checkout's own steps, so the two cannot disagree.
func (s *server) quoteOrder(ctx context.Context, c *call) error {
	body, problems, err := decode[wire.OrderRequest](c.Request())
	if err != nil {
		return err
	}
	draft, err := s.planCart(ctx, body, problems)
	if err != nil {
		return err
	}
	buyer, err := s.lookUpBuyer(ctx, c.user, draft, s.accountAsCached)
	if err != nil {
		return err
	}
	if err := buyer.qualifyFor(draft, s.today()); err != nil {
		return err
	}

	totals := draft.Totals()
	blockers := buyer.blockers(draft)
	quote := wire.Quote{
		QuoteID:      buyer.quoteID(draft),
		MonthlyTotal: wire.Yen(totals[catalog.Monthly]),
		OneTimeTotal: wire.Yen(totals[catalog.OneTime]),
		OtherTotals:  otherTotals(totals),
		Terms:        termsOf(draft, c.language()),
		CanOrder:     len(blockers) == 0,
		Blockers: mapped(blockers, func(blocker *refusalError) wire.Blocker {
			return wire.Blocker{Code: blocker.code, Message: blocker.detail.in(c.language())}
		}),
	}
	for _, order := range draft.Orders {
		quoted := quotedOrderOf(order, buyer.promotion, c.language())
		quote.Orders = append(quote.Orders, quoted)
		quote.Discount += quoted.Discount
		quote.FirstPayment += quoted.FirstPayment
	}
	return c.JSON(http.StatusOK, quote)
}

// quoteID is a digest of what a customer agrees to: each line, what each unit costs, and the address.
// Nothing is stored for it, so a quote holds for as long as those stay the same.
func (b buyer) quoteID(draft ordering.Draft) string {
	terms := []string{fmt.Sprintf("%q", b.address)}
	for _, order := range draft.Orders {
		for _, line := range order.Lines {
			terms = append(terms, fmt.Sprintf("%s %s", line.Product.SKU, line.Cycle))
		}
		for _, charge := range order.Charges(b.promotion) {
			terms = append(terms, fmt.Sprintf("%d %d %d", charge.Discount, charge.First, charge.Renewal))
		}
	}
	return fingerprint(terms...)
}

func otherTotals(totals map[catalog.Cycle]money.Yen) (others []wire.CycleTotal) {
	for _, cycle := range slices.Sorted(maps.Keys(totals)) {
		if cycle != catalog.Monthly && cycle != catalog.OneTime {
			others = append(others, wire.CycleTotal{BillingCycle: wire.BillingCycle(cycle), Total: wire.Yen(totals[cycle])})
		}
	}
	return others
}

// accountAsCached keeps a cart page, which quotes at every change, off Salesforce's daily allowance.
func (s *server) accountAsCached(ctx context.Context, accountID string, draft ordering.Draft) (account salesforce.Account, err error) {
	if draft.NeedsEligibility() {
		account.Eligibility, err = s.Storefront.Eligibility(ctx, accountID)
	}
	return account, err
}

func quotedOrderOf(order ordering.Order, promotion ordering.Promotion, lang language) wire.QuotedOrder {
	totals := order.Totals()
	charged := order.Charges(promotion).Total()
	quoted := wire.QuotedOrder{
		Type: wire.OrderType(order.Type), Items: orderItemsOf(db.ItemsOf(order.Lines), lang), PromoCode: order.PromoCode,
		SIM:          quotedSIMOf(order.SIM),
		MonthlyTotal: wire.Yen(totals[catalog.Monthly]), OneTimeTotal: wire.Yen(totals[catalog.OneTime]),
		Discount: wire.Yen(charged.Discount), FirstPayment: wire.Yen(charged.First),
	}
	if !order.ScheduledAt.IsZero() {
		quoted.ScheduledAt = new(order.ScheduledAt.UTC())
	}
	return quoted
}
