package whmcssim

import (
	"cmp"
	"errors"
	"slices"
	"strings"
)

// Promotion is a promo code. Its conditions hold only where they are set.
type Promotion struct {
	Code string `json:"code"`
	// Percent comes off each line that the code fits. If it is 0, Yen does.
	Percent int64 `json:"percent,omitempty"`
	Yen     int64 `json:"yen,omitempty"`
	// Recurring takes the discount off every renewal too.
	Recurring bool `json:"recurring,omitempty"`
	// RecurFor is how many renewals that holds for; 0 means all.
	RecurFor int `json:"recurFor,omitempty"`
	// ApplyOnce discounts only the first line that the code fits.
	ApplyOnce bool `json:"applyOnce,omitempty"`
	// AppliesTo lists the products that the code fits; with none, it fits none.
	AppliesTo []int `json:"appliesTo,omitempty"`
	// Requires lists products that the order must hold.
	Requires []int `json:"requires,omitempty"`
	// Cycles are spelt as replies spell them: "Monthly", "One Time".
	Cycles []string `json:"cycles,omitempty"`
	// Start and Expiry are days as YYYY-MM-DD, both included.
	Start   string `json:"start,omitempty"`
	Expiry  string `json:"expiry,omitempty"`
	MaxUses int    `json:"maxUses,omitempty"`
	Uses    int    `json:"uses,omitempty"`
	// OncePerClient makes AddOrder ignore the code for a client with a live order that used it.
	OncePerClient bool `json:"oncePerClient,omitempty"`
}

// PutPromotion adds a promo code, or replaces the one with the same code.
func (s *Simulator) PutPromotion(p Promotion) error {
	if p.Code == "" || p.Percent < 0 || p.Percent > 100 || p.Yen < 0 {
		return errors.New("a promotion needs a code, and a discount of 0 to 100 percent or of some yen")
	}
	return s.transact(func() error {
		s.promotions.save(cmp.Or(s.promotionByCode(p.Code), &promotion{})).Promotion = p
		return nil
	})
}

func (s *Simulator) promotionByCode(code string) *promotion {
	for _, p := range s.promotions.all {
		if strings.EqualFold(p.Code, code) {
			return p
		}
	}
	return nil
}

func (p *promotion) usable(today string, ordered []int) bool {
	missing := func(id int) bool { return !slices.Contains(ordered, id) }
	return p.Start <= today && (p.Expiry == "" || today <= p.Expiry) &&
		(p.MaxUses == 0 || p.Uses < p.MaxUses) && !slices.ContainsFunc(p.Requires, missing)
}

func (p *promotion) fits(sv *service) bool {
	return slices.Contains(p.AppliesTo, sv.ProductID) && (len(p.Cycles) == 0 || slices.Contains(p.Cycles, sv.Cycle))
}

// discount is in whole yen.
func (p *promotion) discount(price amount) amount {
	if p.Percent == 0 {
		return min(amount(p.Yen)*yen, price)
	}
	return price.percent(p.Percent)
}

func (p *promotion) terms() (kind string, value int64) {
	if p.Percent == 0 {
		return "Fixed Amount", p.Yen
	}
	return "Percentage", p.Percent
}

type promotionList struct {
	Total      int                `json:"totalresults"`
	Promotions list[promotionRow] `json:"promotions,omitzero"`
}

type promotionRow struct {
	ID             int    `json:"id"`
	Code           string `json:"code"`
	Type           string `json:"type"`
	Value          int64  `json:"value"`
	Recurring      int    `json:"recurring"`
	Cycles         string `json:"cycles"`
	AppliesTo      string `json:"appliesto"`
	Requires       string `json:"requires"`
	Start          string `json:"startdate"`
	Expiry         string `json:"expirationdate"`
	MaxUses        int    `json:"maxuses"`
	Uses           int    `json:"uses"`
	ApplyOnce      int    `json:"applyonce"`
	NewSignups     int    `json:"newsignups"`
	ExistingClient int    `json:"existingclient"`
	OncePerClient  int    `json:"onceperclient"`
	RecurFor       int    `json:"recurfor"`
}

func (s *Simulator) getPromotions(r request) (promotionList, error) {
	promotions := where(s.promotions.all, func(p *promotion) bool { return r.matches("code", p.Code) })
	return promotionList{len(promotions), wrap(s, "promotion", emptyArray, promotions, func(p *promotion) promotionRow {
		listed := promotionRow{
			ID: p.ID, Code: s.escape(p.Code), Cycles: strings.Join(p.Cycles, ","),
			AppliesTo: joinIDs(p.AppliesTo), Requires: joinIDs(p.Requires),
			Start: cmp.Or(p.Start, zeroDate), Expiry: cmp.Or(p.Expiry, zeroDate), MaxUses: p.MaxUses, Uses: p.Uses,
		}
		listed.Type, listed.Value = p.terms()
		if p.Recurring {
			listed.Recurring = 1
		}
		listed.RecurFor = p.RecurFor
		if p.ApplyOnce {
			listed.ApplyOnce = 1
		}
		if p.OncePerClient {
			listed.OncePerClient = 1
		}
		return listed
	})}, nil
}
