package input

import (
	"regexp"
	"strings"
	"sync"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
	"golang.org/x/text/unicode/norm"
)

// Japan is the country code that Country gives for Japan.
const Japan = "JP"

var (
	errNotAPostalCode = Problem{"INVALID_POSTAL_CODE", "Enter a 7-digit postcode, like 100-0001.", "郵便番号は7桁の数字で入力してください（例：100-0001）。"}

	errNotAForeignPostalCode = Problem{
		"INVALID_POSTAL_CODE",
		"Enter the postcode in up to 20 letters and digits.",
		"郵便番号は20文字以内の英数字で入力してください。",
	}
	errNotACountry = Problem{
		"INVALID_COUNTRY",
		"Enter a country's name or two-letter code, like Japan or JP.",
		"国名または2文字の国コードを入力してください（例：日本、JP）。",
	}

	postalCodeShape        = regexp.MustCompile(`^\d{7}$`)
	foreignPostalCodeShape = regexp.MustCompile(`^[A-Z0-9][A-Z0-9 -]{0,19}$`)
	latinAccents           = regexp.MustCompile(`[\x{0300}-\x{036F}]`)
)

// PostalCode reads a Japanese postcode and gives it as 100-0001.
func PostalCode(typed string) (string, error) {
	digits, err := matching(postalCodeShape, typed, strings.TrimLeft(ungrouped(typed), "〒〠"), errNotAPostalCode)
	if err != nil {
		return "", err
	}
	return digits[:3] + "-" + digits[3:], nil
}

// ForeignPostalCode reads the postcode of any other country, in upper case.
func ForeignPostalCode(typed string) (string, error) {
	return matching(foreignPostalCodeShape, typed, strings.ToUpper(fold(typed)), errNotAForeignPostalCode)
}

// Country reads an ISO 3166 code or an English or Japanese name, and gives the two-letter code.
func Country(typed string) (string, error) {
	if Blank(typed) {
		return "", Required
	}
	if country, ok := countries()[placeKey(typed)]; ok {
		return country, nil
	}
	return "", errNotACountry
}

// everydayCountryNames are those that people use and the Unicode tables do not.
var everydayCountryNames = map[string][]string{
	"JP": {"日本国", "にほん", "にっぽん", "ジャパン", "Nihon", "Nippon"},
	"US": {"アメリカ", "米国", "America", "United States of America"},
	"GB": {"英国", "UK", "Great Britain", "Britain", "England", "Scotland", "Wales", "Northern Ireland"},
	"KR": {"大韓民国", "韓国", "Korea", "Republic of Korea"},
	"CN": {"中華人民共和国", "People's Republic of China"},
	"HK": {"香港", "Hong Kong"},
	"MO": {"マカオ", "Macau", "Macao"},
	"AU": {"豪州"},
	"AE": {"UAE"},
	"CZ": {"Czech Republic"},
	"MK": {"北マケドニア", "North Macedonia"},
	"MM": {"ミャンマー", "Myanmar", "Burma"},
	"NL": {"Holland"},
	"SZ": {"エスワティニ", "Eswatini"},
	"TR": {"Türkiye"},
}

// countries maps the placeKey of every name and code to its country.
var countries = sync.OnceValue(func() map[string]string {
	byKey := map[string]string{}
	english, japanese := display.English.Regions(), display.Japanese.Regions()
	for _, region := range display.Values.Regions() {
		// Codes with no number of their own are reserved or withdrawn, as UK and DD are.
		if !region.IsCountry() || region.M49() == 0 || region.Canonicalize() != region {
			continue
		}
		for _, name := range countryNames(region, english, japanese) {
			byKey[placeKey(name)] = region.String()
		}
	}
	delete(byKey, "")
	return byKey
})

func countryNames(region language.Region, namers ...display.Namer) []string {
	names := append([]string{region.String(), region.ISO3()}, everydayCountryNames[region.String()]...)
	for _, namer := range namers {
		name := namer.Name(region)
		names = append(names, name, strings.ReplaceAll(name, "&", "and"), strings.ReplaceAll(name, "St.", "Saint"))
	}
	return names
}

// placeKey is Key with accents, punctuation and the kind of kana ignored too.
func placeKey(name string) string {
	plain := latinAccents.ReplaceAllString(norm.NFD.String(Key(name)), "")
	return toKatakana(without(plain, ".,'’・()"))
}
