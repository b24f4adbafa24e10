// Package money holds amounts as whole yen, tax included.
package money

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// Yen is an amount of money. The yen has no minor unit.
type Yen int64

// Vendors send short numerals; the bounds keep a hostile exponent from costing memory.
const (
	maxNumeralLength = 32
	maxExponent      = 18
)

// Parse reads a vendor's decimal ("1100.00", "9.0E7") and refuses a fraction of a yen.
func Parse(numeral string) (Yen, error) {
	numeral = strings.TrimSpace(numeral)
	amount, err := decimal.NewFromString(numeral)
	if err != nil || len(numeral) > maxNumeralLength || max(amount.Exponent(), -amount.Exponent()) > maxExponent {
		return 0, fmt.Errorf("%.32q is not an amount", numeral)
	}
	if !amount.IsInteger() || !amount.BigInt().IsInt64() {
		return 0, fmt.Errorf("%s is not a whole number of yen", numeral)
	}
	return Yen(amount.IntPart()), nil
}

// String gives the amount as people read it: ¥22,800.
func (y Yen) String() string {
	digits, negative := strings.CutPrefix(strconv.FormatInt(int64(y), 10), "-")
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	if negative {
		return "-¥" + digits
	}
	return "¥" + digits
}
