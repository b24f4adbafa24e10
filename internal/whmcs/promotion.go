package whmcs

import (
	"context"
	"net/url"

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
}

func (r promotionRow) whole() bool { return r.ID > 0 }

type promotionList struct {
	Total      *number            `json:"totalresults"`
	Promotions list[promotionRow] `json:"promotions"`
}

func (l promotionList) whole() bool { return l.Promotions.accountedFor(l.Total) }

// Promotion returns the promotion with this code, current or not, or ErrNotFound.
func (c *Client) Promotion(ctx context.Context, code string) (ordering.Promotion, error) {
	const action = "GetPromotions"
	reply, err := call[promotionList](ctx, c, action, url.Values{"code": {code}})
	if err != nil {
		return ordering.Promotion{}, err
	}
	for _, row := range reply.Promotions {
		if row.Code.is(code) {
			return ordering.Promotion{
				Code:      string(row.Code),
				AppliesTo: row.AppliesTo,
				Requires:  row.Requires,
				Cycles:    convert(commaList(string(row.Cycles)), cycleOf),
				Start:     calendar.Date(row.Start),
				Expiry:    calendar.Date(row.Expiry),
				MaxUses:   int(row.MaxUses),
				Uses:      int(row.Uses),
			}, nil
		}
	}
	return ordering.Promotion{}, notFound(action)
}
