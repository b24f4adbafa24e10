package ordering

import (
	"slices"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
)

// Promotion is a promo code's discount and conditions as WHMCS holds them.
type Promotion struct {
	Code     string
	Discount Discount
	// AppliesTo lists the WHMCS products that it discounts. With none it fits nothing, as in WHMCS.
	AppliesTo []int
	// Requires lists the WHMCS products that must all be in the same order.
	Requires []int
	// Cycles lists the cycles that it discounts; empty means any.
	Cycles []catalog.Cycle
	// Start and Expiry are inclusive, and empty when open.
	Start, Expiry calendar.Date
	// MaxUses is 0 when there is no limit.
	MaxUses, Uses int
	// NotForClient stands for a code that exists but that this client may not use. Nothing else is then set.
	NotForClient bool `json:"-"`
}

// Fits reports whether the promotion is current and discounts a line of the order.
func (p Promotion) Fits(order Order, today calendar.Date) bool {
	if !p.current(today) {
		return false
	}
	for _, required := range p.Requires {
		if !slices.ContainsFunc(order.Lines, func(l Line) bool { return l.Product.WHMCSProductID == required }) {
			return false
		}
	}
	return slices.ContainsFunc(order.Lines, p.discounts)
}

func (p Promotion) current(today calendar.Date) bool {
	return p.Start <= today && (p.Expiry == "" || today <= p.Expiry) && (p.MaxUses == 0 || p.Uses < p.MaxUses)
}

func (p Promotion) discounts(line Line) bool {
	return slices.Contains(p.AppliesTo, line.Product.WHMCSProductID) &&
		(len(p.Cycles) == 0 || slices.Contains(p.Cycles, line.Cycle))
}
