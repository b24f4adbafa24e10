package view

import (
	"fmt"
	"maps"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// shelf is one category's services.
type shelf struct {
	category apiclient.Category
	services []apiclient.Product
}

// shelves keeps the API's order, both of categories and within them.
func shelves(products []apiclient.Product) (all []shelf) {
	for _, product := range products {
		if product.ItemType != apiclient.ItemTypeService {
			continue
		}
		i := slices.IndexFunc(all, func(s shelf) bool { return s.category == product.Category })
		if i < 0 {
			i, all = len(all), append(all, shelf{category: product.Category})
		}
		all[i].services = append(all[i].services, product)
	}
	return all
}

func (p Page) planChoice(plan apiclient.InstallationPlan) choice {
	c := choice{value: plan.SKU, label: p.t("Pay at once", "一括払い"), detail: p.t("Weekday visit", "平日工事"), price: yen(plan.Price) + p.per(plan.BillingCycle)}
	if plan.Months > 0 {
		c.label = fmt.Sprintf(p.t("%d instalments", "%d回分割"), plan.Months)
	}
	if plan.WeekendInstall {
		c.detail = p.t("Weekend visit", "土日祝工事")
	}
	return c
}

// optionSummary is an order line's options in one phrase.
func (p Page) optionSummary(options map[string]string) string {
	var labels []string
	for _, name := range slices.Sorted(maps.Keys(options)) {
		labels = append(labels, p.optionChoice(options[name]).label)
	}
	return joined(" · ", labels...)
}

// Basket is the cart as its pages show it.
type Basket struct {
	// Key and Revision name this state of the cart.
	Key      string
	Revision int
	Entries  []BasketEntry
	// Quote is nil if the API would not price the cart.
	Quote *apiclient.Quote
}

// BasketEntry is one service in the cart, with its add-ons and fees once it is quoted.
type BasketEntry struct {
	ID     int
	Name   string
	SIM    *apiclient.CartSIM
	Order  apiclient.QuotedOrder
	Faults []string
}

func (b Basket) blockedBy(code string) bool {
	return slices.ContainsFunc(b.Quote.Blockers, func(blocker apiclient.Blocker) bool { return blocker.Code == code })
}

// promoCode is the code that the API accepted, in its normal form.
func (b Basket) promoCode() string {
	for _, order := range b.Quote.Orders {
		if order.PromoCode != "" {
			return order.PromoCode
		}
	}
	return ""
}

// simSummary lets the customer tell two SIMs apart without showing either's identifiers.
func (p Page) simSummary(sim *apiclient.CartSIM) string {
	parts := []string{p.simType(sim.Type)}
	if sim.EID != "" {
		parts = append(parts, "EID "+lastDigits(sim.EID))
	}
	if sim.MNP != nil {
		parts = append(parts, p.t("Number transfer ", "番号引き継ぎ ")+lastDigits(sim.MNP.PhoneNumber))
	}
	return joined(" · ", parts...)
}

func lastDigits(typed string) string {
	digits := slices.DeleteFunc([]rune(norm.NFKC.String(typed)), func(r rune) bool { return r < '0' || r > '9' })
	return "****" + string(digits[max(len(digits)-4, 0):])
}
