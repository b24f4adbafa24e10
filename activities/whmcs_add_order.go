package activities

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const kindAddOrder = "add-order"

// WHMCS product custom fields that are filled in where a product has them.
const (
	fieldOrder          = "Salesforce Order"
	fieldCustomerNumber = "Customer Number"
	fieldICCID          = "ICCID"
	fieldPhoneNumber    = "Phone Number"
)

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
}

// AddOrder places the pending WHMCS order and records which service each line became.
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
	items, err := a.withServiceIDs(ctx, added.plan, billing.WHMCSOrderID)
	if err != nil {
		return Billed{}, err
	}
	return billed, a.changeOpenOrder(ctx, record.ID, func(record *db.Order) {
		record.RecordBilling(billing.ClientID, billing.WHMCSOrderID, billing.InvoiceID, items)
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

	return a.addOrder().once(ctx, a, key, func(ctx context.Context) (next intent[billingPlan], err error) {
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
		// Under the client's lease this also settles a race between two Internet orders.
		if in.Order.IsInternet() {
			if err := a.checkSingleInternet(ctx, in.Order, services); err != nil {
				return next, err
			}
		}
		for orderID := range servicesByOrder(services) {
			next.Existing = append(next.Existing, strconv.Itoa(orderID))
		}
		next.Plan, err = a.planBilling(ctx, in.Order, record, user)
		return next, err
	})
}

// stillAsChecked reports whether staff have left the Order alone since the workflow read it.
func stillAsChecked(record db.Order, order ordering.Order) bool {
	postponed := record.ScheduledAt != nil && !record.ScheduledAt.Equal(order.ScheduledAt)
	return !record.CalledOff() && !record.Readiness.IsHeld() && !postponed && record.PromoCode == order.PromoCode &&
		slices.EqualFunc(record.Items, db.ItemsOf(order.Lines), db.OrderItem.HasTermsOf)
}

func (a *Activities) planBilling(ctx context.Context, order ordering.Order, record db.Order, user db.User) (billingPlan, error) {
	products, err := a.whmcsProducts(ctx)
	if err != nil {
		return billingPlan{}, err
	}
	gateway, err := a.gatewayForOrder(ctx, record, user.WHMCSClientID)
	if err != nil {
		return billingPlan{}, err
	}

	plan := billingPlan{SFOrderID: order.ID, NeedsSIM: order.NeedsSIM(), Items: db.ItemsOf(order.Lines), Order: whmcs.NewOrder{
		ClientID: user.WHMCSClientID, Gateway: gateway, PromoCode: order.PromoCode,
		Notes: order.BillingNotes(user.CustomerNumber), SendMail: a.deps.Business.WHMCSMail,
	}}
	for _, line := range order.Lines {
		unit := whmcs.NewLine{
			ProductID: line.Product.WHMCSProductID, Cycle: line.Cycle, Options: line.WHMCSOptions(),
			Fields: fillFields(products[line.Product.WHMCSProductID].Fields, whmcs.Field{Name: fieldOrder, Value: order.ID},
				whmcs.Field{Name: fieldCustomerNumber, Value: user.CustomerNumber}),
		}
		if a.deps.Business.BillOrderPrice {
			unit.Price = &line.UnitPrice
		}
		// One line a unit: qty is missing from older WHMCS, and each unit is a service of its own.
		plan.Order.Lines = append(plan.Order.Lines, slices.Repeat([]whmcs.NewLine{unit}, line.Quantity)...)
	}
	return plan, nil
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

// withServiceIDs matches services to lines by product, since AddOrder's list may be in any order.
func (a *Activities) withServiceIDs(ctx context.Context, plan billingPlan, whmcsOrderID int) ([]db.OrderItem, error) {
	all, err := a.deps.WHMCS.Services(ctx, plan.Order.ClientID)
	if err != nil {
		return nil, err
	}
	services := servicesByOrder(all)[whmcsOrderID]
	slices.SortFunc(services, func(a, b whmcs.Service) int { return a.ID - b.ID })

	items := slices.Clone(plan.Items)
	units := plan.Order.Lines
	for i, item := range items {
		for _, unit := range units[:item.Quantity] {
			match := slices.IndexFunc(services, func(s whmcs.Service) bool {
				// A free product's service has no cycle, and reads "Free Account".
				_, cycled := catalog.ParseCycle(string(s.Cycle))
				isFree := !cycled && item.UnitPrice == 0
				sameCycle := isFree || s.Cycle == unit.Cycle
				return s.ProductID == unit.ProductID && sameCycle
			})
			if match < 0 {
				return nil, ordering.Fail(ordering.CodeBillingRejected, "WHMCS order %d has no %s service for %s.", whmcsOrderID, item.Cycle, item.SKU)
			}
			overridden := unit.Price != nil && unit.Cycle != catalog.OneTime && plan.Order.PromoCode == ""
			if recurring := services[match].Recurring; overridden && recurring != *unit.Price {
				return nil, ordering.Fail(ordering.CodePriceMismatch, "WHMCS would renew %s at %s, not the Order's %s.", item.SKU, recurring, *unit.Price)
			}
			items[i].ServiceIDs = append(items[i].ServiceIDs, services[match].ID)
			services = slices.Delete(services, match, match+1)
		}
		units = units[item.Quantity:]
	}
	return items, nil
}

func servicesByOrder(services []whmcs.Service) map[int][]whmcs.Service {
	byOrder := map[int][]whmcs.Service{}
	for _, service := range services {
		byOrder[service.OrderID] = append(byOrder[service.OrderID], service)
	}
	return byOrder
}
