package ordering

import (
	"slices"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
)

// Offer is what Plan will ask for, allow and add when a product is ordered, so that a front end
// can show it beforehand. Only a service has any of it.
type Offer struct {
	NeedsSIM, CanPortIn bool
	AddOns              []catalog.Product
	// Installations are the plans that the price book has for a home line, the default first.
	Installations []Installation
	ActivationFee *catalog.Product
}

// Installation is one way to have a home line installed, and its fee.
type Installation struct {
	Plan    InstallmentPlan
	Months  int
	Weekend bool
	Fee     catalog.Product
}

// OfferOf describes how a product can be ordered today.
func OfferOf(product catalog.Product, products *catalog.Catalog, today calendar.Date) Offer {
	if product.ItemType != catalog.Service {
		return Offer{}
	}
	offer := Offer{
		NeedsSIM:  takesSIM(product),
		CanPortIn: takesSIM(product) && !product.SIM.DataOnly(),
		AddOns: slices.DeleteFunc(products.OnSale(today), func(p catalog.Product) bool {
			return p.ItemType != catalog.AddOn || p.Category != product.Category
		}),
	}
	if product.IsInternetService() {
		offer.Installations = installations(products, today)
	} else if fee, err := products.Fee(activationSKU(product.Category), today); err == nil {
		offer.ActivationFee = &fee
	}
	return offer
}

func installations(products *catalog.Catalog, today calendar.Date) []Installation {
	var offered []Installation
	for _, weekend := range []bool{false, true} {
		for _, plan := range []InstallmentPlan{PayAtOnce, Pay12Months, Pay24Months} {
			choice := Internet{InstallmentMonths: installmentMonths[plan], WeekendInstall: weekend}
			if fee, err := products.Fee(choice.installationSKU(), today); err == nil {
				offered = append(offered, Installation{Plan: plan, Months: choice.InstallmentMonths, Weekend: weekend, Fee: fee})
			}
		}
	}
	return offered
}

// TopUpByAmount gives the SKU of the package that ChooseTopUp's amount counts, or "" if there is
// none, and the largest amount.
func TopUpByAmount(products *catalog.Catalog, today calendar.Date) (sku string, maxAmount int) {
	one, _ := ChooseTopUp(products, "", new(1), today)
	return one.SKU, maxTopUpGigabytes
}
