package audit

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const keyPrefix = "audit/"

// IsFinding reports whether an item on the attention list is one of the audit's.
func IsFinding(itemID string) bool { return strings.HasPrefix(itemID, keyPrefix) }

// findingKey names a finding by what it is about. An operator's acceptance holds for that key alone, so a
// key takes in whatever would make the finding worse: a renewal accepted at ¥3,000 is a new one at ¥4,000.
func findingKey(cause ordering.Code, about ...string) string {
	return keyPrefix + string(cause) + "/" + strings.Join(about, "/")
}

// price is what an order's lines cost for one cycle.
func price(items []db.OrderItem) (total money.Yen) {
	for _, item := range items {
		total += item.UnitPrice * money.Yen(item.Quantity)
	}
	return total
}

// planPrice is what an order's main service costs for one cycle.
func planPrice(order db.Order) money.Yen {
	for _, item := range order.Items {
		if item.ItemType == catalog.Service {
			return item.UnitPrice
		}
	}
	return 0
}

func lineNotBilled(order db.Order, serviceID int, status whmcs.ServiceStatus, state lineState) db.Concern {
	return db.Concern{
		Cause: ordering.CauseLineNotBilled, Key: findingKey(ordering.CauseLineNotBilled, strconv.Itoa(serviceID), string(status)),
		Subject: order.ID, YenAtStake: planPrice(order),
		Detail: fmt.Sprintf("WHMCS service %d is %s, but its line is %s at Freebit. It sold for %s a cycle.", serviceID, status, state, planPrice(order)),
	}
}

func lineDead(order db.Order, service whmcs.Service, state lineState) db.Concern {
	return db.Concern{
		Cause: ordering.CauseLineDead, Key: findingKey(ordering.CauseLineDead, strconv.Itoa(service.ID), strings.ReplaceAll(string(state), " ", "-")),
		Subject: order.ID, YenAtStake: service.Recurring,
		Detail: fmt.Sprintf("WHMCS service %d is billed %s a cycle, but its line is %s at Freebit.", service.ID, service.Recurring, state),
	}
}

// UnlinkedLineKey is the key of the finding that a SIM's service has no line on record.
func UnlinkedLineKey(serviceID int) string {
	return findingKey(ordering.CauseLineNotLinked, strconv.Itoa(serviceID))
}

func lineNotLinked(order db.Order) db.Concern {
	serviceID := order.MainServiceID()
	return db.Concern{
		Cause: ordering.CauseLineNotLinked, Key: UnlinkedLineKey(serviceID), Subject: order.ID, YenAtStake: planPrice(order),
		Detail: fmt.Sprintf("WHMCS service %d is a SIM at %s a cycle, and Kaitsu does not know its line. Run `kaitsu lines link %[1]d PHONE_NUMBER`.",
			serviceID, planPrice(order)),
	}
}

// UnlinkedLine is the finding that an activated SIM has no line on record.
func UnlinkedLine(order db.Order) Early { return Early{stageActivated, lineNotLinked(order)} }

// TopUpWithoutData is the finding that nothing shows what became of a top-up.
func TopUpWithoutData(invoice whmcs.Invoice, customerNumber string) Early {
	return Early{stageInvoices, topUpWithoutData(invoice, customerNumber)}
}

// Early is a finding that something other than an audit has come upon. The next audit keeps it or closes it.
type Early struct {
	stage   string
	Concern db.Concern
}

// Raise puts it on the attention list.
func (e Early) Raise(ctx context.Context, store *db.Store) error {
	return store.RaiseFinding(ctx, e.stage, time.Now(), e.Concern)
}

func notBilled(order db.Order, why string) db.Concern {
	state := "is Activated"
	if !order.IsActivated() {
		state = "is approved, and left alone as billed by hand"
	}
	return db.Concern{
		Cause: ordering.CauseOrderNotBilled, Key: findingKey(ordering.CauseOrderNotBilled, order.ID), Subject: order.ID, YenAtStake: price(order.Items),
		Detail: fmt.Sprintf("The Order, for %s, %s, but %s.", price(order.Items), state, why),
	}
}

func orderDeleted(order db.Order) db.Concern {
	return db.Concern{
		Cause: ordering.CauseOrderDeleted, Key: findingKey(ordering.CauseOrderDeleted, order.ID), Subject: order.ID, YenAtStake: price(order.Items),
		Detail: fmt.Sprintf("The Order, for %s, is gone from Salesforce, but WHMCS order %d is still running.", price(order.Items), order.WHMCSOrderID),
	}
}

