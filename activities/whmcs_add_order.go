package activities

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const kindAddOrder = "add-order"

// checksGoodFor is how long an outage may last before the Order is read and checked again.
const checksGoodFor = 10 * time.Minute

// AddOrderInput is a checked Order.
type AddOrderInput struct {
	Order  ordering.Order `json:"order"`
	ReadAt time.Time      `json:"readAt"`
	// Checked is false when the workflow only wants to learn what became of an earlier send.
	Checked bool `json:"checked"`
}

// Billing names what WHMCS holds for an order or a top-up. An id is 0 if there is no such thing.
type Billing struct {
	// Subject is the id of the order or request.
	Subject      string `json:"subject"`
	ClientID     int    `json:"clientId,omitempty"`
	WHMCSOrderID int    `json:"whmcsOrderId,omitempty"`
	InvoiceID    int    `json:"invoiceId,omitempty"`
}

// Billed is a pending WHMCS order.
type Billed struct {
	Billing
	// NeedsSIM goes by what was billed, whatever staff have edited since.
	NeedsSIM bool `json:"needsSim,omitempty"`
}

type billingPlan struct {
	SFOrderID string         `json:"sfOrderId"`
	NeedsSIM  bool           `json:"needsSim,omitempty"`
	Order     whmcs.NewOrder `json:"order"`
	// Items are the lines as billed. Order.Lines has their units, in the same order.
	Items []db.OrderItem `json:"items"`

	// The rest is empty in a plan that the first release journalled.
	UserID string        `json:"userId,omitempty"`
	Type   ordering.Type `json:"type,omitempty"`
	// Agreed is what each of Order.Lines may cost.
	Agreed ordering.Charges `json:"agreed,omitempty"`
	// MayDiffer means that a restore has lost the plan that was sent. Staff may have edited the Order since, so its products prove nothing.
	MayDiffer bool `json:"mayDiffer,omitempty"`
	// DiscountInPrice means that the promo code's discount is in the lines' prices, and the code is not sent.
	DiscountInPrice bool `json:"discountInPrice,omitempty"`
	// CodeInPrice is that code.
	CodeInPrice string `json:"codeInPrice,omitempty"`
}

// AddOrder places the pending WHMCS order, checks what it bills, and records which service each line became.
func (a *Activities) AddOrder(ctx context.Context, in AddOrderInput) (Billed, error) {
	record, err := a.openOrder(ctx, in.Order.ID)
	if err != nil {
		return Billed{}, err
	}
	if record.Undoing {
		return Billed{}, errOvertaken
	}
	added, happened, err := a.addOrder().happened(ctx, a, orderWriteID(record, kindAddOrder))
	if err != nil {
		return Billed{}, err
	}
	if !happened {
		added, err = a.sendOrder(ctx, in, record)
		if err != nil {
			return Billed{}, err
		}
	}

	billing, err := billingOf(record.ID, added)
	if err != nil {
		return Billed{}, err
	}
	billed := Billed{Billing: billing, NeedsSIM: added.plan.NeedsSIM}
	if record.IsBilled() {
		return billed, nil
	}
	items, err := a.checkBill(ctx, added.plan, billing)
	if err != nil {
		return Billed{}, err
	}
	return billed, a.storeBilling(ctx, added.plan, func(record *db.Order) {
		record.RecordBilling(billing.ClientID, billing.WHMCSOrderID, billing.InvoiceID, items)
	})
}

// storeBilling applies a transition that records a WHMCS order, and with it whom and what the plan billed.
func (a *Activities) storeBilling(ctx context.Context, plan billingPlan, recordBilling func(*db.Order)) error {
	user, err := a.deps.Store.User(ctx, plan.UserID)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	return a.changeOpenOrder(ctx, plan.SFOrderID, func(record *db.Order) {
		recordBilling(record)
		record.KeepBilledTerms(user.AccountID, plan.Type, cmp.Or(plan.Order.PromoCode, plan.CodeInPrice))
	})
}

func billingOf(orderID string, added outcome[billingPlan]) (Billing, error) {
	id, err := strconv.Atoi(added.ID)
	return Billing{Subject: orderID, ClientID: added.plan.Order.ClientID, WHMCSOrderID: id, InvoiceID: added.InvoiceID}, err
}

func (a *Activities) sendOrder(ctx context.Context, in AddOrderInput, record db.Order) (outcome[billingPlan], error) {
	if !in.Checked || !stillAsChecked(record, in.Order) {
		return outcome[billingPlan]{}, errOvertaken
	}
	user, err := a.customer(ctx, record)
	if err != nil {
		return outcome[billingPlan]{}, err
	}
	key := writeKey{orderWriteID(record, kindAddOrder), record.ID, clientWriter(user.WHMCSClientID)}

	return a.addOrder().once(ctx, a, key, func(ctx context.Context) (intent[billingPlan], error) {
		return a.prepareBilling(ctx, in, record, user)
	})
}

