package catalog

import (
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/input"
)

// Restricted reports whether some Accounts cannot have the product. Only Internet services depend
// on the premises.
func (p Product) Restricted() bool { return p.IsInternetService() && p.Eligibility != Eligibility{} }

// Fits reports whether an Account with these premises may order the product. What is not known of
// the premises fits no requirement.
func (p Product) Fits(premises Eligibility) bool {
	return !p.Restricted() ||
		allows(p.Eligibility.Dwelling, premises.Dwelling, input.Key) &&
			allows(p.Eligibility.Tier, premises.Tier, input.Key) &&
			allows(p.Eligibility.Region, premises.Region, regionKey)
}

// MayFit reports whether nothing that is known of the premises rules the product out, as for a
// home that has not been surveyed.
func (p Product) MayFit(premises Eligibility) bool {
	if input.Blank(premises.Dwelling) {
		p.Eligibility.Dwelling = ""
	}
	if input.Blank(premises.Tier) {
		p.Eligibility.Tier = ""
	}
	if input.Blank(premises.Region) {
		p.Eligibility.Region = ""
	}
	return p.Fits(premises)
}

// allows reports whether have is in the list of what is needed. An empty list allows anything.
func allows(list, have string, key func(string) string) bool {
	entries := split(list, listSeparators)
	return len(entries) == 0 || slices.ContainsFunc(entries, func(entry string) bool { return key(entry) == key(have) })
}

// regionKey makes Tokyo, 東京 and JP-13 one region.
func regionKey(region string) string {
	if prefecture, err := input.Prefecture(region); err == nil {
		return prefecture
	}
	return input.Key(region)
}

// needed reads a product's eligibility field, in which Any means the same as blank.
func needed(field string) string {
	if key := input.Key(field); key == "" || key == "any" {
		return ""
	}
	return strings.TrimSpace(field)
}
