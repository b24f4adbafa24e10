package whmcs

import (
	"context"
	"net/url"

	"github.com/shopspring/decimal"
)

// CurrencyCode names a currency, such as "JPY". It is empty if WHMCS did not say.
type CurrencyCode string

// JPY is the only currency that Kaitsu bills in.
const JPY CurrencyCode = "JPY"

// Foreign reports whether WHMCS would read an amount of yen as something else: 550 as 550 dollars.
func (c CurrencyCode) Foreign() bool { return c != "" && c != JPY }

// Currency is one that the installation can bill in.
type Currency struct {
	ID   int
	Code CurrencyCode
	// Default means that a new client gets it, unless AddClient names another.
	Default bool
}

type currencyRow struct {
	ID   number   `json:"id"`
	Code text     `json:"code"`
	Rate fraction `json:"rate"`
}

func (r currencyRow) whole() bool { return r.ID > 0 }

// currency goes by the rate, since all rates are against the default currency.
func (r currencyRow) currency() Currency {
	return Currency{ID: int(r.ID), Code: CurrencyCode(r.Code), Default: decimal.Decimal(r.Rate).Equal(decimal.NewFromInt(1))}
}

type currencyList struct {
	Total      *number           `json:"totalresults"`
	Currencies list[currencyRow] `json:"currencies"`
}

func (l currencyList) whole() bool { return l.Currencies.accountedFor(l.Total) }

// Currencies lists the installation's currencies. The API role need not allow it: see ErrNotPermitted.
func (c *Client) Currencies(ctx context.Context) ([]Currency, error) {
	reply, err := call[currencyList](ctx, c, "GetCurrencies", url.Values{})
	return convert(reply.Currencies, currencyRow.currency), err
}
