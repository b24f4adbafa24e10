package doctor

import (
	"fmt"
	"slices"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
)

// harmWithout says what can happen to a product's orders if it lacks the hold.
var harmWithout = map[catalog.Hold]string{
	catalog.HoldIdentity:     "a voice line opens with no record of the identity check",
	catalog.HoldDelivery:     "a SIM card is billed, and a ported number switched, before the customer has the card",
	catalog.HoldInstallation: "it is billed and announced as active before it is installed",
}

// holdWarnings names each product on sale that lacks a hold which its kind usually needs.
func holdWarnings(products *catalog.Catalog, today calendar.Date) []Finding {
	var warnings []Finding
	for _, product := range products.OnSale(today) {
		for _, hold := range product.AdvisedHolds() {
			if slices.Contains(product.Holds, hold) {
				continue
			}
			warnings = append(warnings, Finding{
				Subject: product.SKU,
				Problem: fmt.Sprintf("it has no %s hold, so %s", hold, harmWithout[hold]),
				Remedy:  "Add the hold to the product's Activation_Holds__c, unless staff see to this before they approve.",
			})
		}
	}
	return warnings
}
