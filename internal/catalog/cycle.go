package catalog

import (
	"strings"
	"unicode"
)

// ParseCycle reads a billing cycle in any vendor's spelling: "One-time" in Salesforce,
// "onetime" in a request to WHMCS and "One Time" in its reply.
func ParseCycle(spelling string) (Cycle, bool) {
	cycle := Cycle(strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '-' || r == '_' {
			return -1
		}
		return unicode.ToLower(r)
	}, spelling))
	switch cycle {
	case OneTime, Monthly, Quarterly, SemiAnnually, Annually, Biennially, Triennially:
		return cycle, true
	default:
		return "", false
	}
}

// defaultCycle is the cycle of a product that names none.
func (t ItemType) defaultCycle() Cycle {
	if t == Service || t == AddOn {
		return Monthly
	}
	return OneTime
}
