// Package sample is the made-up provider that the simulators start with. Salesforce and WHMCS seed
// from the same data, so their products and prices agree.
package sample

// Account is a prospect whom staff have entered in Salesforce, with one Contact.
type Account struct {
	CustomerNumber string
	FirstName      string
	LastName       string
	Email          string
	// Dwelling, Tier and Region are blank when the premises have not been surveyed.
	Dwelling string
	Tier     string
	Region   string
}

// Accounts lists the sample customers. None of them has signed up yet.
func Accounts() []Account {
	return []Account{
		{
			CustomerNumber: "C-1001", FirstName: "Hanako", LastName: "Mihon", Email: "hanako@example.com",
			Dwelling: "Home", Tier: "1G", Region: "Tokyo",
		},
		{
			CustomerNumber: "C-1002", FirstName: "Taro", LastName: "Mihon", Email: "taro@example.com",
			Dwelling: "Apartment", Tier: "100Mb", Region: "Osaka",
		},
		{CustomerNumber: "C-1003", FirstName: "Alex", LastName: "Sample", Email: "alex@example.com"},
	}
}

// Promotion is a WHMCS promo code that takes a percentage off the first invoice.
type Promotion struct {
	Code    string
	Percent int
	// AppliesTo holds WHMCS product ids.
	AppliesTo []int
}

// Promotions lists the sample promo codes.
func Promotions() []Promotion {
	welcome := Promotion{Code: "WELCOME10", Percent: 10}
	for _, product := range Products() {
		if product.Service {
			welcome.AppliesTo = append(welcome.AppliesTo, product.WHMCSID)
		}
	}
	return []Promotion{welcome}
}

// Billing cycles, spelt as Salesforce has them.
const (
	Monthly = "Monthly"
	OneTime = "One-time"
)

// Names of the WHMCS product custom fields.
const (
	FieldOrderMarker    = "Salesforce Order"
	FieldCustomerNumber = "Customer Number"
	FieldICCID          = "ICCID"
	FieldPhoneNumber    = "Phone Number"
)

// Product is one priced variant: a Product2 in Salesforce and a product in WHMCS.
type Product struct {
	SKU         string
	Name        string
	Description string
	Bullets     []string
	Tags        []string
	// Category is Internet, SIM or VPN. It is also the WHMCS product group.
	Category string
	// Service is false for fees, add-ons and top-up packages.
	Service bool
	// Price is in yen.
	Price int
	Cycle string
	// MaxQuantity is 0 when staff left it blank.
	MaxQuantity int
	// Dwelling and Tier are what the premises must have. Blank fits all.
	Dwelling string
	Tier     string
	Hidden   bool
	// ValidUntil is the last day on sale, as YYYY-MM-DD, or blank.
	ValidUntil string
	Options    []Option
	SIM        SIMSettings
	// Holds are what must happen before an order is billed: Identity, Delivery or Installation.
	Holds []string

	WHMCSID int
	// WHMCSFields names the product's custom fields in WHMCS.
	WHMCSFields []string
	// RecurringCycles ends an instalment plan after so many invoices; 0 means never.
	RecurringCycles int
	NotesTemplate   string
}

// Option is a choice that does not change the price.
type Option struct {
	// Name is the key in Salesforce's JSON, and Label the name in WHMCS.
	Name    string
	Label   string
	Default string
	Values  []OptionValue
	// WHMCSID is 0 when WHMCS has no such configurable option.
	WHMCSID int
}

// OptionValue is one entry of an Option's drop-down.
type OptionValue struct {
	Name    string
	WHMCSID int
}

// SIMSettings is what Freebit needs to know of a product. It is zero for other products.
type SIMSettings struct {
	PlanCode     string `json:"planCode,omitempty"`
	Kind         string `json:"simKind,omitempty"`
	ContractLine string `json:"contractLine,omitempty"`
	TopUpMB      int    `json:"topUpMb,omitempty"`
}
