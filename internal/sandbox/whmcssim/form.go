package whmcssim

import (
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// request is one API call, whose form is read the way PHP reads it.
type request struct {
	form     url.Values
	call     sim.Call
	baseURL  string
	ip       string
	onlooker bool
}

func (r request) has(name string) bool { return r.form.Has(name) }

// text keeps only the last value of a repeated key.
func (r request) text(name string) string {
	values := r.form[name]
	if len(values) == 0 {
		return ""
	}
	return values[len(values)-1]
}

func (r request) number(name string) int { return toInt(r.text(name)) }

func (r request) amount(name string) amount {
	parsed, _ := parseAmount(r.text(name))
	return parsed
}

// flag is PHP's truth, in which the text "false" is true.
func (r request) flag(name string) bool { return r.text(name) != "" && r.text(name) != "0" }

// matches reports whether value passes the filter called name; one that was not sent passes all.
func (r request) matches(name, value string) bool {
	return !r.flag(name) || strings.EqualFold(r.text(name), value)
}

func (r request) matchesID(name string, id int) bool { return r.matches(name, strconv.Itoa(id)) }

// set overwrites a field if its parameter was sent.
func (r request) set(name string, field *string) {
	if r.has(name) {
		*field = r.text(name)
	}
}

// setDate is set for a date. MySQL stores one that it cannot read as the zero date.
func (r request) setDate(name string, field *string) {
	if !r.flag(name) {
		return
	}
	*field = r.text(name)
	if _, err := time.Parse(time.DateOnly, *field); err != nil {
		*field = zeroDate
	}
}

// array gathers name[0], name[1]… and name[] by index.
func (r request) array(name string) map[int]string {
	values, next := map[int]string{}, 0
	for key := range r.form {
		if rest, found := strings.CutPrefix(key, name+"["); found {
			if index, err := strconv.Atoi(strings.TrimSuffix(rest, "]")); err == nil {
				values[index], next = r.text(key), max(next, index+1)
			}
		}
	}
	for i, value := range r.form[name+"[]"] {
		values[next+i] = value
	}
	return values
}

func indexes(array map[int]string) []int { return slices.Sorted(maps.Keys(array)) }

// toInt gives 0 for what is no number.
func toInt(numeral string) int {
	n, _ := strconv.Atoi(strings.TrimSpace(numeral))
	return n
}
