package audit

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

const (
	gigabyteSKU = "SIM-TOPUP-1GB"
	gigabyteMB  = 1024
)

// readGigabytePrice gives what a gigabyte of data costs in Salesforce's price book.
func readGigabytePrice(ctx context.Context, driver *drive.Driver) (int, error) {
	entries, err := driver.Salesforce.PriceBook(ctx)
	if err != nil {
		return 0, err
	}
	for _, entry := range entries {
		if entry.Product2.SKU == gigabyteSKU {
			return int(entry.UnitPrice), nil
		}
	}
	return 0, nil
}

// amounts checks that what the customer got is billed in yen, and for no more than Salesforce's prices.
func (h *inspection) amounts() {
	for _, order := range h.orders {
		for _, record := range h.salesforceOrders {
			if record.ID == order.ID && record.Activation == "Activated" {
				h.orderAmounts(order, record)
			}
		}
	}
	for _, request := range h.requests {
		isTopUp := request.shown.Kind == apiclient.ProgressKindTopup
		if isTopUp && request.shown.Status == apiclient.ProgressStatusCompleted {
			h.invoiceWithin(request.shown.InvoiceID, h.gigabytePrice*request.MB/gigabyteMB, "top-up "+request.ID)
		}
	}
}

func (h *inspection) reportOvercharge(yen int, format string, args ...any) {
	h.report(Overcharged, format, args...)
	h.violations[len(h.violations)-1].Yen = yen
}

func (h *inspection) orderAmounts(order orderFile, record drive.Order) {
	agreed := 0
	for _, item := range record.Items {
		agreed += int(item.UnitPrice * item.Quantity)
		serviceIDs := strings.Split(item.ServiceIDs, ",")
		for _, service := range h.services {
			if slices.Contains(serviceIDs, strconv.Itoa(service.ID)) && service.Recurring > int(item.UnitPrice) {
				h.reportOvercharge(service.Recurring-int(item.UnitPrice), "service %d renews at ¥%d, and order %s has it at ¥%d", service.ID, service.Recurring, record.ID, item.UnitPrice)
			}
		}
	}
	if record.PromoCode != "" {
		// Where no quote says how much, any discount takes at least a yen off.
		agreed -= max(order.Discount, 1)
	}
	for _, billed := range h.billingOrders {
		if strconv.Itoa(billed.ID) == record.WHMCSOrderID {
			h.invoiceWithin(billed.InvoiceID, agreed, "order "+record.ID)
		}
	}
}

func (h *inspection) invoiceWithin(id, agreed int, purchase string) {
	for _, invoice := range where(h.invoices, func(invoice drive.Invoice) bool { return invoice.ID == id }) {
		cost := invoice.Total + h.paidFromBalance[id]
		if invoice.Currency != "JPY" {
			h.report(Overcharged, "invoice %d, for %s, is in %s", id, purchase, invoice.Currency)
		} else if cost > agreed {
			h.reportOvercharge(cost-agreed, "invoice %d is for ¥%d, and %s may cost ¥%d at most", id, cost, purchase, agreed)
		}
	}
}
