package ordering

import (
	"github.com/shopspring/decimal"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
)

// DiscountKind says how a discount's value is meant.
type DiscountKind string

// The kinds of discount, as WHMCS spells them. Any other kind, such as "Free Setup", takes nothing off.
const (
	PercentOff DiscountKind = "Percentage"
	AmountOff  DiscountKind = "Fixed Amount"
	NewPrice   DiscountKind = "Price Override"
)

// Discount is what a promotion takes off each unit that it fits.
type Discount struct {
	Kind  DiscountKind    `json:"kind,omitzero"`
	Value decimal.Decimal `json:"value,omitzero"`
	// OneUnit limits it to the first unit of an order.
	OneUnit bool `json:"oneUnit,omitzero"`
	// Recurring takes it off renewals too: off RecurFor of them, or off all if that is 0.
	Recurring bool `json:"recurring,omitzero"`
	RecurFor  int  `json:"recurFor,omitzero"`
}

// FitsInAPrice reports whether a first price and a renewal price can stand in for the discount.
// They cannot for one that ends after some renewals, or whose terms are not known.
func (d Discount) FitsInAPrice() bool {
	endsLater := d.Recurring && d.RecurFor > 0
	return d.Kind != "" && !endsLater
}

// off drops a fraction of a yen, so that a customer is never promised more than WHMCS takes off.
func (d Discount) off(price money.Yen) money.Yen {
	full := decimal.NewFromInt(int64(price))
	var off decimal.Decimal
	switch d.Kind {
	case PercentOff:
		off = full.Mul(d.Value).Shift(-2)
	case AmountOff:
		off = d.Value
	case NewPrice:
		off = full.Sub(d.Value)
	}
	return min(max(money.Yen(off.IntPart()), 0), price)
}

// Charge is what one unit of a line costs the customer.
type Charge struct {
	Discount money.Yen `json:"discount,omitzero"`
	// First is the unit's part of the first invoice, with the discount taken off.
	First money.Yen `json:"first,omitzero"`
	// Renewal is 0 for a one-time line.
	Renewal money.Yen `json:"renewal,omitzero"`
}

// Charges has one Charge for each unit, in the order of the lines.
type Charges []Charge

// Charges prices each unit. The promotion counts only if the Order bears a promo code.
func (o Order) Charges(promotion Promotion) Charges {
	var charges Charges
	discounting := o.PromoCode != ""
	for _, line := range o.Lines {
		for range line.Quantity {
			if discounting && promotion.discounts(line) {
				charges = append(charges, line.charge(promotion.Discount))
				discounting = !promotion.Discount.OneUnit
			} else {
				charges = append(charges, line.charge(Discount{}))
			}
		}
	}
	return charges
}

func (l Line) charge(discount Discount) Charge {
	off := discount.off(l.UnitPrice)
	charge := Charge{Discount: off, First: l.UnitPrice - off}
	switch {
	case l.Cycle == catalog.OneTime:
	case discount.Recurring:
		charge.Renewal = charge.First
	default:
		charge.Renewal = l.UnitPrice
	}
	return charge
}

// Total adds up the units.
func (c Charges) Total() Charge {
	var total Charge
	for _, charge := range c {
		total.Discount += charge.Discount
		total.First += charge.First
		total.Renewal += charge.Renewal
	}
	return total
}
