package whmcs

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/nyaruka/phonenumbers"
)

const (
	homeRegion      = "JP"
	homeCallingCode = 81
)

// dottedPhone gives a number as WHMCS stores it, "+81.9012345678". Without the calling code WHMCS
// would guess one from the client's country, and at signup there is none.
func dottedPhone(phone string) string {
	parsed, err := phonenumbers.Parse(phone, homeRegion)
	if err != nil {
		return phone
	}
	return fmt.Sprintf("+%d.%s", parsed.GetCountryCode(), phonenumbers.GetNationalSignificantNumber(parsed))
}

// plainPhone gives national digits for Japan and E.164 elsewhere, from whichever of its three
// forms WHMCS filled in. What is not a phone number is shown as it was typed.
func plainPhone(typed, callingCode, formatted string) string {
	international := typed
	if callingCode != "" && !strings.HasPrefix(typed, "+") {
		international = "+" + callingCode + " " + typed
	}
	parsed, err := phonenumbers.Parse(cmp.Or(formatted, international), homeRegion)
	switch {
	case err != nil:
		return typed
	case parsed.GetCountryCode() == homeCallingCode:
		return "0" + strings.TrimPrefix(phonenumbers.GetNationalSignificantNumber(parsed), "0")
	}
	return phonenumbers.Format(parsed, phonenumbers.E164)
}