func billedTwice(order db.Order, secondID int) db.Concern {
	return db.Concern{
		Cause: ordering.CauseOrderBilledTwice, Key: findingKey(ordering.CauseOrderBilledTwice, strconv.Itoa(secondID)),
		Subject: order.ID, YenAtStake: price(order.Items),
		Detail: fmt.Sprintf("The Order, for %s, is billed by WHMCS order %d, and again by %d.", price(order.Items), order.WHMCSOrderID, secondID),
	}
}

func unknownBilling(marked db.ListedOrder, renewal money.Yen) db.Concern {
	return db.Concern{
		Cause: ordering.CauseBillingUnknown, Key: findingKey(ordering.CauseBillingUnknown, strconv.Itoa(marked.ID)),
		Subject: marked.Mark, YenAtStake: renewal,
		Detail: fmt.Sprintf("WHMCS order %d, of client %d, bears Kaitsu's mark for Order %s and renews at %s. Kaitsu has no record of it.",
			marked.ID, marked.ClientID, marked.Mark, renewal),
	}
}

func unmarkedBilling(order db.Order, billed db.ListedOrder, renewal money.Yen) db.Concern {
	concern := unknownBilling(billed, renewal)
	concern.Subject = order.ID
	concern.Detail = fmt.Sprintf("WHMCS order %d, of client %d, renews at %s and is on no record. It may be from an attempt at this Order that a restore has lost.",
		billed.ID, billed.ClientID, renewal)
	return concern
}

func renewalTooHigh(order db.Order, service db.ListedService, agreed money.Yen) db.Concern {
	return db.Concern{
		Cause: ordering.CauseRenewalTooHigh, Key: findingKey(ordering.CauseRenewalTooHigh, strconv.Itoa(service.ID), strconv.Itoa(int(service.Recurring))),
		Subject: order.ID, YenAtStake: service.Recurring - agreed,
		Detail: fmt.Sprintf("WHMCS service %d renews at %s, which is %s above the agreed %s.", service.ID, service.Recurring, service.Recurring-agreed, agreed),
	}
}

func firstInvoiceUnpaid(order db.Order, invoice whmcs.Invoice) db.Concern {
	return db.Concern{
		Cause: ordering.CauseFirstInvoiceUnpaid, Key: findingKey(ordering.CauseFirstInvoiceUnpaid, strconv.Itoa(invoice.ID)),
		Subject: order.ID, YenAtStake: invoice.Balance,
		Detail: fmt.Sprintf("%s of the first invoice, WHMCS invoice %d, has been due since %s.", invoice.Balance, invoice.ID, invoice.DueDate),
	}
}

func topUpWithoutData(invoice whmcs.Invoice, customerNumber string) db.Concern {
	return db.Concern{
		Cause: ordering.CauseTopUpWithoutData, Key: findingKey(ordering.CauseTopUpWithoutData, strconv.Itoa(invoice.ID)),
		Subject: invoice.TopUpID(), CustomerNumber: customerNumber, YenAtStake: invoice.Cost(),
		Detail: fmt.Sprintf("WHMCS invoice %d, of %s for top-up %s, is %s. Nothing shows that the data was added, or that the money went back.",
			invoice.ID, invoice.Cost(), invoice.TopUpID(), invoice.Status),
	}
}

func unattended(order ordering.Order) db.Concern {
	total := price(db.ItemsOf(order.Lines))
	return db.Concern{
		Cause: ordering.CauseOrderUnattended, Key: findingKey(ordering.CauseOrderUnattended, order.ID), Subject: order.ID, YenAtStake: total,
		Detail: fmt.Sprintf("Order %s (%s), for %s, is approved, and no workflow is working on it.", order.Number, order.ID, total),
	}
}

func incomplete(unfinished []Result) db.Concern {
	reasons := collect(unfinished, func(r Result) string { return r.Stage + ": " + strings.ReplaceAll(r.CouldNotAsk, ":", ",") })
	names := collect(unfinished, func(r Result) string { return strings.ReplaceAll(r.Stage, " ", "-") })
	return db.Concern{
		Cause: ordering.CauseAuditIncomplete, Key: findingKey(ordering.CauseAuditIncomplete, names...),
		Detail: "A vendor could not be asked, so these were not checked. " + strings.Join(reasons, "; "),
	}
}
