package whmcs

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/money"
)

// scalar returns a JSON string or number as text. PHP's null and false both mean nothing.
func scalar(data []byte) (string, error) {
	switch data[0] {
	case '"':
		var value string
		err := json.Unmarshal(data, &value)
		return value, err
	case 'n', 'f':
		return "", nil
	case '{', '[':
		return "", errors.New("a list or object stands where one value belongs")
	}
	return string(data), nil
}

// unescaper undoes PHP's htmlspecialchars in one pass. html.UnescapeString would also
// rewrite text that WHMCS never escaped, such as "&copy=1".
var unescaper = strings.NewReplacer("&amp;", "&", "&quot;", `"`, "&#039;", "'", "&#39;", "'", "&lt;", "<", "&gt;", ">")

// text is a value as it was before WHMCS escaped it for HTML.
type text string

func (t *text) UnmarshalJSON(data []byte) error {
	value, err := scalar(data)
	*t = text(unescaper.Replace(value))
	return err
}

func (t text) is(word string) bool { return strings.EqualFold(string(t), word) }

// remark is words of any shape: one text, or a list of them. PHP's empty values are all "".
type remark string

func (r *remark) UnmarshalJSON(data []byte) error {
	words, err := scalar(data)
	if err != nil {
		words = strings.Trim(string(data), "[]{} ")
	}
	*r = remark(words)
	return nil
}

// commaList splits a comma-joined value, leaving blanks out.
func commaList(joined string) []string {
	var parts []string
	for part := range strings.SplitSeq(joined, ",") {
		if part = strings.TrimSpace(part); part != "" {
			parts = append(parts, part)
		}
	}
	return parts
}

// number is an id or a count, quoted or not. Blank is 0.
type number int

func (n *number) UnmarshalJSON(data []byte) error {
	digits, err := scalar(data)
	if err != nil || digits == "" {
		return err
	}
	value, err := strconv.Atoi(digits)
	*n = number(value)
	return err
}

var fractionForm = regexp.MustCompile(`^-?\d{1,16}(?:\.\d{1,16})?$`)

// fraction is a number whose decimals matter, such as 12.5 percent. Blank is 0.
type fraction decimal.Decimal

func (f *fraction) UnmarshalJSON(data []byte) error {
	digits, err := scalar(data)
	if err != nil {
		return err
	}
	if digits == "" {
		return nil
	}
	if !fractionForm.MatchString(digits) {
		return fmt.Errorf("%.32q is not a number", digits)
	}
	value, err := decimal.NewFromString(digits)
	*f = fraction(value)
	return err
}

// idList is ids joined by commas. Entries that are not numbers are kept out: a promotion
// names add-ons ("A3") and domains ("D.com") among its products.
type idList []int

func (l *idList) UnmarshalJSON(data []byte) error {
	joined, err := scalar(data)
	for _, part := range commaList(joined) {
		if id, err := strconv.Atoi(part); err == nil {
			*l = append(*l, id)
		}
	}
	return err
}

var amountForm = regexp.MustCompile(`^(-?)[¥￥]?([\d,]+)(?:\.(\d)\d*)?(?: ?JPY)?$`)

// amount is money, bare or formatted. WHMCS keeps two decimals in any currency, so prorata and
// percentage discounts leave fractions of a yen: they are rounded, as the invoice shows them.
type amount money.Yen

func (a *amount) UnmarshalJSON(data []byte) error {
	value, err := scalar(data)
	if err != nil || value == "" {
		return err
	}
	parts := amountForm.FindStringSubmatch(value)
	if parts == nil {
		return fmt.Errorf("%.32q is not an amount of yen", value)
	}
	sign, whole, tenths := parts[1], parts[2], parts[3]
	yen, err := money.Parse(strings.ReplaceAll(whole, ",", ""))
	if tenths >= "5" {
		yen++
	}
	if sign == "-" {
		yen = -yen
	}
	*a = amount(yen)
	return err
}

// day is a date, with or without a time. WHMCS writes "no date" as zeros.
type day calendar.Date

func (d *day) UnmarshalJSON(data []byte) error {
	value, err := scalar(data)
	date, _, _ := strings.Cut(value, " ")
	// PHP turns the zero date into 30 November of the year -1 when it formats it.
	if err != nil || date == "" || date == "0000-00-00" || date == "-0001-11-30" {
		return err
	}
	if _, err := time.Parse(time.DateOnly, date); err != nil {
		return err
	}
	*d = day(date)
	return nil
}
