package view

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// topUp is one amount of data on sale. Its value is a count of the package that can be counted, or else a package's code.
type topUp struct {
	value string
	mb    int
	price apiclient.Yen
}

func topUps(packages []apiclient.TopUpPackage) (all []topUp) {
	for _, pack := range packages {
		if pack.MaxAmount == 0 {
			all = append(all, topUp{pack.PackageCode, pack.DataMB, pack.Price})
		}
		for n := 1; n <= pack.MaxAmount; n++ {
			all = append(all, topUp{strconv.Itoa(n), n * pack.DataMB, apiclient.Yen(n) * pack.Price})
		}
	}
	slices.SortStableFunc(all, func(a, b topUp) int { return cmp.Compare(a.mb, b.mb) })
	return all
}

func (t topUp) choice() choice {
	return choice{value: t.value, label: dataSize(t.mb) + " — " + yen(t.price)}
}

func (p Page) chosenTopUp(packages []apiclient.TopUpPackage) (topUp, bool) {
	for _, offer := range topUps(packages) {
		if offer.value == p.URL.Query().Get("choice") {
			return offer, true
		}
	}
	return topUp{}, false
}

func (p Page) monthChoice(month string) choice { return choice{value: month, label: p.month(month)} }

// subscriptionIcon trusts the line over the group, whose name is the provider's own.
func subscriptionIcon(sub apiclient.Subscription) string {
	if sub.SIM != nil {
		return "sim"
	}
	return iconFor(sub.Group)
}

// isFee tells a one-time charge, which WHMCS lists as an active service, from one that runs.
func isFee(sub apiclient.Subscription) bool { return sub.BillingCycle == apiclient.BillingCycleOnetime }

func offered(action apiclient.Action) bool {
	return action.Reason != apiclient.ActionReasonNOTAPPLICABLE
}

func (p Page) leftToPay(debt apiclient.Debt) string {
	return fmt.Sprintf(p.t("%s (payments left: %d)", "%s（残り%d回）"), yen(debt.LeftToPay), debt.PaymentsLeft)
}
