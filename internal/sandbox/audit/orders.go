package audit

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
)

func (o orderFile) activated() bool { return o.shown.Status == apiclient.OrderStatusActivated }

func (h *inspection) salesforceOrdersWerePlaced() {
	for _, record := range h.salesforceOrders {
		if !h.placed[record.ID] {
			h.report(Duplicate, "Salesforce has Order %s, which nobody placed", record.ID)
		}
	}
}

func (h *inspection) order(order orderFile) {
	records := where(h.salesforceOrders, func(record drive.Order) bool { return record.ID == order.ID })
	if order.Deleted {
		h.deletedOrder(order)
		return
	}
	if len(records) == 0 || order.shown.SFOrderID == "" {
		h.report(Lost, "order %s was accepted, and Salesforce or the API does not have it", order.ID)
		return
	}
	record, shown := records[0], order.shown
	switch {
	case order.activated():
		h.activatedOrder(order, record)
	case h.list.has(order.ID):
	case record.Activation == "Activated":
		h.report(Mismatch, "order %s is Activated in Salesforce and %s in the API", order.ID, shown.Status)
	case !restsWithReason(shown, record):
		h.report(Lost, "order %s is %s in Salesforce and %s in the API, and is not listed for operators", order.ID, record.Status, shown.Status)
	}
}

func (h *inspection) deletedOrder(order orderFile) {
	switch {
	case order.activated():
		h.owed[order.shown.InvoiceID] = true
		h.reportOn(order, Mismatch, "order %s is Activated, and its Order has been deleted", order.ID)
	case order.shown.SFOrderID == "", order.shown.Status == apiclient.OrderStatusCancelled, h.list.has(order.ID):
	default:
		h.report(Lost, "order %s has been deleted, and is %s in the API", order.ID, order.shown.Status)
	}
}

// restsWithReason reports whether an order that is not activated waits for something that its customer or staff can see.
func restsWithReason(shown apiclient.Order, record drive.Order) bool {
	switch record.Status {
	case drive.Rejected, drive.Cancelled:
		return shown.Status == apiclient.OrderStatusCancelled
	case drive.Approved, drive.Reactivate:
		if shown.Status == apiclient.OrderStatusScheduled {
			waitsForDate := shown.ScheduledAt != nil && shown.ScheduledAt.After(time.Now())
			return waitsForDate || len(shown.WaitingFor) > 0
		}
		stopped := shown.Status == apiclient.OrderStatusAwaitingPaymentMethod || shown.Status == apiclient.OrderStatusCancelled
		return stopped && record.ErrorCode != ""
	}
	return shown.Status == apiclient.OrderStatusPendingReview
}

func (h *inspection) activatedOrder(order orderFile, record drive.Order) {
	shown := order.shown
	// A restore loses a withdrawal that Salesforce does not show.
	if !order.WithdrawnAt.IsZero() && !h.history.Forgotten.holds(order.WithdrawnAt) {
		h.report(Leftover, "order %s is Activated, although its withdrawal was accepted", order.ID)
	}
	if record.Status == drive.Cancelled || record.AccountID != h.accountID {
		h.reportOn(order, Mismatch, "order %s is Activated, and its Order is %s on Account %s", order.ID, record.Status, record.AccountID)
	}
	sameICCID := record.ICCID == shown.MaskedICCID || h.showsReissuedProfile(order)
	if record.Activation != "Activated" || record.WHMCSOrderID != strconv.Itoa(shown.WHMCSOrderID) || !sameICCID {
		h.report(Mismatch, "order %s is Activated as WHMCS order %d with ICCID %q in the API, and %s as %q with %q in Salesforce",
			order.ID, shown.WHMCSOrderID, shown.MaskedICCID, record.Activation, record.WHMCSOrderID, record.ICCID)
	}
	billed := where(h.billingOrders, func(b drive.BillingOrder) bool { return b.ID == shown.WHMCSOrderID && b.Status == "Active" })
	if len(billed) == 0 {
		h.reportOn(order, Lost, "order %s is Activated, and WHMCS has no Active order %d", order.ID, shown.WHMCSOrderID)
		return
	}
	if len(where(h.orders, func(other orderFile) bool { return other.shown.WHMCSOrderID == shown.WHMCSOrderID })) > 1 {
		h.report(Lost, "order %s shares WHMCS order %d with another, so one was not billed", order.ID, shown.WHMCSOrderID)
	}
	h.owed[billed[0].InvoiceID] = true
	h.orderOfInvoice[billed[0].InvoiceID] = order

	services := h.servicesOf(shown.WHMCSOrderID)
	var named []int
	for _, item := range record.Items {
		ids := strings.Split(item.ServiceIDs, ",")
		fitting := where(services, func(s drive.Service) bool {
			return slices.Contains(ids, strconv.Itoa(s.ID)) && s.ProductID == int(item.Product2.WHMCSID) && s.Status == "Active"
		})
		if len(fitting) != int(item.Quantity) || len(ids) != len(fitting) {
			h.reportOn(order, Mismatch, "order %s has %d of %s as services %q, of which WHMCS has %d Active", order.ID, item.Quantity, item.Product2.SKU, item.ServiceIDs, len(fitting))
		}
		for _, service := range fitting {
			named = append(named, service.ID)
		}
	}
	slices.Sort(named)
	if len(named) != len(services) || !slices.Equal(named, slices.Sorted(slices.Values(shown.WHMCSServiceIDs))) {
		h.reportOn(order, Mismatch, "order %s has services %v in Salesforce, %v in the API, and %d in WHMCS", order.ID, named, shown.WHMCSServiceIDs, len(services))
	}
}

