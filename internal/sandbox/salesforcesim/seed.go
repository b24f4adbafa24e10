package salesforcesim

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/sample"
)

// seeder enters sample records by their default names, and remembers the first refusal.
type seeder struct {
	txn *txn
	err error
}

func seed(t *txn) error {
	t.quiet = true
	s := &seeder{txn: t}
	for _, account := range sample.Accounts() {
		region := account.Region
		if t.org.cfg.NoPrefectures {
			region = ""
		}
		id := s.add("Account", row{
			"Name": account.FirstName + " " + account.LastName, "Customer_Number__c": account.CustomerNumber,
			"Dwelling_Type__c": account.Dwelling, "Internet_Tier__c": account.Tier, "BillingState": region, "BillingCountry": "Japan",
		})
		s.add("Contact", row{"AccountId": id, "FirstName": account.FirstName, "LastName": account.LastName, "Email": account.Email})
	}

	portal := s.add("Pricebook2", row{"Name": "Portal", "IsActive": true})
	standard := s.add("Pricebook2", row{"Name": "Standard Price Book", "IsActive": true, "IsStandard": true})
	// List prices are higher, so that reading the wrong book shows.
	const listMarkup = 500
	for i, product := range sample.Products() {
		id := s.add("Product2", s.product(product, i))
		s.add("PricebookEntry", priceRow(portal, id, product.Price))
		s.add("PricebookEntry", priceRow(standard, id, product.Price+listMarkup))
		if t.org.cfg.MultiCurrency {
			s.add("PricebookEntry", dollarRow(portal, id, product.Price))
		}
	}
	return s.err
}

func (s *seeder) add(object string, values row) string {
	if s.err != nil {
		return ""
	}
	table := s.txn.org.table(object)
	for key, value := range values {
		c := table.byKey[key]
		if word, isText := value.(string); c == nil || value == "" {
			delete(values, key)
		} else if isText {
			values[key] = c.spell(word)
		}
	}
	id, err := s.txn.insert(table, values)
	if err != nil {
		s.err = fmt.Errorf("sample %s: %w", object, err)
	}
	return id
}

func priceRow(book, product string, yen int) row {
	return row{"Pricebook2Id": book, "Product2Id": product, "UnitPrice": float64(yen), "IsActive": true, "CurrencyIsoCode": "JPY"}
}

func dollarRow(book, product string, yen int) row {
	const yenToTheDollar = 150
	entry := priceRow(book, product, yen/yenToTheDollar)
	entry["CurrencyIsoCode"] = corporateCurrency
	return entry
}

func (s *seeder) product(p sample.Product, position int) row {
	japanese := p.Japanese()
	nextSteps, nextStepsJA := p.NextSteps()
	r := row{
		"Name": p.Name, "StockKeepingUnit": p.SKU, "IsActive": true,
		"Product2Categories1__c":         p.Category,
		"Portal_Catalog__c":              !p.Hidden,
		"Portal_Description__c":          p.Description,
		"Portal_Feature_Bullets__c":      strings.Join(p.Bullets, "\n"),
		"Portal_Name_JA__c":              japanese.Name,
		"Portal_Description_JA__c":       japanese.Description,
		"Portal_Feature_Bullets_JA__c":   strings.Join(japanese.Bullets, "\n"),
		"Portal_Next_Steps__c":           nextSteps,
		"Portal_Next_Steps_JA__c":        nextStepsJA,
		"Portal_Tags__c":                 strings.Join(p.Tags, ", "),
		"Portal_Sort_Order__c":           float64((position + 1) * 10),
		"Portal_Valid_Until__c":          p.ValidUntil,
		"Portal_Billing_Cycle__c":        p.Cycle,
		"Portal_Eligibility_Dwelling__c": p.Dwelling,
		"Portal_Eligibility_Tier__c":     p.Tier,
		"WHMCS_Product_Id__c":            float64(p.WHMCSID),
		"WHMCS_Notes_Template__c":        p.NotesTemplate,
		"Activation_Holds__c":            strings.Join(p.Holds, ";"),
	}
	if p.MaxQuantity > 0 {
		r["Portal_Max_Quantity__c"] = float64(p.MaxQuantity)
	}
	if len(p.Options) > 0 {
		r["Portal_ConfigOptions_JSON__c"] = s.json(optionSettings(p.Options))
	}
	if p.SIM != (sample.SIMSettings{}) {
		r["eSIM_Settings_JSON__c"] = s.json(p.SIM)
	}
	return r
}

func (s *seeder) json(value any) string {
	encoded, err := json.Marshal(value)
	if err != nil {
		s.err = err
	}
	return string(encoded)
}

type optionSetting struct {
	Default       string            `json:"default,omitempty"`
	Values        []string          `json:"values"`
	WHMCSOptionID int               `json:"whmcsOptionId,omitempty"`
	WHMCSValues   map[string]string `json:"whmcsValues,omitempty"`
}

func optionSettings(options []sample.Option) map[string]optionSetting {
	settings := map[string]optionSetting{}
	for _, option := range options {
		setting := optionSetting{Default: option.Default, WHMCSOptionID: option.WHMCSID, WHMCSValues: map[string]string{}}
		for _, value := range option.Values {
			setting.Values = append(setting.Values, value.Name)
			if value.WHMCSID != 0 {
				setting.WHMCSValues[value.Name] = strconv.Itoa(value.WHMCSID)
			}
		}
		settings[option.Name] = setting
	}
	return settings
}
