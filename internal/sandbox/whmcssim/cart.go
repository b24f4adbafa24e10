package whmcssim

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

type placedOrder struct {
	OrderID    int    `json:"orderid"`
	ProductIDs string `json:"productids"`
	ServiceIDs string `json:"serviceids"`
	AddonIDs   string `json:"addonids"`
	DomainIDs  string `json:"domainids"`
	InvoiceID  int    `json:"invoiceid"`
}

// addOrder knows nothing of earlier calls: sent twice, it bills twice.
func (s *Simulator) addOrder(r request) (placedOrder, error) {
	c := s.clients.byID[r.number("clientid")]
	if err := s.checkOrder(c, r); err != nil {
		return placedOrder{}, err
	}
	services := s.cart(r, c.currency())
	if len(services) == 0 {
		return placedOrder{}, errEmptyCart
	}

	o := s.orders.save(&order{
		row: row{ClientID: c.ID}, Date: s.now(), Status: pending, Gateway: r.text("paymentmethod"), IP: cmp.Or(r.text("clientip"), r.ip),
	})
	if !s.board.Quirk(r.call, sim.DropNotes) {
		o.Notes = r.text("notes")
	}
	for _, sv := range services {
		sv.ClientID, sv.OrderID, sv.Gateway = c.ID, o.ID, o.Gateway
		o.ServiceIDs = append(o.ServiceIDs, s.services.save(sv).ID)
	}

	items := rowsOf(services, func(sv *service) invoiceItem {
		return invoiceItem{Type: "Hosting", ServiceID: sv.ID, Description: s.products.byID[sv.ProductID].Name, Amount: sv.FirstPayment}
	})
	items = append(items, s.applyPromotion(r, o, services)...)
	items = append(items, groupDiscount(c, items)...)
	o.Amount = sumOf(items)
	o.Amount += o.Amount.percent(s.setup.TaxPercent)
	if !r.flag("noinvoice") && (o.Amount > 0 || s.cfg.InvoiceFreeOrders) {
		o.InvoiceID = s.invoiceOrder(o, items).ID
	}

	ids := slices.Clone(o.ServiceIDs)
	if !s.cfg.ServiceIDsInLineOrder {
		slices.Reverse(ids)
	}
	return placedOrder{OrderID: o.ID, ProductIDs: joinIDs(ids), ServiceIDs: joinIDs(ids), InvoiceID: o.InvoiceID}, nil
}

func sumOf(items []invoiceItem) amount { return (&invoice{Items: items}).subtotal() }

// groupDiscount shows only on the invoice: the services keep their amounts.
func groupDiscount(c *client, items []invoiceItem) []invoiceItem {
	if c.Terms.GroupDiscountPercent == 0 {
		return nil
	}
	return []invoiceItem{{Type: "GroupDiscount", Description: "Client Discount", Amount: -sumOf(items).percent(c.Terms.GroupDiscountPercent)}}
}

func (s *Simulator) checkOrder(c *client, r request) error {
	if c == nil {
		return errClientID
	}
	if c.Status == closed {
		return refusal("Unable to add order when client status is Closed")
	}
	for _, name := range []string{"pid", "billingcycle", "qty", "domain", "customfields", "configoptions", "priceoverride", "addons"} {
		if r.has(name) {
			return refusal(fmt.Sprintf("Expecting parameter '%s' to be an array", name))
		}
	}
	return s.checkGateway(r.text("paymentmethod"))
}

// cart turns the lines into services. It skips a line whose product is unknown, and ignores qty,
// since no product allows a quantity.
func (s *Simulator) cart(r request, in currency) []*service {
	var (
		productIDs, billingCycles, overrides = r.array("pid"), r.array("billingcycle"), r.array("priceoverride")
		domains, fields, options             = r.array("domain"), r.array("customfields"), r.array("configoptions")
		services                             []*service
	)
	for _, i := range indexes(productIDs) {
		p := s.products.byID[toInt(productIDs[i])]
		if p == nil {
			continue
		}
		billed := p.cycleFor(billingCycles[i])
		sv := &service{
			ProductID: p.ID, Status: pending, Cycle: billed.out, Domain: domains[i], Registered: s.today(), NextDue: s.today(),
			Fields: map[int]string{}, Choices: map[int]int{},
		}
		sv.fill(p.orderFormFields(), unserialize(fields[i]))
		sv.choose(p.Options, unserialize(options[i]))
		sv.Recurring = in.convert(p.Prices[billed.in] + s.optionsPrice(p, sv))
		sv.FirstPayment = sv.Recurring
		if price, overridden := parseAmount(overrides[i]); overridden {
			sv.FirstPayment = price
			if !s.cfg.OverrideFirstPaymentOnly {
				sv.Recurring = price
			}
		}
		if billed.in == oneTime {
			sv.Recurring, sv.NextDue = 0, zeroDate
		}
		if billed.in == monthly {
			sv.FirstPayment += sv.FirstPayment * amount(s.setup.ProrataDays) / daysAMonth / yen * yen
		}
		services = append(services, sv)
	}
	return services
}

const daysAMonth = 30

func (s *Simulator) optionsPrice(p *product, sv *service) amount {
	var price amount
	for _, option := range p.Options {
		price += amount(s.setup.OptionPrices[sv.chosen(option).ID]) * yen
	}
	return price
}

// applyPromotion discounts the services that the code fits, and returns the invoice's lines for that.
// A code that is unknown, lapsed or fits nothing is no error: the order is billed in full.
func (s *Simulator) applyPromotion(r request, o *order, services []*service) []invoiceItem {
	p := s.promotionByCode(r.text("promocode"))
	if p == nil || !p.usable(s.today(), rowsOf(services, func(sv *service) int { return sv.ProductID })) {
		return nil
	}
	usedIt := func(earlier *order) bool {
		return earlier.ClientID == o.ClientID && earlier.PromotionID == p.ID && (earlier.Status == "Pending" || earlier.Status == "Active")
	}
	if p.OncePerClient && slices.ContainsFunc(s.orders.all, usedIt) {
		return nil
	}
	var items []invoiceItem
	for _, sv := range services {
		if !p.fits(sv) && !r.flag("promooverride") {
			continue
		}
		discount := p.discount(sv.FirstPayment)
		sv.PromotionID, sv.FirstPayment = p.ID, sv.FirstPayment-discount
		if p.Recurring {
			sv.Recurring -= p.discount(sv.Recurring)
		}
		items = append(items, invoiceItem{Type: "PromoHosting", ServiceID: sv.ID, Description: "Promotional Code: " + p.Code, Amount: -discount})
		if p.ApplyOnce {
			break
		}
	}
	if len(items) > 0 {
		o.PromotionID = p.ID
		s.promotions.save(p).Uses++
	}
	return items
}

func (s *Simulator) invoiceOrder(o *order, items []invoiceItem) *invoice {
	inv := s.invoices.save(&invoice{row: row{ClientID: o.ClientID}, Status: unpaid, Gateway: o.Gateway, Date: s.today(), DueDate: s.today()})
	inv.TaxPercent = s.setup.TaxPercent
	for _, item := range items {
		if inv.TaxPercent > 0 {
			item.Taxed = 1
		}
		inv.add(item)
	}
	if s.cfg.ApplyCreditToOrders {
		s.applyCredit(inv)
	}
	s.settle(inv)
	return inv
}
