package salesforce

import (
	"context"
	"fmt"
	"strings"

	"github.com/kaitsu/kaitsu/internal/catalog"
)

const opReadProducts = "read products"

var productColumns = []string{"Id", "Name", "IsActive"}

// Products reads every Product2, hidden and retired ones too, each with its active entry in the
// price book if it has one.
func (c *Client) Products(ctx context.Context) ([]catalog.Record, error) {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return nil, err
	}
	records, err := c.query(ctx, opReadProducts, fmt.Sprintf(
		"SELECT %s, (SELECT Id, Pricebook2Id, UnitPrice FROM PricebookEntries "+
			"WHERE IsActive = true AND Pricebook2.IsActive = true AND Pricebook2.Name = %s%s) FROM Product2",
		columns(productColumns, m.names(fieldsOf(objectProduct)...)), literal(c.cfg.PriceBook), m.onlyInYen()))
	if err != nil {
		return nil, err
	}
	products := make([]catalog.Record, len(records))
	for i, r := range records {
		entries, err := c.children(ctx, opReadProducts, r, "PricebookEntries")
		if err != nil {
			return nil, err
		}
		products[i] = readProduct(m.read(r))
		// Two books of one name give a price that the catalog reports
		// as unreadable, which is better than a guess.
		var prices []string
		for _, entry := range entries {
			products[i].PriceBookID, products[i].PriceBookEntryID = entry.text("Pricebook2Id"), entry.text("Id")
			prices = append(prices, entry.text("UnitPrice"))
		}
		products[i].PriceNumeral = strings.Join(prices, " or ")
	}
	return products, nil
}

func readProduct(r mapped) catalog.Record {
	return catalog.Record{
		ID:                    r.text("Id"),
		Name:                  r.text("Name"),
		Active:                orZero(r.flag("IsActive")),
		SKU:                   r.get(productSKU),
		Category:              r.get(productCategory),
		Visible:               r.checked(productVisible),
		Description:           r.get(productDescription),
		FeatureBullets:        r.get(productBullets),
		NextSteps:             r.get(productNextSteps),
		NameJA:                r.get(productNameJA),
		DescriptionJA:         r.get(productDescriptionJA),
		FeatureBulletsJA:      r.get(productBulletsJA),
		NextStepsJA:           r.get(productNextStepsJA),
		HeroImageURL:          r.get(productImage),
		Tags:                  r.get(productTags),
		SortOrder:             r.whole(r.name(productSortOrder)),
		MaxQuantity:           r.whole(r.name(productMaxQuantity)),
		ValidFrom:             r.date(productValidFrom),
		ValidUntil:            r.date(productValidUntil),
		BillingCycle:          r.get(productCycle),
		RequiresPaymentMethod: r.flag(r.name(productNeedsCard)),
		ConfigOptionsJSON:     r.get(productOptions),
		SIMSettingsJSON:       r.get(productSIMSettings),
		Dwelling:              r.get(productDwelling),
		Tier:                  r.get(productTier),
		Region:                r.get(productRegion),
		WHMCSProductID:        r.number(productWHMCSID),
		NotesTemplate:         r.get(productNotes),
		ProvisioningFlow:      r.get(productFlow),
		ActivationHolds:       r.choices(productHolds),
	}
}
