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

// judgeAmounts checks that what the customer got is billed in yen, and for no more than Salesforce's prices.
func (f file) judgeAmounts(gigabytePrice int) []Violation {
	h := &hearing{file: f}
	for _, record := range h.salesforceOrders {
		if record.Activation == "Activated" {
			h.orderAmounts(record)
		}
	}
	for _, request := range h.requests {
		isTopUp := request.shown.Kind == apiclient.ProgressKindTopup
		if isTopUp && request.shown.Status == apiclient.ProgressStatusCompleted {
			h.invoiceWithin(request.shown.InvoiceID, gigabytePrice*request.MB/gigabyteMB, "top-up "+request.ID)
		}
	}
	return h.violations
}

func (h *hearing) orderAmounts(record drive.Order) {
	agreed := 0
	for _, item := range record.Items {
		agreed += int(item.UnitPrice * item.Quantity)
		serviceIDs := strings.Split(item.ServiceIDs, ",")
		for _, service := range h.services {
			if slices.Contains(serviceIDs, strconv.Itoa(service.ID)) && service.Recurring > int(item.UnitPrice) {
				h.report(Mismatch, "service %d renews at ¥%d, and order %s has it at ¥%d", service.ID, service.Recurring, record.ID, item.UnitPrice)
			}
		}
	}
	if record.PromoCode != "" {
		// The promotion's terms may have changed since, but any discount takes at least a yen off.
		agreed--
	}
	for _, billed := range h.billingOrders {
		if strconv.Itoa(billed.ID) == record.WHMCSOrderID {
			h.invoiceWithin(billed.InvoiceID, agreed, "order "+record.ID)
		}
	}
}

func (h *hearing) invoiceWithin(id, agreed int, purchase string) {
	for _, invoice := range where(h.invoices, func(invoice drive.Invoice) bool { return invoice.ID == id }) {
		cost := invoice.Total + h.paidFromBalance[id]
		if invoice.Currency != "JPY" {
			h.report(Mismatch, "invoice %d, for %s, is in %s", id, purchase, invoice.Currency)
		} else if cost > agreed {
			h.report(Mismatch, "invoice %d is for ¥%d, and %s may cost ¥%d at most", id, cost, purchase, agreed)
		}
	}
}
