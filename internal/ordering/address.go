package ordering

import (
	"cmp"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/input"
)

// The first four and their separators fit Salesforce's street of 255 characters.
const (
	maxStreetLength   = 100
	maxLine2Length    = 60
	maxBuildingLength = 70
	maxRoomLength     = 20
	maxCityLength     = 40
	maxStateLength    = 80
)

// Normalize gives the address in normal form. The error is input.Problems, by the API's field
// names; a bad field is kept as it was, so an address that staff typed can still be shown.
// Outside Japan the state and the postcode are free-form and optional, as some countries have neither.
func (a Address) Normalize() (Address, error) {
	problems := input.Problems{}
	required := func(path, typed string, read func(string) (string, error)) string {
		return cmp.Or(input.Field(problems, path, typed, read), kept(typed))
	}
	optional := func(path, typed string, read func(string) (string, error)) string {
		return cmp.Or(input.Optional(problems, path, typed, read), kept(typed))
	}
	clean := Address{
		Street:       required("street", a.Street, addressLine(maxStreetLength)),
		AddressLine2: optional("addressLine2", a.AddressLine2, addressLine(maxLine2Length)),
		BuildingName: optional("buildingName", a.BuildingName, addressLine(maxBuildingLength)),
		RoomNumber:   optional("roomNumber", a.RoomNumber, addressLine(maxRoomLength)),
		City:         required("city", a.City, addressLine(maxCityLength)),
		Country:      required("country", a.Country, input.Country),
	}
	if clean.Country == input.Japan || clean.Country == "" {
		clean.State = required("state", a.State, input.Prefecture)
		clean.PostalCode = required("postalCode", a.PostalCode, input.PostalCode)
	} else {
		clean.State = optional("state", a.State, addressLine(maxStateLength))
		clean.PostalCode = optional("postalCode", a.PostalCode, input.ForeignPostalCode)
	}
	return clean, problems.Err()
}

// Complete reports whether an order can be sent to the address.
func (a Address) Complete() bool {
	_, err := a.Normalize()
	return err == nil
}

// StreetText joins all that is below the city, for Salesforce's one street field: the street,
// the second line, then the building and room, a line each.
func (a Address) StreetText() string {
	lines := []string{a.Street, a.AddressLine2, strings.TrimSpace(a.BuildingName + " " + a.RoomNumber)}
	return strings.Join(slices.DeleteFunc(lines, input.Blank), "\n")
}

func addressLine(limit int) func(string) (string, error) {
	return func(typed string) (string, error) { return input.AddressLine(typed, limit) }
}

func kept(typed string) string {
	if input.Blank(typed) {
		return ""
	}
	return typed
}
