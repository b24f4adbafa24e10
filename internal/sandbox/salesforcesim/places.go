package salesforcesim

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
)

// With State and Country picklists, an address has a code field beside each of the two text fields.
// Writing either one fills in the other, and a value that is not listed is refused.

// place is a listed country, or a listed state of one.
type place struct {
	code, name string
	// country is the code of a state's country.
	country string
}

var countries = []place{{code: "CN", name: "China"}, {code: "JP", name: "Japan"}, {code: "US", name: "United States"}}

// prefectures are in the order of their codes, from 01.
var prefectures = strings.Fields(`Hokkaido Aomori Iwate Miyagi Akita Yamagata Fukushima Ibaraki Tochigi Gunma Saitama Chiba
	Tokyo Kanagawa Niigata Toyama Ishikawa Fukui Yamanashi Nagano Gifu Shizuoka Aichi Mie Shiga Kyoto Osaka Hyogo Nara Wakayama
	Tottori Shimane Okayama Hiroshima Yamaguchi Tokushima Kagawa Ehime Kochi Fukuoka Saga Nagasaki Kumamoto Oita Miyazaki
	Kagoshima Okinawa`)

// states are listed for all countries together, and their codes repeat: 13 is both Hebei and Tokyo.
func (c Config) states() []place {
	states := []place{{"13", "Hebei", "CN"}, {"CA", "California", "US"}}
	if c.NoPrefectures {
		return states
	}
	for i, prefecture := range prefectures {
		states = append(states, place{fmt.Sprintf("%02d", i+1), prefecture, "JP"})
	}
	return states
}

// placeCodeFields gives the code fields of each of the object's addresses.
func (c Config) placeCodeFields(object Object) []Field {
	if !c.AddressPicklists {
		return nil
	}
	var fields []Field
	for _, field := range object.Fields {
		if field.Type != TypeAddress {
			continue
		}
		for _, part := range []string{"StateCode", "CountryCode"} {
			code := picklist(strings.TrimSuffix(field.Name, "Address") + part).open()
			code.Compound = field.Name
			fields = append(fields, code)
		}
	}
	return fields
}

// describePlaces gives the values of a code field, or nil for any other field.
func (c Config) describePlaces(field string) []picklistEntry {
	var listed []place
	switch {
	case strings.HasSuffix(field, "CountryCode"):
		listed = countries
	case strings.HasSuffix(field, "StateCode"):
		listed = c.states()
	}
	var entries []picklistEntry
	for _, p := range listed {
		entry := picklistEntry{Value: p.code, Label: p.name, Active: true}
		// validFor has one bit for each country, counted from the first byte's highest.
		if i := slices.IndexFunc(countries, func(country place) bool { return country.code == p.country }); i >= 0 {
			entry.ValidFor = new(base64.StdEncoding.EncodeToString([]byte{0x80 >> i, 0, 0}))
		}
		entries = append(entries, entry)
	}
	return entries
}

func (t *txn) checkAddresses(table *table, before, next row) error {
	if !t.org.cfg.AddressPicklists {
		return nil
	}
	for _, c := range table.columns {
		if c.Type != TypeAddress {
			continue
		}
		if err := settlePlace(c.partKey("Country"), countries, before, next); err != nil {
			return err
		}
		country := next.text(c.partKey("CountryCode"))
		states := slices.DeleteFunc(t.org.cfg.states(), func(state place) bool { return state.country != country })
		if err := settlePlace(c.partKey("State"), states, before, next); err != nil {
			return err
		}
	}
	return nil
}

// settlePlace makes a text field and its code field agree, going by the one that was written.
func settlePlace(nameKey string, listed []place, before, next row) error {
	codeKey := nameKey + "Code"
	written := nameKey
	matches := func(p place) bool { return strings.EqualFold(p.name, next.text(nameKey)) }
	if next[codeKey] != before[codeKey] {
		written = codeKey
		matches = func(p place) bool { return p.code == next.text(codeKey) }
	}
	if next[written] == nil {
		delete(next, nameKey)
		delete(next, codeKey)
		return nil
	}
	i := slices.IndexFunc(listed, matches)
	if i < 0 {
		return badRecord("FIELD_INTEGRITY_EXCEPTION", "Choose a value from the list of valid countries and their states.", written)
	}
	next[nameKey] = listed[i].name
	next[codeKey] = listed[i].code
	return nil
}
