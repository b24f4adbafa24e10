package ordering

import (
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
)

// InstallmentsOf is how many monthly payments the fee with this SKU is split into: 12 for
// INTERNET-INSTALL-12M-WEEKEND. It is 0 for any other product.
func InstallmentsOf(sku string) int {
	for _, plan := range []InstallmentPlan{Pay12Months, Pay24Months} {
		choice := Internet{InstallmentMonths: installmentMonths[plan]}
		if strings.HasPrefix(strings.ToUpper(sku), choice.installationSKU()) {
			return choice.InstallmentMonths
		}
	}
	return 0
}

// InstallmentsLeft counts the payments not yet made. WHMCS moves a service's next due date on by
// a month at each payment, so the months from the start to that date are the ones paid.
func InstallmentsLeft(count int, start, nextDue calendar.Date) int {
	if start == "" || nextDue == "" {
		return count
	}
	// Rounding, because one month from 31 January can end on 3 March.
	const averageMonth = 730*time.Hour + 30*time.Minute
	paidFor := nextDue.Time(time.UTC).Sub(start.Time(time.UTC))
	paid := int(paidFor.Round(averageMonth) / averageMonth)
	return min(max(count-paid, 0), count)
}
