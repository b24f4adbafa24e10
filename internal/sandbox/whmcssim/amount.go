package whmcssim

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// amount is money in hundredths: WHMCS keeps two decimals in every currency, yen included.
type amount int64

const (
	yen amount = 100
	// disabled is the price of a cycle that a product is not sold on.
	disabled = -yen
)

var decimalAmount = regexp.MustCompile(`^(-?\d{1,14})(?:\.(\d{1,2}))?$`)

func parseAmount(numeral string) (amount, bool) {
	parts := decimalAmount.FindStringSubmatch(numeral)
	if parts == nil {
		return 0, false
	}
	hundredths, err := strconv.ParseInt(parts[1]+(parts[2] + "00")[:2], 10, 64)
	return amount(hundredths), err == nil
}

func (a amount) String() string {
	if a < 0 {
		return "-" + (-a).String()
	}
	return fmt.Sprintf("%d.%02d", int64(a/yen), int64(a%yen))
}

// percent is that share of the amount, in whole yen.
func (a amount) percent(share int64) amount { return a * amount(share) / 100 / yen * yen }

// Display is the amount as customers see it: ¥22,800 JPY.
func (a amount) Display() string {
	if a < 0 {
		return "-" + (-a).Display()
	}
	digits := strconv.FormatInt(int64(a/yen), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return "¥" + digits + strings.TrimSuffix(fmt.Sprintf(".%02d", int64(a%yen)), ".00") + " JPY"
}

func (a amount) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

func (a *amount) UnmarshalText(numeral []byte) error {
	parsed, ok := parseAmount(string(numeral))
	if !ok {
		return fmt.Errorf("%q is not an amount", numeral)
	}
	*a = parsed
	return nil
}
