package salesforcesim

import (
	"regexp"
	"strings"
)

// The org and its one user.
const (
	OrgID  = "00D5f000000KaitEAC"
	userID = "0055f000000KaitAAC"
)

var idShape = regexp.MustCompile(`^[0-9A-Za-z]{15}([0-9A-Za-z]{3})?$`)

// makeID numbers records in base 62, so ids sort by age and some differ only in case, as real ones do.
func makeID(keyPrefix string, serial int64) string {
	const digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	id := []byte(keyPrefix + "5f000K000000")
	for i := len(id) - 1; serial > 0; i, serial = i-1, serial/62 {
		id[i] = digits[serial%62]
	}
	return string(id) + caseSuffix(string(id))
}

// caseSuffix gives the three characters that record which of an id's 15 are upper case.
func caseSuffix(id string) string {
	var suffix [3]byte
	for group := range suffix {
		bits := 0
		for i, char := range id[group*5 : group*5+5] {
			if 'A' <= char && char <= 'Z' {
				bits |= 1 << i
			}
		}
		suffix[group] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ012345"[bits]
	}
	return string(suffix[:])
}

// longID gives the 18-character form of an id, if it is one.
func longID(id string) (string, bool) {
	if !idShape.MatchString(id) {
		return "", false
	}
	suffix := caseSuffix(id)
	return id[:15] + suffix, len(id) == 15 || strings.EqualFold(id[15:], suffix)
}
