package salesforce

import "fmt"

// An org with several currencies has this field on every object, and other orgs on none.
const currencyField = "CurrencyIsoCode"

const yen = "JPY"

// currencyColumns are those to add to a query, to learn the currency of its records.
func (m *mapping) currencyColumns() []string {
	if !m.severalCurrencies {
		return nil
	}
	return []string{currencyField}
}

// onlyInYen is the condition to add to a query of price book entries, of which a product has one a currency.
func (m *mapping) onlyInYen() string {
	if !m.severalCurrencies {
		return ""
	}
	return " AND " + currencyField + " = " + literal(yen)
}

// setYen keeps a new Order from taking the integration user's own currency.
func (d *draft) setYen() {
	if d.mapping.severalCurrencies {
		d.columns[currencyField] = yen
	}
}

// currencyFault says why an Order's prices cannot be billed as yen, or "" if they can. Staff may
// type an Order in dollars, and 25 dollars must not be billed as 25 yen.
func currencyFault(order record) string {
	currency := order.text(currencyField)
	if currency == "" || currency == yen {
		return ""
	}
	return fmt.Sprintf("the Order's currency is %s, and Kaitsu bills only %s", currency, yen)
}

func diagnoseCurrency(order description) []Finding {
	currencies, several := order.field(currencyField)
	if !several || currencies.offers(yen) {
		return nil
	}
	return []Finding{{
		objectOrder + "." + currencyField, "the org has several currencies, and " + yen + " is not an active one",
		"Add " + yen + " in Setup → Manage Currencies, and give each product a price book entry in it.",
	}}
}
