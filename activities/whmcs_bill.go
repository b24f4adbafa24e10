package activities

import (
	"context"
	"slices"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// WHMCS works out every invoice itself, from prices, tax rules and promo codes that staff can change
// at any moment. So what it made is read back, and compared with what the customer agreed to.

// billedUnit is one unit of an Order's line, and the WHMCS service that it became.
type billedUnit struct {
	// item is the line's position in the plan's Items.
	item    int
	sku     string
	agreed  ordering.Charge
	service whmcs.Service
}

// checkBill returns the order's lines with their services, or a Failure if WHMCS would bill more than was agreed.
func (a *Activities) checkBill(ctx context.Context, plan billingPlan, billing Billing) ([]db.OrderItem, error) {
	units, err := a.readUnits(ctx, plan, billing.WHMCSOrderID)
	if err != nil {
		return nil, err
	}
	if plan.DiscountInPrice {
		units, err = a.restoreRenewals(ctx, plan, billing.WHMCSOrderID, units)
		if err != nil {
			return nil, err
		}
	}
	invoice, err := a.listedInvoice(ctx, billing.ClientID, billing.InvoiceID)
	if err != nil {
		return nil, err
	}
	if err := a.overcharge(plan, units, invoice); err != nil {
		// The cached prices let this order through. With fresh ones, the next may stop before it is billed.
		a.priceList.InvalidateAll()
		return nil, err
	}

	items := slices.Clone(plan.Items)
	for _, unit := range units {
		items[unit.item].ServiceIDs = append(items[unit.item].ServiceIDs, unit.service.ID)
	}
	return items, nil
}

// billGoodFor is how long a bill counts as checked, unless a write has had to be retried.
const billGoodFor = time.Minute

// checkBillAgain is for the write that opens the service. If that has had to wait, staff may have
// raised an amount meanwhile. Billing that they have taken away is for that write's own checks to report.
func (a *Activities) checkBillAgain(ctx context.Context, record db.Order) error {
	billing, err := openJournal(ctx, a, a.addOrder(), orderWriteID(record, kindAddOrder))
	if err != nil {
		return err
	}
	if billing.entry.State != db.WriteDone {
		return nil
	}
	isRetry := activity.IsActivity(ctx) && activity.GetInfo(ctx).Attempt > 1
	if !isRetry && time.Since(*billing.entry.SentAt) < billGoodFor {
		return nil
	}
	plan := billing.intent.Plan
	units, err := a.readUnits(ctx, plan, record.WHMCSOrderID)
	if err != nil {
		return unlessFailure(err)
	}
	invoice, err := a.listedInvoice(ctx, record.WHMCSClientID, record.WHMCSInvoiceID)
	if err != nil {
		return unlessFailure(err)
	}
	return a.overcharge(plan, units, invoice)
}

// readUnits matches services to units by product and cycle, since AddOrder's list of ids may be in any order.
func (a *Activities) readUnits(ctx context.Context, plan billingPlan, whmcsOrderID int) ([]billedUnit, error) {
	all, err := a.deps.WHMCS.Services(ctx, plan.Order.ClientID)
	if err != nil {
		return nil, err
	}
	unmatched := whmcs.ServicesByOrder(all)[whmcsOrderID]

	var units []billedUnit
	for i, item := range plan.Items {
		for range item.Quantity {
			position := len(units)
			match := slices.IndexFunc(unmatched, func(service whmcs.Service) bool {
				return service.ProductID == plan.Order.Lines[position].ProductID && isOnCycleOf(service, item)
			})
			if match < 0 {
				return nil, ordering.Fail(ordering.CodeBillingRejected, "WHMCS order %d has no %s service for %s.", whmcsOrderID, item.Cycle, item.SKU)
			}
			units = append(units, billedUnit{item: i, sku: item.SKU, agreed: plan.agreedFor(position, item), service: unmatched[match]})
			unmatched = slices.Delete(unmatched, match, match+1)
		}
	}
	return units, nil
}

func isOnCycleOf(service whmcs.Service, item db.OrderItem) bool {
	if _, hasCycle := catalog.ParseCycle(string(service.Cycle)); !hasCycle {
		// A free product's service has no cycle, and reads "Free Account".
		return item.UnitPrice == 0
	}
	return service.Cycle == item.Cycle
}

func (plan billingPlan) agreedFor(position int, item db.OrderItem) ordering.Charge {
	if plan.Agreed == nil {
		return ordering.Charge{First: item.UnitPrice, Renewal: item.UnitPrice}
	}
	return plan.Agreed[position]
}

// listedInvoice reads an invoice from the client's list, the only reply that names its currency.
// It gives the zero Invoice for id 0.
func (a *Activities) listedInvoice(ctx context.Context, clientID, id int) (whmcs.Invoice, error) {
	if id == 0 {
		return whmcs.Invoice{}, nil
	}
	invoices, err := a.deps.WHMCS.Invoices(ctx, clientID)
	if err != nil {
		return whmcs.Invoice{}, err
	}
	for _, invoice := range invoices {
		if invoice.ID == id {
			return invoice, nil
		}
	}
	return a.deps.WHMCS.Invoice(ctx, id)
}

// overcharge returns a Failure for the first way in which an order is billed for more than was agreed.
// Less is fine: a client's group may have a discount.
func (a *Activities) overcharge(plan billingPlan, units []billedUnit, invoice whmcs.Invoice) error {
	if err := checkCurrency(plan.Order.ClientID, invoice.Currency); err != nil {
		return err
	}
	if plan.Order.PromoCode != "" && lostDiscount(units) {
		return ordering.Fail(ordering.CodePromoCodeInvalid, "WHMCS billed the order without promo code %s. Another order may have taken its last use.", plan.Order.PromoCode)
	}

	var allowed, firstPayments money.Yen
	for _, unit := range units {
		if unit.service.Cycle != catalog.OneTime && unit.service.Recurring > unit.agreed.Renewal {
			return ordering.Fail(ordering.CodePriceMismatch, "WHMCS would renew %s at %s, not the Order's %s.", unit.sku, unit.service.Recurring, unit.agreed.Renewal)
		}
		firstPayments += unit.service.FirstPayment
		allowed += unit.agreed.First
		if a.deps.Business.Prorata {
			allowed += unit.prorated()
		}
	}
	if invoice.ID == 0 {
		// WHMCS's cron will raise the invoice from these amounts.
		invoice.Total = firstPayments
	}
	return checkCost(invoice, allowed)
}

// lostDiscount reports whether WHMCS ignored the promo code, as it does with one that is used up.
func lostDiscount(units []billedUnit) bool {
	lost := false
	for _, unit := range units {
		if unit.service.Discounted {
			return false
		}
		if unit.agreed.Discount > 0 && unit.service.FirstPayment > unit.agreed.First {
			lost = true
		}
	}
	return lost
}

// prorated is what WHMCS added to a recurring unit's first payment, up to the price of one more cycle.
// Tax shows only on the invoice, so it is never taken for prorata.
func (u billedUnit) prorated() money.Yen {
	added := max(u.service.FirstPayment-u.agreed.First, 0)
	return min(added, u.agreed.Renewal)
}

func checkCurrency(clientID int, currency whmcs.CurrencyCode) error {
	if currency.Foreign() {
		return ordering.Fail(ordering.CodeCurrencyMismatch, "WHMCS client %d is billed in %s, and the price is in yen.", clientID, currency)
	}
	return nil
}

func checkCost(invoice whmcs.Invoice, allowed money.Yen) error {
	if invoice.Cost() > allowed {
		return ordering.Fail(ordering.CodePriceMismatch,
			"WHMCS would bill %s, not the agreed %s. Look for tax on top, a price that has changed, or prorata without WHMCS_PRORATA.", invoice.Cost(), allowed)
	}
	return nil
}
