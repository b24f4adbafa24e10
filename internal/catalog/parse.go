package catalog

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/money"
)

// unsorted puts products with no sort order last.
const unsorted = math.MaxInt32

// Parse fills in a record's defaults. With an error, which names every bad field, the Product is
// still as complete as could be read, but is not Listed.
func Parse(r Record) (Product, error) {
	p := Product{
		ID:                    r.ID,
		SKU:                   strings.TrimSpace(r.SKU),
		Name:                  strings.TrimSpace(r.Name),
		Category:              categoryOf(r.Category),
		ItemType:              ItemTypeOf(r.SKU),
		Description:           strings.TrimSpace(r.Description),
		FeatureBullets:        split(r.FeatureBullets, "\r\n"),
		HeroImageURL:          strings.TrimSpace(r.HeroImageURL),
		Tags:                  split(r.Tags, listSeparators),
		NextSteps:             split(r.NextSteps, "\r\n"),
		Japanese:              translationOf(r),
		SortOrder:             valueOr(r.SortOrder, unsorted),
		ValidFrom:             r.ValidFrom,
		ValidUntil:            r.ValidUntil,
		Eligibility:           Eligibility{Dwelling: needed(r.Dwelling), Tier: needed(r.Tier), Region: needed(r.Region)},
		PriceBookID:           r.PriceBookID,
		PriceBookEntryID:      r.PriceBookEntryID,
		MaxQuantity:           max(valueOr(r.MaxQuantity, 1), 1),
		RequiresPaymentMethod: valueOr(r.RequiresPaymentMethod, true),
		WHMCSProductID:        r.WHMCSProductID,
		NotesTemplate:         strings.TrimSpace(r.NotesTemplate),
	}
	var priceErr, cycleErr, flowErr, optionsErr, simErr, holdsErr error
	p.Price, priceErr = parsePrice(r.PriceNumeral)
	p.Cycle, cycleErr = cycleOf(r.BillingCycle, p.ItemType)
	p.ActivatesSIM, flowErr = activatesSIM(r.ProvisioningFlow, p)
	p.Options, optionsErr = parseOptions(r.ConfigOptionsJSON)
	p.SIM, simErr = parseSIMSettings(r.SIMSettingsJSON)
	p.Holds, holdsErr = parseHolds(r.ActivationHolds)
	if err := errors.Join(priceErr, cycleErr, flowErr, optionsErr, simErr, holdsErr); err != nil {
		return p, fmt.Errorf("product %s: %w", cmp.Or(p.SKU, p.ID), err)
	}
	p.Listed = r.priced() && r.Visible
	return p, nil
}

// ItemTypeOf reads a product's part in an order from its SKU.
func ItemTypeOf(sku string) ItemType {
	switch sku = strings.ToUpper(sku); {
	case strings.Contains(sku, "-INSTALL"), strings.Contains(sku, "-ACTIVATION"):
		return Installation
	case strings.Contains(sku, "-ADDON"):
		return AddOn
	case strings.Contains(sku, "-TOPUP"):
		return TopUp
	default:
		return Service
	}
}

// IsInternetService reports whether the product is a home line, of which a customer may have one.
func (p Product) IsInternetService() bool { return p.Category == Internet && p.ItemType == Service }

// DataOnly reports whether the plan has no voice line, and so no number to port in.
func (s SIMSettings) DataOnly() bool { return s.Kind == "E2" || s.Kind == "E3" }

// priced reports whether the product is active and in the price book, visible or not.
func (r Record) priced() bool { return r.Active && r.PriceBookEntryID != "" && r.PriceNumeral != "" }

func categoryOf(name string) Category {
	switch input.Key(name) {
	case "internet":
		return Internet
	case "sim", "esim":
		return SIM
	case "vpn":
		return VPN
	default:
		return Other
	}
}

func parsePrice(numeral string) (money.Yen, error) {
	if numeral == "" {
		return 0, nil
	}
	price, err := money.Parse(numeral)
	if err != nil {
		return 0, fmt.Errorf("price: %w", err)
	}
	if price < 0 {
		return 0, fmt.Errorf("price: %s is negative", price)
	}
	return price, nil
}

func cycleOf(spelling string, itemType ItemType) (Cycle, error) {
	if input.Blank(spelling) {
		return itemType.defaultCycle(), nil
	}
	cycle, ok := ParseCycle(spelling)
	if !ok {
		return itemType.defaultCycle(), fmt.Errorf("billing cycle: %q is not one that WHMCS has", spelling)
	}
	return cycle, nil
}

// activatesSIM is true only of a Service: the fees and add-ons of a SIM open no line of their own.
func activatesSIM(flow string, p Product) (bool, error) {
	byCategory := p.Category == SIM && p.ItemType == Service
	switch input.Key(flow) {
	case "":
		return byCategory, nil
	case "sim", "esim":
		return p.ItemType == Service, nil
	case "billing":
		return false, nil
	default:
		return byCategory, fmt.Errorf("provisioning flow: %q is neither Billing nor SIM", flow)
	}
}

func parseSIMSettings(text string) (SIMSettings, error) {
	var settings SIMSettings
	if input.Blank(text) {
		return settings, nil
	}
	if err := json.Unmarshal([]byte(text), &settings); err != nil {
		return SIMSettings{}, fmt.Errorf("SIM settings JSON: %w", err)
	}
	return settings, nil
}

// listSeparators are what staff put between the entries of a list.
const listSeparators = ",;、，；\r\n"

func split(list, separators string) []string {
	var entries []string
	for entry := range strings.FieldsFuncSeq(list, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		if !input.Blank(entry) {
			entries = append(entries, strings.TrimSpace(entry))
		}
	}
	return entries
}

func valueOr[T any](value *T, fallback T) T {
	if value == nil {
		return fallback
	}
	return *value
}
