package input

import (
	"regexp"
	"strings"
	"unicode"
)

// The three characters that end an 18-character id each say, as five bits, which of five
// characters before them are capitals.
const (
	shortIDLength = 15
	idGroupLength = 5
	idSuffixChars = "ABCDEFGHIJKLMNOPQRSTUVWXYZ012345"
)

var (
	errNotAnID = Problem{"INVALID_ID", "Enter an id of 15 or 18 letters and digits.", "IDは15桁または18桁の英数字で入力してください。"}
	idShape    = regexp.MustCompile(`^[A-Za-z0-9]{15}(?:[A-Za-z0-5]{3})?$`)
)

// SalesforceID reads a record id of 15 or 18 characters and gives its 18-character form.
// The long form may have lost its case on the way, as it does in a spreadsheet.
func SalesforceID(typed string) (string, error) {
	id, err := matching(idShape, typed, fold(typed), errNotAnID)
	if err != nil {
		return "", err
	}
	short, suffix := id[:shortIDLength], strings.ToUpper(id[shortIDLength:])
	if suffix == "" {
		return short + idSuffix(short), nil
	}
	short = restoreCase(short, suffix)
	if idSuffix(short) != suffix {
		return "", errNotAnID
	}
	return short + suffix, nil
}

func idSuffix(short string) string {
	var groups [3]int
	for i, r := range short {
		if unicode.IsUpper(r) {
			groups[i/idGroupLength] |= 1 << (i % idGroupLength)
		}
	}
	return string([]byte{idSuffixChars[groups[0]], idSuffixChars[groups[1]], idSuffixChars[groups[2]]})
}

func restoreCase(short, suffix string) string {
	id := []rune(strings.ToLower(short))
	for i, r := range id {
		if strings.IndexByte(idSuffixChars, suffix[i/idGroupLength])&(1<<(i%idGroupLength)) != 0 {
			id[i] = unicode.ToUpper(r)
		}
	}
	return string(id)
}
