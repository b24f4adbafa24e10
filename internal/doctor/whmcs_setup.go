package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const checkSetup = "WHMCS currency, tax and client field"

// setup checks the settings of WHMCS that its API lets be seen. What cannot be seen is a warning,
// since nothing may be wrong.
func (e examination) setup(ctx context.Context, billing *whmcs.Client) Check {
	check := Check{Name: checkSetup, Status: Passed}
	checkTax(ctx, billing, &check)
	e.checkCurrency(ctx, billing, &check)
	e.checkCustomerNumberField(ctx, billing, &check)
	if len(check.Findings) > 0 {
		check.Status = Failed
	}
	return check
}

func (c *Check) addNote(note string) {
	if c.Note != "" {
		c.Note += ". It also "
	}
	c.Note += note
}

// checkTax only warns, since the newest invoice may be older than the setting.
func checkTax(ctx context.Context, billing *whmcs.Client, check *Check) {
	invoice, err := billing.LatestInvoice(ctx)
	if errors.Is(err, whmcs.ErrNotFound) {
		check.addNote("found no invoice on which to see tax; see for yourself that its type is Inclusive")
	}
	if err != nil {
		// The check of permissions reports why none can be read.
		return
	}
	if invoice.AddsTax() {
		check.Warnings = append(check.Warnings, Finding{
			Subject: "tax",
			Problem: fmt.Sprintf("the newest invoice, %d, has tax on top of its lines; while that is so, each order stops with PRICE_MISMATCH", invoice.ID),
			Remedy:  "Set the taxation type to Inclusive under System Settings > Tax Configuration.",
		})
	}
}

func (e examination) checkCurrency(ctx context.Context, billing *whmcs.Client, check *Check) {
	currencies, err := billing.Currencies(ctx)
	if err != nil {
		check.Warnings = append(check.Warnings, Finding{
			Subject: "GetCurrencies",
			Problem: "the currency of new clients could not be checked: " + err.Error(),
			Remedy:  "Allow GetCurrencies in the API role, or see for yourself that JPY is WHMCS's default currency.",
		})
		return
	}
	if problem, remedy := e.currencyProblem(currencies); problem != "" {
		check.Findings = append(check.Findings, Finding{"WHMCS_CURRENCY_ID", problem, remedy})
	}
}

func (e examination) currencyProblem(currencies []whmcs.Currency) (problem, remedy string) {
	position := slices.IndexFunc(currencies, func(currency whmcs.Currency) bool { return currency.Code == whmcs.JPY })
	if position < 0 {
		return "WHMCS has no currency JPY", "Add it under System Settings > Currencies, and price each product in it."
	}
	yen := currencies[position]
	remedy = fmt.Sprintf("Set WHMCS_CURRENCY_ID=%d, the id of JPY.", yen.ID)

	if chosen := e.cfg.WHMCS.CurrencyID; chosen != 0 {
		if chosen != yen.ID {
			return fmt.Sprintf("currency %d is not JPY, so no order of a new client could be billed", chosen), remedy
		}
		return "", ""
	}
	for _, currency := range currencies {
		if currency.Default && currency.Code.Foreign() {
			return fmt.Sprintf("%s has the rate of WHMCS's default currency, and no order of a client in %[1]s can be billed", currency.Code), remedy
		}
	}
	return "", ""
}

func (e examination) checkCustomerNumberField(ctx context.Context, billing *whmcs.Client, check *Check) {
	const setting = "WHMCS_CUSTOMER_NUMBER_FIELD_ID"
	fieldID := e.cfg.WHMCS.CustomerNumberFieldID
	fieldIDs, err := billing.ClientFieldIDs(ctx)
	switch {
	case errors.Is(err, whmcs.ErrNotFound):
		check.addNote("found no client on which to see the Customer Number field; run again after the first signup")
	case err != nil:
		check.Warnings = append(check.Warnings, Finding{setting, "the field could not be checked: " + err.Error(), "Run doctor again once the other WHMCS checks pass."})
	case !slices.Contains(fieldIDs, fieldID):
		check.Findings = append(check.Findings, Finding{
			Subject: setting,
			Problem: fmt.Sprintf("WHMCS has no custom client field %d, and would drop each Customer Number; its fields are %v", fieldID, fieldIDs),
			Remedy:  "Set it to the id of the Customer Number field, or add that field under System Settings > Custom Fields.",
		})
	}
}
