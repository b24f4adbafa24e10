package whmcssim

import (
	"slices"

	"github.com/kaitsu/kaitsu/internal/sandbox/sample"
)

func (s *Simulator) seed() error {
	var groups []string
	for _, p := range sample.Products() {
		if !slices.Contains(groups, p.Category) {
			groups = append(groups, p.Category)
		}
		s.products.save(sampleProduct(p, slices.Index(groups, p.Category)+1))
	}
	for _, p := range sample.Promotions() {
		s.promotions.save(&promotion{Promotion: Promotion{Code: p.Code, Percent: int64(p.Percent), AppliesTo: p.AppliesTo}})
	}
	return nil
}

func sampleProduct(p sample.Product, groupID int) *product {
	soldOn := monthly
	if p.Cycle == sample.OneTime {
		soldOn = oneTime
	}
	seeded := &product{
		row: row{ID: p.WHMCSID}, GroupID: groupID, Group: p.Category, Name: p.Name,
		Prices: map[string]amount{soldOn: amount(p.Price) * yen},
	}
	// A custom field belongs to one product, so the same name has another id on each.
	for i, name := range p.WHMCSFields {
		seeded.Fields = append(seeded.Fields, customField{
			ID: p.WHMCSID*10 + i, Name: name, AdminOnly: name == sample.FieldICCID || name == sample.FieldPhoneNumber,
		})
	}
	for _, option := range p.Options {
		if option.WHMCSID != 0 {
			seeded.Options = append(seeded.Options, configOption{
				ID: option.WHMCSID, Name: option.Label,
				Choices: rowsOf(option.Values, func(v sample.OptionValue) choice { return choice{ID: v.WHMCSID, Name: v.Name} }),
			})
		}
	}
	return seeded
}
