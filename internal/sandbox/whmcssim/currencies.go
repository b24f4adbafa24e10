package whmcssim

import "fmt"

type currency struct {
	ID     int    `json:"id"`
	Code   string `json:"code"`
	Prefix string `json:"prefix"`
	Suffix string `json:"suffix"`
	// inYen is what one unit is worth. Products are priced in yen, and converted at this rate.
	inYen amount
}

var (
	jpy        = currency{ID: 1, Code: "JPY", Prefix: "¥", Suffix: " JPY", inYen: 1}
	usd        = currency{ID: 2, Code: "USD", Prefix: "$", Suffix: " USD", inYen: 100}
	currencies = []currency{jpy, usd}
)

func currencyOf(code string) currency {
	if code == usd.Code {
		return usd
	}
	return jpy
}

func (c currency) convert(price amount) amount { return price / c.inYen }

type currencyList struct {
	Total      int               `json:"totalresults"`
	Currencies list[currencyRow] `json:"currencies"`
}

type currencyRow struct {
	currency
	Rate string `json:"rate"`
}

// getCurrencies marks the default currency only by its rate, which is 1.
func (s *Simulator) getCurrencies(request) (currencyList, error) {
	base := currencyOf(s.setup.DefaultCurrency)
	return currencyList{len(currencies), wrap(s, "currency", emptyArray, currencies, func(c currency) currencyRow {
		hundredths := yen * base.inYen / c.inYen
		return currencyRow{c, fmt.Sprintf("%s000", hundredths)}
	})}, nil
}
