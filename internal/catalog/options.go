package catalog

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/input"
)

// Option finds the product's option of that name, however it was typed.
func (p Product) Option(name string) (Option, bool) {
	i := slices.IndexFunc(p.Options, func(o Option) bool { return input.Key(o.Name) == input.Key(name) })
	if i < 0 {
		return Option{}, false
	}
	return p.Options[i], true
}

// Choose gives the allowed value that was typed, spelt as the product spells it.
func (o Option) Choose(typed string) (string, bool) {
	i := slices.Index(o.Values, typed)
	if i < 0 {
		i = slices.IndexFunc(o.Values, func(value string) bool { return input.Key(value) == input.Key(typed) })
	}
	if i < 0 {
		return "", false
	}
	return o.Values[i], true
}

// optionJSON is one member of a product's options object.
type optionJSON struct {
	Default       scalar            `json:"default"`
	Values        []scalar          `json:"values"`
	WHMCSOptionID scalar            `json:"whmcsOptionId"`
	WHMCSValues   map[string]scalar `json:"whmcsValues"`
}

// scalar is a string or a number: staff write this JSON by hand, and quote ids or do not.
type scalar string

// UnmarshalJSON implements json.Unmarshaler.
func (s *scalar) UnmarshalJSON(data []byte) error {
	if data[0] == '-' || '0' <= data[0] && data[0] <= '9' {
		*s = scalar(data)
		return nil
	}
	return json.Unmarshal(data, (*string)(s))
}

func parseOptions(text string) ([]Option, error) {
	if input.Blank(text) {
		return nil, nil
	}
	options, err := decodeOptions(json.NewDecoder(strings.NewReader(text)))
	if err != nil {
		return nil, fmt.Errorf("options JSON: %w", err)
	}
	return options, nil
}

// decodeOptions reads member by member, since customers see the options in the order written.
func decodeOptions(decoder *json.Decoder) ([]Option, error) {
	if opening, err := decoder.Token(); err != nil || opening != json.Delim('{') {
		return nil, errors.New("it is not an object")
	}
	var options []Option
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		name := fmt.Sprint(token)
		if _, twice := (Product{Options: options}).Option(name); twice {
			return nil, fmt.Errorf("%s is there twice", name)
		}
		var member optionJSON
		if err := decoder.Decode(&member); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		option, err := member.option(name)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		options = append(options, option)
	}
	if _, err := decoder.Token(); err != nil {
		return nil, errors.New("the object is not closed")
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, errors.New("there is text after the object")
	}
	return options, nil
}

func (j optionJSON) option(name string) (Option, error) {
	option := Option{Name: name, Default: string(j.Default)}
	for _, value := range j.Values {
		option.Values = append(option.Values, string(value))
	}
	switch {
	case len(option.Values) == 0 && option.Default == "":
		return Option{}, errors.New("it has no values")
	case len(option.Values) == 0:
		option.Values = []string{option.Default}
	case len(option.Values) == 1 && option.Default == "":
		option.Default = option.Values[0]
	case option.Default != "" && !slices.Contains(option.Values, option.Default):
		return Option{}, fmt.Errorf("the default %q is not among its values", option.Default)
	}
	if j.WHMCSOptionID != "" {
		id, err := strconv.Atoi(string(j.WHMCSOptionID))
		if err != nil || id < 0 {
			return Option{}, fmt.Errorf("whmcsOptionId %q is not an id", j.WHMCSOptionID)
		}
		option.WHMCSOptionID = id
	}
	if len(j.WHMCSValues) == 0 {
		return option, nil
	}
	option.WHMCSValues = make(map[string]string, len(option.Values))
	for _, value := range option.Values {
		// Sent by name, the value would match no entry of the drop-down in WHMCS.
		if j.WHMCSValues[value] == "" {
			return Option{}, fmt.Errorf("whmcsValues lacks %q", value)
		}
		option.WHMCSValues[value] = string(j.WHMCSValues[value])
	}
	return option, nil
}
