package whmcs

import (
	"encoding/base64"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/money"
)

// byID starts a form that names one record.
func byID(key string, id int) url.Values { return url.Values{key: {strconv.Itoa(id)}} }

// setIfAny leaves an empty value out, since WHMCS takes a blank parameter as "clear this".
func setIfAny(form url.Values, key, value string) {
	if value != "" {
		form.Set(key, value)
	}
}

// flag spells a boolean for PHP, to which the word "false" is true.
func flag(on bool) string {
	if on {
		return "1"
	}
	return "0"
}

func numeral(amount money.Yen) string { return fmt.Sprintf("%d.00", int64(amount)) }

// serialized gives custom fields or options as base64 of a PHP array, or "" for none.
// PHP counts a string's length in bytes, and WHMCS drops a miscounted array in silence.
func serialized(values map[int]string) string {
	if len(values) == 0 {
		return ""
	}
	array := fmt.Appendf(nil, "a:%d:{", len(values))
	for _, id := range slices.Sorted(maps.Keys(values)) {
		array = fmt.Appendf(array, `i:%d;s:%d:"%s";`, id, len(values[id]), values[id])
	}
	return base64.StdEncoding.EncodeToString(append(array, '}'))
}
