// Package catalog holds the rules of what is on sale and to whom. It does no I/O.
package catalog

import (
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/money"
)

// Category is the line of business that a product belongs to.
type Category string

// The categories.
const (
	Internet Category = "Internet"
	SIM      Category = "SIM"
	VPN      Category = "VPN"
	Other    Category = "Other"
)

// ItemType is the part that a product plays in an order.
type ItemType string

// The item types.
const (
	Service      ItemType = "Service"
	Installation ItemType = "Installation"
	AddOn        ItemType = "Add-on"
	TopUp        ItemType = "Top-up"
)

// Cycle is how often a product is billed, spelt as WHMCS takes it.
type Cycle string

// The billing cycles.
const (
	OneTime      Cycle = "onetime"
	Monthly      Cycle = "monthly"
	Quarterly    Cycle = "quarterly"
	SemiAnnually Cycle = "semiannually"
	Annually     Cycle = "annually"
	Biennially   Cycle = "biennially"
	Triennially  Cycle = "triennially"
)

// Record is a Product2 row as staff typed it, with its price in the portal's price book.
// Parse turns it into a Product.
type Record struct {
	ID, SKU, Name, Category                     string
	Active, Visible                             bool
	Description, FeatureBullets, HeroImageURL   string
	Tags                                        string
	NextSteps                                   string
	NameJA, DescriptionJA                       string
	FeatureBulletsJA, NextStepsJA               string
	SortOrder, MaxQuantity                      *int
	ValidFrom, ValidUntil                       calendar.Date
	BillingCycle                                string
	RequiresPaymentMethod                       *bool
	ConfigOptionsJSON, SIMSettingsJSON          string
	Dwelling, Tier, Region                      string
	WHMCSProductID                              int
	NotesTemplate, ProvisioningFlow             string
	PriceBookID, PriceBookEntryID, PriceNumeral string

	// ActivationHolds is a multi-select picklist, such as "Identity;Delivery".
	ActivationHolds string
}

// Product is one priced variant, with every default filled in.
type Product struct {
	ID             string   `json:"id,omitzero"`
	SKU            string   `json:"sku,omitzero"`
	Name           string   `json:"name,omitzero"`
	Category       Category `json:"category,omitzero"`
	ItemType       ItemType `json:"itemType,omitzero"`
	Description    string   `json:"description,omitzero"`
	FeatureBullets []string `json:"featureBullets,omitzero"`
	HeroImageURL   string   `json:"heroImageUrl,omitzero"`
	Tags           []string `json:"tags,omitzero"`
	SortOrder      int      `json:"sortOrder,omitzero"`
	// NextSteps say how to get online once the service is active, such as APN settings.
	NextSteps []string    `json:"nextSteps,omitzero"`
	Japanese  Translation `json:"japanese,omitzero"`

	// Listed means active, visible and priced; the validity dates still apply.
	Listed     bool          `json:"listed,omitzero"`
	ValidFrom  calendar.Date `json:"validFrom,omitzero"`
	ValidUntil calendar.Date `json:"validUntil,omitzero"`
	// Eligibility is what an Account must have. Blank fits all.
	Eligibility Eligibility `json:"eligibility,omitzero"`

	PriceBookID           string    `json:"priceBookId,omitzero"`
	PriceBookEntryID      string    `json:"priceBookEntryId,omitzero"`
	Price                 money.Yen `json:"price,omitzero"`
	Cycle                 Cycle     `json:"cycle,omitzero"`
	MaxQuantity           int       `json:"maxQuantity,omitzero"`
	RequiresPaymentMethod bool      `json:"requiresPaymentMethod,omitzero"`
	Options               []Option  `json:"options,omitzero"`

	// WHMCSProductID is 0 when staff have not mapped the product.
	WHMCSProductID int    `json:"whmcsProductId,omitzero"`
	NotesTemplate  string `json:"notesTemplate,omitzero"`
	// ActivatesSIM is the provisioning flow: true if Freebit has a part in it.
	ActivatesSIM bool        `json:"activatesSim,omitzero"`
	SIM          SIMSettings `json:"sim,omitzero"`
	// Holds must be cleared before an order of the product is billed or activated.
	Holds []Hold `json:"holds,omitzero"`
}

// Eligibility describes an Account's premises, or the premises that a product needs.
type Eligibility struct {
	Dwelling string `json:"dwelling,omitzero"`
	Tier     string `json:"tier,omitzero"`
	Region   string `json:"region,omitzero"`
}

// Option is a choice that does not change the price.
type Option struct {
	Name    string `json:"name,omitzero"`
	Default string `json:"default,omitzero"`
	// Values are the allowed choices; a SKU fixes the option by listing one.
	Values []string `json:"values,omitzero"`
	// WHMCSOptionID is 0 when WHMCS is not told of this option.
	WHMCSOptionID int `json:"whmcsOptionId,omitzero"`
	// WHMCSValues gives, for a value, what WHMCS calls it: the id of a drop-down's entry.
	WHMCSValues map[string]string `json:"whmcsValues,omitzero"`
}

// SIMSettings is what Freebit needs to know of a product.
type SIMSettings struct {
	PlanCode string `json:"planCode"`
	// Kind is Freebit's simKind: E0 voice, E2 data, E3 data and SMS.
	Kind string `json:"simKind"`
	// ContractLine is 4G or 5G.
	ContractLine string `json:"contractLine"`
	TopUpMB      int    `json:"topUpMb"`
}
