package view

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/money"
)

func yen(amount apiclient.Yen) string { return money.Yen(amount).String() }

func (p Page) day(at time.Time) string {
	return at.In(p.Zone).Format(p.t("2 Jan 2006", "2006年1月2日"))
}

func (p Page) moment(at time.Time) string {
	return at.In(p.Zone).Format(p.t("2 Jan 2006, 15:04", "2006年1月2日 15:04"))
}

// date shows one of the API's YYYY-MM-DD dates, or a dash for none.
func (p Page) date(date string) string {
	at, err := time.ParseInLocation(time.DateOnly, date, p.Zone)
	if err != nil {
		return "—"
	}
	return p.day(at)
}

func (p Page) month(month string) string {
	at, err := time.Parse("2006-01", month)
	if err != nil {
		return month
	}
	return at.Format(p.t("January 2006", "2006年1月"))
}

// per follows a price.
func (p Page) per(cycle apiclient.BillingCycle) string {
	switch cycle {
	case apiclient.BillingCycleMonthly:
		return p.t("/month", "/月")
	case apiclient.BillingCycleQuarterly:
		return p.t("/3 months", "/3か月")
	case apiclient.BillingCycleSemiannually:
		return p.t("/6 months", "/6か月")
	case apiclient.BillingCycleAnnually:
		return p.t("/year", "/年")
	case apiclient.BillingCycleBiennially:
		return p.t("/2 years", "/2年")
	case apiclient.BillingCycleTriennially:
		return p.t("/3 years", "/3年")
	default:
		return ""
	}
}

// phoneNumber groups a mobile number as 090-1234-5678. Any other is shown as it is.
func phoneNumber(digits string) string { return mobileNumber.ReplaceAllString(digits, "$1-$2-$3") }

var mobileNumber = regexp.MustCompile(`^(0[2-9]0)(\d{4})(\d{4})$`)

// inFours spaces a long number as phones show an EID.
func inFours(digits string) string {
	var groups []string
	for group := range slices.Chunk([]rune(digits), 4) {
		groups = append(groups, string(group))
	}
	return strings.Join(groups, " ")
}

func dataSize(mb int) string {
	if mb%1024 == 0 {
		return strconv.Itoa(mb/1024) + " GB"
	}
	return strconv.Itoa(mb) + " MB"
}

func (p Page) fullName(profile apiclient.Profile) string {
	return fmt.Sprintf(p.t("%[1]s %[2]s", "%[2]s %[1]s 様"), profile.FirstName, profile.LastName)
}

// Customer is a profile, with the prefectures' names in the visitor's language.
type Customer struct {
	apiclient.Profile
	Prefectures []apiclient.Prefecture
}

func (p Page) addressLines(c Customer) []string {
	a := c.Address
	for _, prefecture := range c.Prefectures {
		if prefecture.Value == a.State {
			a.State = prefecture.Name
		}
	}
	building := joined(" ", a.BuildingName, a.RoomNumber)
	lines := []string{building, joined(", ", a.Street, a.AddressLine2), joined(", ", a.City, joined(" ", a.State, a.PostalCode))}
	if p.Language == Japanese {
		lines = []string{"〒" + a.PostalCode, joined(" ", a.State, a.City, a.Street, a.AddressLine2), building}
	}
	return withoutBlanks(lines)
}

func joined(separator string, parts ...string) string {
	return strings.Join(withoutBlanks(parts), separator)
}

func withoutBlanks(parts []string) []string {
	return slices.DeleteFunc(parts, func(part string) bool { return part == "" })
}
