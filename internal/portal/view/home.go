package view

import (
	"fmt"
	"slices"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// Dashboard is the home page's parts.
type Dashboard struct {
	Profile Part[apiclient.Profile]
	Payment Part[apiclient.PaymentSummary]
	Orders  Part[apiclient.OrderList]
	Unpaid  Part[apiclient.InvoiceList]
	Active  Part[apiclient.SubscriptionList]
}

func (d Dashboard) openOrders() []apiclient.Order {
	return slices.DeleteFunc(slices.Clone(d.Orders.Value.Orders), func(order apiclient.Order) bool { return !order.Open })
}

func (d Dashboard) services() []apiclient.Subscription {
	return slices.DeleteFunc(slices.Clone(d.Active.Value.Subscriptions), isFee)
}

// rowsAtHome is how much of each list the dashboard shows.
const rowsAtHome = 5

func firstRows[Row any](rows []Row) []Row { return rows[:min(len(rows), rowsAtHome)] }

func (p Page) greeting(profile Part[apiclient.Profile]) string {
	if profile.Trouble != "" {
		return p.t("Welcome", "マイページ")
	}
	return fmt.Sprintf(p.t("Hello, %[1]s", "%[2]s %[1]s 様"), profile.Value.FirstName, profile.Value.LastName)
}
