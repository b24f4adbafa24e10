package whmcs

import (
	"context"
	"net/url"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

type promotionRow struct {
	ID        number `json:"id"`
	Code      text   `json:"code"`
	AppliesTo idList `json:"appliesto"`
	Requires  idList `json:"requires"`
	Cycles    text   `json:"cycles"`
	Start     day    `json:"startdate"`
	Expiry    day    `json:"expirationdate"`
	MaxUses   number `json:"maxuses"`
	Uses      number `json:"uses"`

	Type      text     `json:"type"`
	Value     fraction `json:"value"`
	ApplyOnce number   `json:"applyonce"`
	Recurring number   `json:"recurring"`
	RecurFor  number   `json:"recurfor"`

	NewSignups     number `json:"newsignups"`
	ExistingClient number `json:"existingclient"`
	OncePerClient  number `json:"onceperclient"`
}

// openTo applies the limits that depend on a client's earlier orders. Most promotions have none, and cost no call.
func (c *Client) openTo(ctx context.Context, promotion promotionRow, clientID int) (bool, error) {
	if promotion.NewSignups == 0 && promotion.ExistingClient == 0 && promotion.OncePerClient == 0 {
		return true, nil
	}
	orders, err := c.Orders(ctx, clientID)
	if err != nil {
		return false, err
	}
	return promotion.allowsAfter(orders), nil
}

func (r promotionRow) allowsAfter(earlier []Order) bool {
	isActive := func(order Order) bool { return order.Status == OrderActive }
	usedTheCode := func(order Order) bool {
		stands := isActive(order) || order.Status == OrderPending
		return stands && r.Code.is(order.PromoCode)
	}
	switch {
	case r.NewSignups != 0 && len(earlier) > 0:
		return false
	case r.ExistingClient != 0 && !slices.ContainsFunc(earlier, isActive):
		return false
	case r.OncePerClient != 0 && slices.ContainsFunc(earlier, usedTheCode):
		return false
	}
	return true
}

func (r promotionRow) whole() bool { return r.ID > 0 }

type promotionList struct {
	Total      *number            `json:"totalresults"`
	Promotions list[promotionRow] `json:"promotions"`
}

func (l promotionList) whole() bool { return l.Promotions.accountedFor(l.Total) }

// Promotion returns the promotion with this code, current or not. It returns ErrNotFound if there
// is none, or none that this client may use: the result's NotForClient tells which.
func (c *Client) Promotion(ctx context.Context, code string, clientID int) (ordering.Promotion, error) {
	const action = "GetPromotions"
	reply, err := call[promotionList](ctx, c, action, url.Values{"code": {code}})
	if err != nil {
		return ordering.Promotion{}, err
	}
	for _, row := range reply.Promotions {
		if !row.Code.is(code) {
			continue
		}
		open, err := c.openTo(ctx, row, clientID)
		if err != nil {
			return ordering.Promotion{}, err
		}
		if open {
			return row.promotion(), nil
		}
		return ordering.Promotion{NotForClient: true}, notFound(action)
	}
	return ordering.Promotion{}, notFound(action)
}

func (r promotionRow) promotion() ordering.Promotion {
	return ordering.Promotion{
		Code: string(r.Code),
		Discount: ordering.Discount{
			Kind:      ordering.DiscountKind(r.Type),
			Value:     decimal.Decimal(r.Value),
			OneUnit:   r.ApplyOnce != 0,
			Recurring: r.Recurring != 0,
			RecurFor:  int(r.RecurFor),
		},
		AppliesTo: r.AppliesTo,
		Requires:  r.Requires,
		Cycles:    convert(commaList(string(r.Cycles)), cycleOf),
		Start:     calendar.Date(r.Start),
		Expiry:    calendar.Date(r.Expiry),
		MaxUses:   int(r.MaxUses),
		Uses:      int(r.Uses),
	}
}
