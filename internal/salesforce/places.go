package salesforce

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// An org with State and Country picklists refuses any state or country that it does not list. It
// has a code field beside each text field, such as BillingStateCode, and describe gives that field's
// values. Kaitsu writes the codes, since the text fields take names that describe does not show.

// placePicklist is one such code field.
type placePicklist describedField

// placePicklists finds the code field for each of the Order's state and country fields that has one.
func (m *mapping) placePicklists(order description) map[*Field]placePicklist {
	picklists := map[*Field]placePicklist{}
	for _, f := range []*Field{orderBilling.state, orderBilling.country, orderShipping.state, orderShipping.country} {
		if !m.has(f) {
			continue
		}
		// The mapping file may name the code field itself.
		name := strings.TrimSuffix(strings.ToLower(m.fields[f]), "code") + "code"
		if code, present := order.field(name); present {
			picklists[f] = placePicklist(code)
		}
	}
	return picklists
}

// country gives the position of a country among the values, or -1. iso is a code such as JP.
func (p placePicklist) country(iso string) int {
	return slices.IndexFunc(p.PicklistValues, func(value describedValue) bool {
		named, _ := input.Country(value.Label) // A label that is no country's name matches nothing.
		if !value.Active {
			return false
		}
		return strings.EqualFold(value.Value, iso) || named == iso
	})
}

// state gives the code of a state in the country at a position, or "". It goes by name, because an
// org makes up its own codes for prefectures: 東京都 matches the label Tokyo, whatever its code.
func (p placePicklist) state(name string, country int) string {
	for _, value := range p.PicklistValues {
		if value.Active && value.belongsTo(country) && value.isCalled(name) {
			return value.Value
		}
	}
	return ""
}

func (v describedValue) isCalled(name string) bool {
	if prefecture, err := input.Prefecture(v.Label); err == nil {
		return prefecture == name
	}
	return strings.EqualFold(v.Label, name) || strings.EqualFold(v.Value, name)
}

// belongsTo reads validFor, which has a bit for each country, counted from the first byte's highest.
func (v describedValue) belongsTo(country int) bool {
	if v.ValidFor == "" {
		return true
	}
	bits, err := base64.StdEncoding.DecodeString(v.ValidFor)
	if err != nil {
		return false
	}
	return country/8 < len(bits) && bits[country/8]&(0x80>>(country%8)) != 0
}

// setPlace writes an address's country, state and city. A state or a country that the org does not
// list goes before the city, as in "東京都 千代田区", so that staff still see the whole address.
func (d *draft) setPlace(fields addressFields, address ordering.Address) {
	var unlisted []string
	country := -1
	if countries, listed := d.mapping.places[fields.country]; !listed {
		d.set(fields.country, address.Country)
	} else if country = countries.country(address.Country); country >= 0 {
		d.columns[countries.Name] = countries.PicklistValues[country].Value
	} else {
		unlisted = append(unlisted, address.Country)
	}

	if !d.setState(fields.state, address.State, country) {
		unlisted = append(unlisted, address.State)
	}

	city := strings.TrimSpace(strings.Join(append(unlisted, address.City), " "))
	if cut(city, fields.city.Length) != city {
		city = address.City
	}
	d.set(fields.city, city)
}

// setState reports false if the org does not list the state for the country at a position.
func (d *draft) setState(f *Field, state string, country int) bool {
	states, listed := d.mapping.places[f]
	if !listed {
		d.set(f, state)
		return true
	}
	if country < 0 {
		return false
	}
	code := states.state(state, country)
	if code == "" {
		return false
	}
	d.columns[states.Name] = code
	return true
}