// showsReissuedProfile is true of an order that was rebuilt after a reissue. Salesforce keeps the first ICCID.
func (h *inspection) showsReissuedProfile(order orderFile) bool {
	return slices.ContainsFunc(h.lines[order.SIM], func(line freebitsim.Line) bool {
		return line.Reissues > 0 && endsLike(line.ICCID, order.shown.MaskedICCID)
	})
}

func (h *inspection) servicesOf(billingOrderID int) []drive.Service {
	return where(h.services, func(s drive.Service) bool { return s.OrderID == billingOrderID })
}

// otherBillingOrders checks the live WHMCS orders that no Activated order names. Each listed order may have one.
func (h *inspection) otherBillingOrders() {
	excused := where(h.orders, func(order orderFile) bool { return !order.activated() && h.list.has(order.ID) })
	entitled := slices.Concat(excused, where(h.orders, orderFile.activated))
	for _, billed := range where(h.billingOrders, drive.BillingOrder.IsLive) {
		if slices.ContainsFunc(h.orders, func(order orderFile) bool { return order.activated() && order.shown.WHMCSOrderID == billed.ID }) {
			continue
		}
		// Whatever is wrong with the order goes for its invoice too, and is reported once.
		h.inDoubt[billed.InvoiceID] = true
		isFor := func(order orderFile) bool { return h.couldBeFor(billed, order.ID) }
		switch i := slices.IndexFunc(excused, isFor); {
		case i >= 0:
			excused = slices.Delete(excused, i, i+1)
		case slices.ContainsFunc(entitled, isFor):
			h.report(Duplicate, "WHMCS order %d is %s, and repeats another", billed.ID, billed.Status)
		default:
			h.report(Leftover, "WHMCS order %d is %s, and is for no order that is activated or listed", billed.ID, billed.Status)
		}
	}
	for _, entry := range h.list {
		h.inDoubt[entry.WHMCSInvoiceID] = true
	}
}

func (h *inspection) couldBeFor(billed drive.BillingOrder, orderID string) bool {
	record := drive.Order{ID: orderID}
	if i := slices.IndexFunc(h.salesforceOrders, func(other drive.Order) bool { return other.ID == orderID }); i >= 0 {
		record = h.salesforceOrders[i]
	}
	return billed.CouldBeFor(record, h.services)
}

func (h *inspection) simLines() {
	for sim, lines := range h.lines {
		orders := where(h.orders, func(order orderFile) bool { return order.SIM == sim })
		activated := where(orders, orderFile.activated)
		listed := where(orders, func(order orderFile) bool { return !order.activated() && h.list.has(order.ID) })
		if len(activated) == 0 {
			// One that an operator has ended is no leftover.
			lines = where(lines, func(line freebitsim.Line) bool { return line.State != "obsolete" })
		}
		h.between("Freebit lines for order "+orders[0].ID, len(lines), len(activated), len(listed))

		for _, order := range activated {
			// A reissue replaces the ICCID, and the order keeps the first.
			fits := func(line freebitsim.Line) bool {
				digits := strings.TrimLeft(order.shown.MaskedICCID, "*")
				isShown := line.State == "active" && digits != "" && strings.HasSuffix(line.ICCID, digits)
				return isShown || line.Reissues > 0
			}
			if len(lines) > 0 && !slices.ContainsFunc(lines, fits) {
				h.reportOn(order, WrongLine, "order %s shows ICCID %q, which no active line of its SIM has", order.ID, order.shown.MaskedICCID)
			}
		}
	}
}
