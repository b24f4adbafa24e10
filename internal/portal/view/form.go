package view

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// Form is what was typed into a form, and what is wrong with it. Fields are named by the API's
// paths, so the API's messages find their fields.
type Form struct {
	values url.Values
	faults map[string]string
	// title and messages go above the form. reference is for support, when the fault is ours.
	title, reference string
	messages         []string
	// code is the refusal's, which chooses the button that leads on from it.
	code string
}

// shownPrefix names the hidden field that holds what another field showed when the page was opened.
const shownPrefix = "shown."

// NewForm returns a form filled in with values.
func NewForm(values url.Values) *Form { return &Form{values: values, faults: map[string]string{}} }

// Get returns a field as it was typed.
func (f *Form) Get(name string) string { return f.values.Get(name) }

// Show fills in a field, and has the form remember the value for Changed.
func (f *Form) Show(name, value string) {
	f.values.Set(name, value)
	f.values.Set(shownPrefix+name, value)
}

// Changed reports whether the customer altered a field from what Show gave it.
func (f *Form) Changed(name string) bool {
	return f.values.Has(name) && f.Get(name) != f.Get(shownPrefix+name)
}

// Refused reports whether anything is wrong.
func (f *Form) Refused() bool { return f.title != "" }

// Refuse puts each of a problem's messages at its field, or above the form if there is no such field.
func (f *Form) Refuse(problem apiclient.Problem) {
	f.title = problem.Title
	f.code = problem.Code
	if len(problem.Fields) == 0 {
		f.messages = []string{problem.Detail}
	}
	for _, path := range slices.Sorted(maps.Keys(problem.Fields)) {
		if message := problem.Fields[path]; f.values.Has(path) {
			f.faults[path] = message
		} else if !slices.Contains(f.messages, message) {
			f.messages = append(f.messages, message)
		}
	}
	if problem.Status >= http.StatusInternalServerError {
		f.reference = problem.CorrelationID
	}
}

// Mismatch refuses a confirmation that differs from the field that it confirms.
func (f *Form) Mismatch(name string, l Language) {
	f.title = l.t("Check your input", "入力内容をご確認ください")
	f.faults[name] = l.t("The two entries do not match.", "入力内容が一致しません。")
}

// CartFull refuses an entry for which the cart has no room.
func (f *Form) CartFull(l Language) {
	f.title = l.t("Your cart is full", "カートがいっぱいです")
	f.messages = []string{l.t("Order what is in it first, then add this.", "先にカートの内容をお申し込みのうえ、あらためて追加してください。")}
}

// field describes one control.
type field struct {
	name, label, hint string
	// kind is the input's type, text by default. E-mail addresses and numbers are text with a mode,
	// since browsers alter or drop full-width input in their own types.
	kind, autocomplete, mode, placeholder string
	optional                              bool
	// prompt is a select's first option, which chooses nothing.
	prompt string
}

// choice is one of a select's options, or a radio button or check box with its price.
type choice struct{ value, label, detail, price string }

func choicesOf[T any](values []T, describe func(T) choice) (choices []choice) {
	for _, value := range values {
		choices = append(choices, describe(value))
	}
	return choices
}

// labelOf is how a value that was chosen is shown.
func labelOf(choices []choice, value string) string {
	for _, c := range choices {
		if c.value == value {
			return c.label
		}
	}
	return value
}

func numbers(from, to int) (choices []choice) {
	for n := from; n <= to; n++ {
		choices = append(choices, choice{value: strconv.Itoa(n), label: strconv.Itoa(n)})
	}
	return choices
}

// attributes are those that all kinds of control share.
func (f *Form) attributes(of field) templ.OrderedAttributes {
	attributes := templ.OrderedAttributes{{Key: "id", Value: of.name}, {Key: "name", Value: of.name}, {Key: "required", Value: !of.optional}}
	add := func(name, value string) {
		if value != "" {
			attributes = append(attributes, templ.KeyValue[string, any]{Key: name, Value: value})
		}
	}
	add("autocomplete", cmp.Or(of.autocomplete, "off"))
	add("inputmode", of.mode)
	add("placeholder", of.placeholder)

	var notes []string
	if f.faults[of.name] != "" {
		add("aria-invalid", "true")
		notes = append(notes, of.name+"-fault")
	}
	if of.hint != "" {
		notes = append(notes, of.name+"-hint")
	}
	add("aria-describedby", strings.Join(notes, " "))
	return attributes
}
