package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/input"
)

// The errors of Fee.
var (
	// ErrNoFee means that the price book has no such fee today.
	ErrNoFee = errors.New("the price book has no such fee")
	// ErrUnusableFee means that the fee is there but broken, or is there twice.
	ErrUnusableFee = errors.New("the fee is broken or ambiguous")
)

// Catalog is every product of the org at one moment. It never changes, so it is safe to share,
// and it takes the day as an argument, so a cached copy is still right after midnight.
type Catalog struct {
	// priced holds the active products of the price book, hidden and broken too, in sort order.
	priced             []*entry
	bySKU              map[string][]*entry
	internetServiceIDs []int
	// byWHMCSID holds every product, retired ones too.
	byWHMCSID map[int][]Product
}

type entry struct {
	Product
	broken bool
	// sameSKU are the other priced products with this SKU.
	sameSKU []*entry
}

// New builds the catalog. Each error names a product that is left out, and costs only that product.
// Faults in products that are retired or not in the price book are nobody's concern, and not reported.
func New(records []Record) (*Catalog, []error) {
	c := &Catalog{bySKU: map[string][]*entry{}, byWHMCSID: map[int][]Product{}}
	var faults []error
	for _, record := range records {
		product, err := Parse(record)
		c.byWHMCSID[product.WHMCSProductID] = append(c.byWHMCSID[product.WHMCSProductID], product)
		if product.IsInternetService() && product.WHMCSProductID != 0 {
			c.internetServiceIDs = append(c.internetServiceIDs, product.WHMCSProductID)
		}
		switch {
		case !record.priced():
			continue
		case product.SKU == "":
			faults = append(faults, fmt.Errorf("product %s has no SKU", product.ID))
			continue
		case err != nil:
			faults = append(faults, err)
		}
		faults = append(faults, c.add(&entry{Product: product, broken: err != nil})...)
	}
	slices.SortFunc(c.priced, func(a, b *entry) int {
		return cmp.Or(cmp.Compare(a.SortOrder, b.SortOrder), cmp.Compare(a.Name, b.Name), cmp.Compare(a.SKU, b.SKU))
	})
	slices.Sort(c.internetServiceIDs)
	c.internetServiceIDs = slices.Compact(c.internetServiceIDs)
	return c, faults
}

// add reports each product that has e's SKU on the same days. A SKU may pass from one product to
// the next, as it does when a price changes on a date.
func (c *Catalog) add(e *entry) (clashes []error) {
	key := input.SKU(e.SKU)
	for _, other := range c.bySKU[key] {
		other.sameSKU = append(other.sameSKU, e)
		e.sameSKU = append(e.sameSKU, other)
		if day := max(e.ValidFrom, other.ValidFrom); e.validOn(day) && other.validOn(day) {
			clashes = append(clashes, fmt.Errorf("products %s and %s share the SKU %s: neither is sold while both are valid", other.ID, e.ID, e.SKU))
		}
	}
	c.bySKU[key] = append(c.bySKU[key], e)
	c.priced = append(c.priced, e)
	return clashes
}

// OnSale lists the products that are active, visible, priced and valid today, in sort order.
func (c *Catalog) OnSale(today calendar.Date) []Product {
	return onSale(c.priced, today, func(Product) bool { return true })
}

// Priced lists the sound products of the price book that have not expired, hidden and future ones too.
func (c *Catalog) Priced(today calendar.Date) []Product {
	var products []Product
	for _, e := range c.priced {
		if !e.broken && e.validOn(max(today, e.ValidFrom)) {
			products = append(products, e.Product)
		}
	}
	return products
}

// For is OnSale without the Internet services that do not fit the premises.
func (c *Catalog) For(premises Eligibility, today calendar.Date) []Product {
	return onSale(c.priced, today, func(p Product) bool { return p.Fits(premises) })
}

// TopUps lists the data packages on sale whose size is known.
func (c *Catalog) TopUps(today calendar.Date) []Product {
	return onSale(c.priced, today, func(p Product) bool { return p.ItemType == TopUp && p.SIM.TopUpMB > 0 })
}

// BySKU finds a product on sale, whatever the width and case that its SKU was typed in.
func (c *Catalog) BySKU(sku string, today calendar.Date) (Product, bool) {
	return only(onSale(c.bySKU[input.SKU(sku)], today, func(Product) bool { return true }))
}

// ByID finds a product on sale by its Salesforce id of 15 or 18 characters.
func (c *Catalog) ByID(id string, today calendar.Date) (Product, bool) {
	if long, err := input.SalesforceID(id); err == nil {
		id = long
	}
	return only(onSale(c.priced, today, func(p Product) bool { return p.ID == id }))
}

// ByWHMCSID finds the product on sale that is mapped to a WHMCS product. Of several it finds none.
func (c *Catalog) ByWHMCSID(id int, today calendar.Date) (Product, bool) {
	return only(onSale(c.priced, today, func(p Product) bool { return id != 0 && p.WHMCSProductID == id }))
}

// BilledAs finds the product behind a WHMCS service, whether or not it is still on sale. It gives
// the zero Product if there is none, or if products with different SKUs are billed as that one.
func (c *Catalog) BilledAs(whmcsID int) Product {
	candidates := c.byWHMCSID[whmcsID]
	if whmcsID == 0 || len(candidates) == 0 {
		return Product{}
	}
	found := candidates[0]
	for _, other := range candidates[1:] {
		if input.SKU(other.SKU) != input.SKU(found.SKU) {
			return Product{}
		}
		if other.Listed {
			found = other
		}
	}
	return found
}

// Fee finds a fee that checkout adds by itself, which staff may well have hidden from the listing.
// It returns ErrNoFee or ErrUnusableFee.
func (c *Catalog) Fee(sku string, today calendar.Date) (Product, error) {
	for _, e := range c.bySKU[input.SKU(sku)] {
		if !e.validOn(today) {
			continue
		}
		if !e.usableOn(today) {
			return Product{}, ErrUnusableFee
		}
		return e.Product, nil
	}
	return Product{}, ErrNoFee
}

// InternetServiceIDs lists the WHMCS ids of every Internet service, retired and broken ones too:
// a customer may still have a plan that is no longer sold.
func (c *Catalog) InternetServiceIDs() []int { return slices.Clone(c.internetServiceIDs) }

func (e *entry) validOn(day calendar.Date) bool {
	return e.ValidFrom <= day && (e.ValidUntil == "" || day <= e.ValidUntil)
}

func (e *entry) usableOn(day calendar.Date) bool {
	return !e.broken && e.validOn(day) && !slices.ContainsFunc(e.sameSKU, func(other *entry) bool { return other.validOn(day) })
}

func onSale(entries []*entry, today calendar.Date, wanted func(Product) bool) []Product {
	products := []Product{}
	for _, e := range entries {
		if e.Listed && e.usableOn(today) && wanted(e.Product) {
			products = append(products, e.Product)
		}
	}
	return products
}

func only(products []Product) (Product, bool) {
	if len(products) != 1 {
		return Product{}, false
	}
	return products[0], true
}
