package view

import (
	"cmp"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"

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
	if plan.Months > 0 {
		c.detail += " · " + fmt.Sprintf(p.t("%s in all", "総額 %s"), yen(plan.Total))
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
	SKU    string
	Name   string
	SIM    *apiclient.CartSIM
	Order  apiclient.QuotedOrder
	Faults []string
}

func (b Basket) editPath(entry BasketEntry) string {
	return productPath(entry.SKU) + "?" + url.Values{"cart": {b.Key}, "entry": {strconv.Itoa(entry.ID)}}.Encode()
}

func (p Page) activation(b Basket) string {
	if at := b.Entries[0].Order.ScheduledAt; at != nil {
		return p.day(*at)
	}
	return p.t("As soon as approved", "承認後、最短で開通")
}

// addressUse says what the order's address is for.
func (p Page) addressUse(b Basket) string {
	isHomeLine := func(order apiclient.QuotedOrder) bool { return order.Type == apiclient.OrderTypeInternet }
	if slices.ContainsFunc(b.Quote.Orders, isHomeLine) {
		return p.t("Installation address", "設置先のご住所")
	}
	return p.t("Address", "ご住所")
}

// discount is of the first payment, which a code that lowers only later ones leaves as it is.
func (p Page) discount(amount apiclient.Yen) string {
	if amount == 0 {
		return p.t("On your invoice", "ご請求時に適用")
	}
	return "−" + yen(amount)
}

func (p Page) inAll(payments int, total apiclient.Yen) string {
	return fmt.Sprintf(p.t("%d payments, %s in all", "全%d回、総額 %s"), payments, yen(total))
}

func (p Page) partOfMonthly(payment apiclient.Yen, payments int) string {
	return fmt.Sprintf(p.t("%s × %d, part of Monthly", "%s × %d回（月額料金に含む）"), yen(payment), payments)
}

// installationFrom is the least that installing a home line costs in all.
func (p Page) installationFrom(plans []apiclient.InstallationPlan) string {
	byTotal := func(a, b apiclient.InstallationPlan) int { return cmp.Compare(a.Total, b.Total) }
	least := slices.MinFunc(plans, byTotal).Total
	if least == slices.MaxFunc(plans, byTotal).Total {
		return yen(least)
	}
	return fmt.Sprintf(p.t("from %s", "%sから"), yen(least))
}

func (p Page) genders() []choice {
	return []choice{
		{value: "Female", label: p.t("Female", "女性")},
		{value: "Male", label: p.t("Male", "男性")},
		{value: "Corporate/Other", label: p.t("Corporate or other", "法人・その他")},
	}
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
	if sim == nil {
		return ""
	}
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
