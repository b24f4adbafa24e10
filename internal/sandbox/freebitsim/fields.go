package freebitsim

import (
	"regexp"
	"slices"
	"time"
)

const dateLayout = "20060102"

var (
	eidDigits         = regexp.MustCompile(`^\d{32}$`)
	cardNumber        = regexp.MustCompile(`^[A-Z]{2}\d{13}$`)
	mobileNumber      = regexp.MustCompile(`^0[6-9]0[1-9]\d{7}$`)
	reservationNumber = regexp.MustCompile(`^\d{10}$`)
	fullWidthKatakana = regexp.MustCompile(`^[\x{30A1}-\x{30FC}]+([ \x{3000}][\x{30A1}-\x{30FC}]+)*$`)
	quotaCode         = regexp.MustCompile(`^[A-Za-z0-9-]{0,32}$`)

	japan = time.FixedZone("JST", 9*60*60)
)

// field is a parameter, and whether what was sent for it is acceptable.
type field struct {
	name  string
	valid bool
}

// check names the first bad field.
func check(fields ...field) error {
	for _, f := range fields {
		if !f.valid {
			return badParameter(f.name)
		}
	}
	return nil
}

func oneOf(value string, allowed ...string) bool { return slices.Contains(allowed, value) }

// validEID checks that the number leaves 1 when divided by 97.
func validEID(eid string) bool {
	remainder := 0
	for _, digit := range eid {
		remainder = (remainder*10 + int(digit-'0')) % 97
	}
	return eidDigits.MatchString(eid) && remainder == 1
}

func validDate(date string) bool {
	_, err := time.Parse(dateLayout, date)
	return err == nil
}

func (s *Simulator) today() string { return s.cfg.Now().In(japan).Format(dateLayout) }
