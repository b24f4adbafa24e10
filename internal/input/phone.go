package input

import (
	"regexp"
	"strings"

	"github.com/nyaruka/phonenumbers"
)

var (
	errNotAPhone = Problem{
		"INVALID_PHONE",
		"Enter a phone number with its area code, like 03-1234-5678. Outside Japan, start with + and the country code.",
		"電話番号は市外局番から入力してください（例：03-1234-5678）。海外の番号は「+」と国番号から入力してください。",
	}
	errNotAMobile = Problem{
		"INVALID_MOBILE_NUMBER",
		"Enter an 11-digit mobile number that starts with 060, 070, 080 or 090.",
		"060・070・080・090で始まる11桁の携帯電話番号を入力してください。",
	}

	// Japan's numbers are matched here, since the library's tables lag behind new ranges such as 060.
	japanesePhoneShape = regexp.MustCompile(`^0(?:[1-9][1-9]\d{7}|[25-9]0\d{8})$`)
	mobileShape        = regexp.MustCompile(`^0[6-9]0[1-9]\d{7}$`)
	foreignPhoneShape  = regexp.MustCompile(`^\+[1-9]\d{6,15}$`)
	japanCallingCode   = regexp.MustCompile(`^\+?810?([1-9]\d{8,9})$`)
)

// Phone reads a phone number: national digits for Japan (0312345678), else E.164 (+12025550123).
func Phone(typed string) (string, error) {
	digits := dialled(typed)
	if !foreignPhoneShape.MatchString(digits) || strings.HasPrefix(digits, "+81") {
		return matching(japanesePhoneShape, typed, digits, errNotAPhone)
	}
	number, err := phonenumbers.Parse(digits, "JP")
	if err != nil || !phonenumbers.IsValidNumber(number) {
		return "", errNotAPhone
	}
	return phonenumbers.Format(number, phonenumbers.E164), nil
}

// MobileNumber reads a Japanese mobile number as its 11 national digits.
func MobileNumber(typed string) (string, error) {
	return matching(mobileShape, typed, dialled(typed), errNotAMobile)
}

// dialled drops punctuation, and turns +81 90… and +81 (0)90… into 090….
func dialled(typed string) string {
	return japanCallingCode.ReplaceAllString(without(fold(typed), " -().・"), "0$1")
}
