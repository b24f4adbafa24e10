package whmcssim

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

const (
	oneTime = "onetime"
	monthly = "monthly"
)

// ErrNotFound means that the installation has no such client, product or invoice.
var ErrNotFound = errors.New("not found in WHMCS")

// cycle has one spelling going in and another coming out.
type cycle struct {
	in, out string
	months  int
}

var cycles = []cycle{
	{oneTime, "One Time", 0},
	{monthly, "Monthly", 1},
	{"quarterly", "Quarterly", 3},
	{"semiannually", "Semi-Annually", 6},
	{"annually", "Annually", 12},
	{"biennially", "Biennially", 24},
	{"triennially", "Triennially", 36},
}

// cycleFor falls back, without a word, to the product's first priced cycle.
func (p *product) cycleFor(asked string) cycle {
	priced := where(cycles, func(c cycle) bool { _, sold := p.Prices[c.in]; return sold })
	return priced[max(slices.IndexFunc(priced, func(c cycle) bool { return c.in == asked }), 0)]
}

// SetPrice changes what a product costs on its first priced cycle.
func (s *Simulator) SetPrice(productID int, price int64) error {
	if price < 0 {
		return fmt.Errorf("a price of %d yen is negative", price)
	}
	return s.transact(func() error {
		p := s.products.byID[productID]
		if p == nil {
			return fmt.Errorf("product %d: %w", productID, ErrNotFound)
		}
		s.products.save(p).Prices[p.cycleFor("").in] = amount(price) * yen
		return nil
	})
}

type productList struct {
	Total    int              `json:"totalresults"`
	Products list[productRow] `json:"products,omitzero"`
}

type productRow struct {
	ID          int                `json:"pid"`
	GroupID     int                `json:"gid"`
	Type        string             `json:"type"`
	Name        string             `json:"name"`
	Description string             `json:"description"`
	Module      string             `json:"module"`
	PayType     string             `json:"paytype"`
	AllowQty    int                `json:"allowqty"`
	Pricing     map[string]pricing `json:"pricing"`
	Fields      list[fieldRow]     `json:"customfields,omitzero"`
	Options     list[optionRow]    `json:"configoptions,omitzero"`
}

type pricing struct {
	Prefix            string `json:"prefix"`
	Suffix            string `json:"suffix"`
	MonthlySetup      amount `json:"msetupfee"`
	QuarterlySetup    amount `json:"qsetupfee"`
	SemiannuallySetup amount `json:"ssetupfee"`
	AnnuallySetup     amount `json:"asetupfee"`
	BienniallySetup   amount `json:"bsetupfee"`
	TrienniallySetup  amount `json:"tsetupfee"`
	Monthly           amount `json:"monthly"`
	Quarterly         amount `json:"quarterly"`
	Semiannually      amount `json:"semiannually"`
	Annually          amount `json:"annually"`
	Biennially        amount `json:"biennially"`
	Triennially       amount `json:"triennially"`
}

type fieldRow struct {
	ID          int    `json:"id"`
	Name        string `json:"name"`
	Description string `json:"description"`
	Required    string `json:"required"`
}

type optionRow struct {
	ID      int             `json:"id"`
	Name    string          `json:"name"`
	Type    string          `json:"type"`
	Choices list[choiceRow] `json:"options"`
}

type choiceRow struct {
	ID      int                `json:"id"`
	Name    string             `json:"name"`
	Pricing map[string]pricing `json:"pricing"`
}

func (s *Simulator) getProducts(r request) (productList, error) {
	asked := strings.Split(r.text("pid"), ",")
	products := where(s.products.all, func(p *product) bool {
		return (!r.flag("pid") || slices.Contains(asked, strconv.Itoa(p.ID))) && r.matchesID("gid", p.GroupID) && !r.flag("module")
	})
	return productList{len(products), wrap(s, "product", emptyText, products, s.productRow)}, nil
}

// pricingOf gives prices in every currency. A cycle that has none reads as unpriced.
func pricingOf(prices map[string]amount, unpriced amount) map[string]pricing {
	all := map[string]pricing{}
	for _, in := range currencies {
		price := func(cycle string) amount {
			if price, sold := prices[cycle]; sold {
				return in.convert(price)
			}
			return unpriced
		}
		listed := pricing{
			Prefix: in.Prefix, Suffix: in.Suffix,
			Monthly: price(monthly), Quarterly: price("quarterly"), Semiannually: price("semiannually"),
			Annually: price("annually"), Biennially: price("biennially"), Triennially: price("triennially"),
		}
		if _, sold := prices[oneTime]; sold {
			listed.Monthly = price(oneTime)
		}
		all[in.Code] = listed
	}
	return all
}

func (s *Simulator) choiceRow(c choice) choiceRow {
	prices := map[string]amount{monthly: amount(s.setup.OptionPrices[c.ID]) * yen}
	return choiceRow{ID: c.ID, Name: c.Name, Pricing: pricingOf(prices, 0)}
}

func (s *Simulator) productRow(p *product) productRow {
	payType := "recurring"
	if _, sold := p.Prices[oneTime]; sold {
		payType = oneTime
	}
	return productRow{
		ID: p.ID, GroupID: p.GroupID, Type: "other", Name: s.escape(p.Name), PayType: payType,
		Pricing: pricingOf(p.Prices, disabled),
		Fields: wrap(s, "customfield", emptyWrapped, p.orderFormFields(), func(f customField) fieldRow {
			return fieldRow{ID: f.ID, Name: s.escape(f.Name)}
		}),
		Options: wrap(s, "configoption", emptyWrapped, p.Options, func(o configOption) optionRow {
			return optionRow{
				ID: o.ID, Name: s.escape(o.Name), Type: "1",
				Choices: wrap(s, "option", emptyWrapped, o.Choices, s.choiceRow),
			}
		}),
	}
}

func (p *product) orderFormFields() []customField {
	return where(p.Fields, func(f customField) bool { return !f.AdminOnly })
}
