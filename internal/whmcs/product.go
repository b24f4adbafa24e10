package whmcs

import (
	"cmp"
	"context"
	"encoding/json"
	"net/url"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
)

// Product is what WHMCS bills an order line as.
type Product struct {
	ID   int
	Name string
	// Fields are the custom fields of the order form; admin-only ones are not among them.
	Fields []Field

	prices    map[catalog.Cycle]money.Yen
	setupFees map[catalog.Cycle]money.Yen
	options   []optionRow
}

// Price returns the price a cycle, and false if the product is not sold on that cycle
// for a whole number of yen.
func (p Product) Price(cycle catalog.Cycle) (money.Yen, bool) {
	price, sold := p.prices[cycle]
	return price, sold
}

// SetupFee returns what WHMCS adds to the first invoice on a cycle.
func (p Product) SetupFee(cycle catalog.Cycle) money.Yen { return p.setupFees[cycle] }

// Field is a custom field of a product or a service.
type Field struct {
	ID    int
	Name  string
	Value string
}

type fieldRow struct {
	ID    number `json:"id"`
	Name  text   `json:"name"`
	Value text   `json:"value"`
}

func (r fieldRow) whole() bool { return r.ID > 0 }

func (r fieldRow) field() Field {
	return Field{ID: int(r.ID), Name: string(r.Name), Value: string(r.Value)}
}

// tariff is a product's prices in yen, as numerals: one odd price must not hide every product.
type tariff struct {
	OneTime         text   `json:"onetime"`
	Monthly         text   `json:"monthly"`
	Quarterly       text   `json:"quarterly"`
	SemiAnnually    text   `json:"semiannually"`
	Annually        text   `json:"annually"`
	Biennially      text   `json:"biennially"`
	Triennially     text   `json:"triennially"`
	MonthlyFee      amount `json:"msetupfee"`
	QuarterlyFee    amount `json:"qsetupfee"`
	SemiAnnuallyFee amount `json:"ssetupfee"`
	AnnuallyFee     amount `json:"asetupfee"`
	BienniallyFee   amount `json:"bsetupfee"`
	TrienniallyFee  amount `json:"tsetupfee"`
}

type offer struct {
	price text
	fee   amount
}

func (t tariff) offers() map[catalog.Cycle]offer {
	return map[catalog.Cycle]offer{
		// A one-time product keeps its price in the monthly column.
		catalog.OneTime:      {cmp.Or(t.OneTime, t.Monthly), t.MonthlyFee},
		catalog.Monthly:      {t.Monthly, t.MonthlyFee},
		catalog.Quarterly:    {t.Quarterly, t.QuarterlyFee},
		catalog.SemiAnnually: {t.SemiAnnually, t.SemiAnnuallyFee},
		catalog.Annually:     {t.Annually, t.AnnuallyFee},
		catalog.Biennially:   {t.Biennially, t.BienniallyFee},
		catalog.Triennially:  {t.Triennially, t.TrienniallyFee},
	}
}

type pricing struct{ yen tariff }

func (p *pricing) UnmarshalJSON(data []byte) error {
	// PHP writes an empty map as a list or a blank.
	if data[0] != '{' {
		return nil
	}
	var currencies struct {
		JPY tariff `json:"JPY"`
	}
	err := json.Unmarshal(data, &currencies)
	p.yen = currencies.JPY
	return err
}

type productRow struct {
	ID      number          `json:"pid"`
	Name    text            `json:"name"`
	PayType text            `json:"paytype"`
	Pricing pricing         `json:"pricing"`
	Fields  list[fieldRow]  `json:"customfields"`
	Options list[optionRow] `json:"configoptions"`
}

func (r productRow) whole() bool { return r.ID > 0 }

func (r productRow) product() Product {
	product := Product{
		ID: int(r.ID), Name: string(r.Name), Fields: convert(r.Fields, fieldRow.field), options: r.Options,
		prices: map[catalog.Cycle]money.Yen{}, setupFees: map[catalog.Cycle]money.Yen{},
	}
	for cycle, offer := range r.Pricing.yen.offers() {
		if r.PayType.is("free") {
			product.prices[cycle] = 0
			continue
		}
		price, err := money.Parse(string(offer.price))
		if err != nil {
			continue
		}
		fitsPayType := r.PayType.is("onetime") == (cycle == catalog.OneTime)
		// A price of -1 switches its cycle off.
		if fitsPayType && price >= 0 {
			product.prices[cycle] = price
			product.setupFees[cycle] = max(money.Yen(offer.fee), 0)
		}
	}
	return product
}

type productList struct {
	Total    *number          `json:"totalresults"`
	Products list[productRow] `json:"products"`
}

func (l productList) whole() bool { return l.Products.accountedFor(l.Total) }

// Products returns every product by its id.
func (c *Client) Products(ctx context.Context) (map[int]Product, error) {
	reply, err := call[productList](ctx, c, "GetProducts", url.Values{})
	if err != nil {
		return nil, err
	}
	products := make(map[int]Product, len(reply.Products))
	for _, row := range reply.Products {
		products[int(row.ID)] = row.product()
	}
	return products, nil
}

// cycleOf keeps a cycle that Kaitsu has no name for, such as "Free Account", as WHMCS spells it.
func cycleOf(spelling string) catalog.Cycle {
	if cycle, ok := catalog.ParseCycle(spelling); ok {
		return cycle
	}
	return catalog.Cycle(spelling)
}
