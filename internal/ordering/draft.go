package ordering

import (
	"slices"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/money"
)

const reviewFlag = "REVIEW: this customer's e-mail address matches no Contact of the Account. Confirm who they are before approving."

// Draft is a sound cart as Orders. It says which facts about the customer are still needed, so
// that checkout asks the vendors for those alone.
type Draft struct {
	// Orders are in the order of the cart. They have no Account or request key yet.
	Orders []Order
	// PromoCode is empty, or else must be looked up and given to ApplyPromotion.
	PromoCode string
	// paths holds, for each Order, where its service is in the cart.
	paths []string
}

// NeedsPaymentMethod reports whether the customer must have a pay method.
func (d Draft) NeedsPaymentMethod() bool {
	return slices.ContainsFunc(d.Orders, Order.NeedsPaymentMethod)
}

// HasInternet reports whether the customer must have no other Internet service.
func (d Draft) HasInternet() bool { return slices.ContainsFunc(d.Orders, Order.IsInternet) }

// NeedsEligibility reports whether CheckEligibility could refuse.
func (d Draft) NeedsEligibility() bool { return d.CheckEligibility(catalog.Eligibility{}) != nil }

// CheckEligibility returns a *Refusal if a service does not fit the Account's premises.
func (d Draft) CheckEligibility(premises catalog.Eligibility) error {
	for i, order := range d.Orders {
		if service, _ := order.ServiceLine(); !service.Product.Fits(premises) {
			return refuse(CodeNotEligible, d.paths[i], whyNotEligible(service.Product, premises))
		}
	}
	return nil
}

// CheckAddress returns a *Refusal if a home line would have to be installed outside Japan.
// An address with no country yet passes: it is incomplete, which is refused by itself.
func (d Draft) CheckAddress(address Address) error {
	if address.Country == "" || address.Country == input.Japan {
		return nil
	}
	if i := slices.IndexFunc(d.Orders, Order.IsInternet); i >= 0 {
		return refuse(CodeNotEligible, d.paths[i], errInternetAbroad)
	}
	return nil
}

// ApplyPromotion puts the code on the first Order that it fits, or returns a *Refusal. Give it the
// zero Promotion for a code that WHMCS does not know.
func (d Draft) ApplyPromotion(promotion Promotion, today calendar.Date) error {
	first := slices.IndexFunc(d.Orders, func(order Order) bool { return promotion.Fits(order, today) })
	if first < 0 {
		return refuse(CodePromoCodeInvalid, "promoCode", promotion.whyRefused(today))
	}
	d.Orders[first].PromoCode = promotion.Code
	return nil
}

// FlagForReview warns staff, at the top of each description, that the customer may not be the
// Account's owner.
func (d Draft) FlagForReview() {
	for i := range d.Orders {
		d.Orders[i].Description = reviewFlag + "\n\n" + d.Orders[i].Description
	}
}

// PriceBookID names the price book that the Orders were priced from.
func (d Draft) PriceBookID() string { return d.Orders[0].Lines[0].Product.PriceBookID }

// Totals is what is billed each cycle, before any promotion. A yearly price is not a monthly one,
// so each cycle has its own sum; a cycle with no line reads as 0.
type Totals map[catalog.Cycle]money.Yen

// Totals adds up every Order.
func (d Draft) Totals() Totals {
	totals := Totals{}
	for _, order := range d.Orders {
		for cycle, amount := range order.Totals() {
			totals[cycle] += amount
		}
	}
	return totals
}

// Totals adds up the lines.
func (o Order) Totals() Totals {
	totals := Totals{}
	for _, line := range o.Lines {
		totals[line.Cycle] += line.Total()
	}
	return totals
}

// Total is the price of all the line's units for one cycle.
func (l Line) Total() money.Yen { return l.UnitPrice * money.Yen(l.Quantity) }
