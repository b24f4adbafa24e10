package doctor

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const (
	checkPrices = "prices against WHMCS"

	// defaultInstallation is what checkout adds to an Internet service unless the customer picks another.
	defaultInstallation = "INTERNET-INSTALL-SINGLE"
)

func (e examination) today() calendar.Date { return calendar.Today(e.cfg.Business.Zone) }

// catalogFindings are what is wrong with the products as Salesforce alone has them.
func catalogFindings(products *catalog.Catalog, faults []error, today calendar.Date) []Finding {
	var findings []Finding
	for _, fault := range faults {
		findings = append(findings, Finding{Problem: fault.Error(), Remedy: "Correct the product in Salesforce. Until then it is not sold."})
	}
	for _, product := range products.Priced(today) {
		if product.ActivatesSIM && product.SIM.PlanCode == "" {
			findings = append(findings, Finding{product.SKU, "it has no Freebit plan code", `Put "planCode" in its eSIM_Settings_JSON__c.`})
		}
		if product.ItemType == catalog.TopUp && product.SIM.TopUpMB <= 0 {
			findings = append(findings, Finding{product.SKU, "the top-up has no size", `Put "topUpMb" in its eSIM_Settings_JSON__c.`})
		}
	}

	onSale := products.OnSale(today)
	if len(onSale) == 0 {
		findings = append(findings, Finding{
			Problem: "nothing is on sale",
			Remedy:  "A product must be active, shown in the portal, inside its dates, and have an active entry in SF_PRICE_BOOK.",
		})
	}
	if _, err := products.Fee(defaultInstallation, today); errors.Is(err, catalog.ErrNoFee) && slices.ContainsFunc(onSale, catalog.Product.IsInternetService) {
		findings = append(findings, Finding{defaultInstallation, "Internet plans are on sale without their installation fee", "Add the product to the price book."})
	}
	return findings
}

// prices compares each product that can still be ordered, hidden and future ones too, as fulfilment will.
func (e examination) prices(products *catalog.Catalog, billed map[int]whmcs.Product) Check {
	if products == nil || billed == nil {
		return Check{Name: checkPrices, Status: Skipped, Note: "needs the products of both Salesforce and WHMCS"}
	}
	// A top-up is invoiced as a plain amount, and needs no WHMCS product.
	compared := slices.DeleteFunc(products.Priced(e.today()), func(p catalog.Product) bool { return p.ItemType == catalog.TopUp })
	var findings []Finding
	for _, product := range compared {
		if problem, remedy := e.mismatch(product, billed); problem != "" {
			findings = append(findings, Finding{product.SKU, problem, remedy})
		}
		for _, surcharge := range surcharges(product, billed[product.WHMCSProductID]) {
			findings = append(findings, Finding{
				Subject: product.SKU,
				Problem: fmt.Sprintf("WHMCS would add %s for the option %s (product %d)", surcharge.Amount, surcharge.Choice, product.WHMCSProductID),
				Remedy:  "Price the option at 0 in WHMCS. What costs more must be a SKU of its own.",
			})
		}
	}
	return verdict(checkPrices, fmt.Sprintf("%d products", len(compared)), findings...)
}

// surcharges lists each priced choice that an order for the product could get, by default or by the customer's choice.
func surcharges(product catalog.Product, counterpart whmcs.Product) []whmcs.Surcharge {
	lines := []ordering.Line{{Product: product}}
	for _, option := range product.Options {
		for _, value := range option.Values {
			lines = append(lines, ordering.Line{Product: product, Options: map[string]string{option.Name: value}})
		}
	}
	var all []whmcs.Surcharge
	for _, line := range lines {
		for _, surcharge := range counterpart.Surcharges(product.Cycle, line.WHMCSOptions()) {
			if !slices.Contains(all, surcharge) {
				all = append(all, surcharge)
			}
		}
	}
	return all
}

func (e examination) mismatch(product catalog.Product, billed map[int]whmcs.Product) (problem, remedy string) {
	const remedyMapping = "Put the id of its WHMCS product in WHMCS_Product_Id__c, or take it out of the price book."
	id := product.WHMCSProductID
	counterpart, known := billed[id]
	price, priced := counterpart.Price(product.Cycle)
	switch setupFee := counterpart.SetupFee(product.Cycle); {
	case id == 0:
		return "it is mapped to no WHMCS product", remedyMapping
	case !known:
		return fmt.Sprintf("it is mapped to WHMCS product %d, which does not exist", id), remedyMapping
	case !priced:
		return fmt.Sprintf("it is billed %s, and WHMCS product %d has no price in whole yen for that cycle", product.Cycle, id),
			"Price that cycle in WHMCS, or change Portal_Billing_Cycle__c."
	case price != product.Price && !e.cfg.Business.BillOrderPrice:
		return fmt.Sprintf("it costs %s in Salesforce and %s in WHMCS (product %d)", product.Price, price, id),
			"Make them equal, or set WHMCS_BILL_ORDER_PRICE=true to bill Salesforce's price."
	case setupFee > 0:
		return fmt.Sprintf("WHMCS would add a setup fee of %s (product %d)", setupFee, id), "Set it to 0: fees are products of their own."
	}
	return "", ""
}