// prepareBilling makes the last checks, and notes the orders that the client already has.
func (a *Activities) prepareBilling(ctx context.Context, in AddOrderInput, record db.Order, user db.User) (next intent[billingPlan], err error) {
	if _, err := a.wantedOrder(ctx, record.ID); err != nil {
		return next, err
	}
	services, err := a.deps.WHMCS.Services(ctx, user.WHMCSClientID)
	if err != nil {
		return next, err
	}
	if time.Since(in.ReadAt) > checksGoodFor {
		return next, errOvertaken
	}
	for orderID := range whmcs.ServicesByOrder(services) {
		next.Existing = append(next.Existing, strconv.Itoa(orderID))
	}
	discount, noDiscount := a.discountFor(ctx, in.Order, record, user.WHMCSClientID)
	if err := unlessFailure(noDiscount); err != nil {
		return next, err
	}
	next.Plan, err = a.planBilling(ctx, in.Order, record, user, discount)
	if err != nil {
		return next, err
	}

	// After a restore, the order that has used the code or is the Internet service may be this one.
	if err := a.noteUnrecordedOrders(ctx, record, services, &next); err != nil {
		return next, err
	}
	if !next.unrecordedSendAt.IsZero() {
		return next, nil
	}
	// Under the client's lease this also settles a race between two Internet orders.
	if in.Order.IsInternet() {
		if err := a.checkSingleInternet(ctx, in.Order, services); err != nil {
			return next, err
		}
	}
	return next, noDiscount
}

// stillAsChecked reports whether staff have left the Order alone since the workflow read it.
func stillAsChecked(record db.Order, order ordering.Order) bool {
	postponed := record.ScheduledAt != nil && !record.ScheduledAt.Equal(order.ScheduledAt)
	return !record.CalledOff() && !record.Readiness.IsHeld() && !postponed && record.PromoCode == order.PromoCode &&
		slices.EqualFunc(record.Items, db.ItemsOf(order.Lines), db.OrderItem.HasTermsOf)
}

func (a *Activities) planBilling(ctx context.Context, order ordering.Order, record db.Order, user db.User, discount discount) (billingPlan, error) {
	products, err := a.whmcsProducts(ctx)
	if err != nil {
		return billingPlan{}, err
	}
	gateway, err := a.gatewayForOrder(ctx, record, user)
	if err != nil {
		return billingPlan{}, err
	}

	plan := billingPlan{SFOrderID: order.ID, UserID: user.ID, Type: order.Type, NeedsSIM: order.NeedsSIM(), Items: db.ItemsOf(order.Lines), Order: whmcs.NewOrder{
		ClientID: user.WHMCSClientID, Gateway: gateway, PromoCode: order.PromoCode,
		Notes: order.BillingNotes(user.CustomerNumber), SendMail: a.deps.Business.WHMCSMail,
	}}
	for _, line := range order.Lines {
		unit := whmcs.NewLine{
			ProductID: line.Product.WHMCSProductID, Cycle: line.Cycle, Options: line.WHMCSOptions(),
			Fields: fillFields(products[line.Product.WHMCSProductID].Fields, whmcs.Field{Name: whmcs.FieldOrder, Value: order.ID},
				whmcs.Field{Name: whmcs.FieldCustomerNumber, Value: user.CustomerNumber}),
		}
		if a.deps.Business.BillOrderPrice {
			unit.Price = &line.UnitPrice
		}
		// One line a unit: qty is missing from older WHMCS, and each unit is a service of its own.
		plan.Order.Lines = append(plan.Order.Lines, slices.Repeat([]whmcs.NewLine{unit}, line.Quantity)...)
	}
	plan.Agreed = order.Charges(discount.agreed)
	if discount.inPrice {
		plan.putDiscountInPrice()
	}
	return plan, nil
}

func (plan *billingPlan) putDiscountInPrice() {
	plan.DiscountInPrice = true
	plan.CodeInPrice = plan.Order.PromoCode
	plan.Order.Notes += "\nThe prices include promo code " + plan.Order.PromoCode + ", which a cancelled order had used."
	plan.Order.PromoCode = ""
	for i, charge := range plan.Agreed {
		if charge.Discount > 0 {
			plan.Order.Lines[i].Price = &charge.First
		}
	}
}

// fillFields maps those values that have a field of their name to that field's id.
func fillFields(fields []whmcs.Field, values ...whmcs.Field) map[int]string {
	filled := map[int]string{}
	for _, field := range fields {
		for _, value := range values {
			if strings.EqualFold(field.Name, value.Name) && value.Value != "" {
				filled[field.ID] = value.Value
			}
		}
	}
	return filled
}
