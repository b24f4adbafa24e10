package salesforce

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

const opCreateOrders = "create orders"

// CreateOrders creates a cart's Orders and their lines, all or nothing, and gives them back with
// their ids. It is safe to repeat: Orders whose request keys exist are read instead.
func (c *Client) CreateOrders(ctx context.Context, checkout ordering.Checkout) ([]ordering.Order, error) {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return nil, err
	}
	body, err := c.composeCheckout(m, checkout)
	if err != nil {
		return nil, err
	}
	var reply compositeReply
	err = c.do(ctx, request{op: opCreateOrders, method: http.MethodPost, path: "/composite", body: body}, &reply)
	switch {
	case errors.Is(err, errDuplicate):
		return c.createdEarlier(ctx, checkout.Orders, err)
	case err != nil:
		return nil, err
	case len(reply.Parts) != len(body.Parts):
		return nil, unreadable(opCreateOrders)
	}
	return c.created(checkout, reply.Parts)
}

// composeCheckout makes a part for each Order, then the lines, then a query for what Salesforce
// fills in. The query costs no further API call.
func (c *Client) composeCheckout(m *mapping, checkout ordering.Checkout) (composite, error) {
	body := composite{AllOrNone: true}
	var headers, items []*draft
	for i, order := range checkout.Orders {
		reference := fmt.Sprintf("order_%d", i+1)
		headers = append(headers, m.draftOrder(checkout, order))
		body.Parts = append(body.Parts, part{http.MethodPost, c.basePath() + "/sobjects/Order", reference, headers[i]})
		for _, line := range order.Lines {
			items = append(items, m.draftItem("@{"+reference+".id}", line))
		}
	}
	for _, d := range slices.Concat(headers, items) {
		if d.lost != nil {
			return composite{}, m.missing(opCreateOrders, d.lost)
		}
	}
	for rows := range slices.Chunk(items, rowsPerCollection) {
		reference := fmt.Sprintf("lines_%d", len(body.Parts)-len(headers)+1)
		body.Parts = append(body.Parts, part{http.MethodPost, c.basePath() + "/composite/sobjects", reference, collection{AllOrNone: true, Records: rows}})
	}
	numbers := fmt.Sprintf("SELECT %s FROM Order WHERE %s", columns(orderColumns), c.hasKeyOf(checkout.Orders))
	body.Parts = append(body.Parts, part{http.MethodGet, c.basePath() + queryPath(numbers), "numbers", nil})
	return body, nil
}

func (c *Client) hasKeyOf(orders []ordering.Order) string {
	keys := make([]string, len(orders))
	for i, order := range orders {
		keys[i] = order.RequestKey
	}
	return c.mapping.fields[orderKey] + " IN " + literals(keys...)
}

// created fills the planned Orders in from the replies to composeCheckout's parts.
func (c *Client) created(checkout ordering.Checkout, parts []partReply) ([]ordering.Order, error) {
	var rows []saved
	for _, p := range parts {
		rows = append(rows, p.rows()...)
	}
	var numbers page
	if len(rows) < len(checkout.Orders) || json.Unmarshal(parts[len(parts)-1].Body, &numbers) != nil {
		return nil, unreadable(opCreateOrders)
	}

	orders, lineRows := slices.Clone(checkout.Orders), rows[len(checkout.Orders):]
	for i := range orders {
		order := &orders[i]
		if len(lineRows) < len(order.Lines) {
			return nil, unreadable(opCreateOrders)
		}
		order.ID, order.AccountID = rows[i].ID, checkout.AccountID
		order.Review, order.Activation = ordering.ReviewPending, ordering.ActivationNotStarted
		order.Lines = slices.Clone(order.Lines)
		for j := range order.Lines {
			order.Lines[j].ID, lineRows = lineRows[0].ID, lineRows[1:]
		}
		for _, r := range numbers.Records {
			if r.text("Id") == order.ID {
				order.Number, order.CreatedAt = r.text("OrderNumber"), r.time("CreatedDate")
			}
		}
	}
	return orders, nil
}

// createdEarlier reads what an earlier attempt made. If that is not the whole cart, the clash
// was with something else, and stands.
func (c *Client) createdEarlier(ctx context.Context, planned []ordering.Order, clash error) ([]ordering.Order, error) {
	existing, err := c.ordersWhere(ctx, c.hasKeyOf(planned))
	if err != nil {
		return nil, afterDuplicate(err)
	}
	orders := make([]ordering.Order, len(planned))
	for i, plan := range planned {
		found := slices.IndexFunc(existing, func(o ordering.Order) bool { return o.RequestKey == plan.RequestKey })
		if found < 0 {
			return nil, clash
		}
		orders[i] = existing[found]
		// The first attempt would have given the whole EID back.
		if sim := orders[i].SIM; sim != nil && plan.SIM != nil && (sim.EID == "" || input.IsMasked(sim.EID)) {
			sim.EID = plan.SIM.EID
		}
	}
	return orders, nil
}

func (m *mapping) draftOrder(checkout ordering.Checkout, order ordering.Order) *draft {
	d := m.draft(objectOrder)
	d.link("AccountId", checkout.AccountID)
	d.link("Pricebook2Id", checkout.PriceBookID)
	d.columns["EffectiveDate"] = checkout.Date
	d.setYen()
	d.set(orderOpportunity, checkout.OpportunityID)
	d.set(orderKey, order.RequestKey)
	d.set(orderStatus, string(ordering.ReviewPending))
	d.set(orderActivation, string(ordering.ActivationNotStarted))
	d.set(orderType, string(order.Type))
	d.set(orderDescription, order.Description)
	d.keep(orderPromoCode, order.PromoCode)
	d.keep(orderScheduledAt, dateTime(order.ScheduledAt))
	if order.ScheduledAt.IsZero() {
		d.set(orderTiming, immediate)
	} else {
		d.set(orderTiming, scheduled)
	}
	d.setAddress(orderBilling, checkout)
	d.setAddress(orderShipping, checkout)
	if order.SIM != nil {
		d.setSIM(*order.SIM)
	}
	if order.Internet != nil {
		d.setInternet(*order.Internet)
	}
	return d
}

func (d *draft) setAddress(fields addressFields, checkout ordering.Checkout) {
	d.set(fields.street, checkout.Address.StreetText())
	d.set(fields.postalCode, checkout.Address.PostalCode)
	d.setPlace(fields, checkout.Address)
	d.set(fields.contact, checkout.ContactID)
}

func (d *draft) setSIM(sim ordering.SIM) {
	d.keep(orderSIMType, string(sim.Type))
	if sim.EID != "" {
		d.set(orderEID, input.Mask(sim.EID))
	}
	port := sim.PortIn
	if port == nil {
		return
	}
	d.put(portIn, true)
	d.keep(portReservation, port.ReservationNumber)
	d.keep(portExpiry, string(port.ExpiryDate))
	d.keep(portPhone, port.PhoneNumber)
	d.keep(portLastNameKanji, port.LastNameKanji)
	d.keep(portFirstNameKanji, port.FirstNameKanji)
	d.keep(portLastNameKana, port.LastNameKatakana)
	d.keep(portFirstNameKana, port.FirstNameKatakana)
	d.keep(portGender, string(port.Gender))
	d.keep(portBirth, string(port.DateOfBirth))
	d.set(portMVNOAccount, port.MVNOAccountNumber)
}

func (d *draft) setInternet(internet ordering.Internet) {
	d.set(orderPlanTier, internet.PlanTier)
	d.set(orderAccessMode, internet.AccessMode)
	d.set(orderSpeed, internet.Speed)
	d.set(orderPlan, string(internet.InstallmentPlan))
	d.put(orderWeekend, internet.WeekendInstall)
	if internet.InstallmentMonths > 0 {
		d.put(orderPlanMonths, internet.InstallmentMonths)
	}
}

func (m *mapping) draftItem(orderID string, line ordering.Line) *draft {
	d := m.draft(objectItem)
	d.link("OrderId", orderID)
	d.link("PricebookEntryId", line.Product.PriceBookEntryID)
	d.columns["Quantity"] = line.Quantity
	d.columns["UnitPrice"] = line.UnitPrice
	d.set(itemType, string(line.ItemType))
	for _, label := range cycleLabels {
		if cycle, _ := catalog.ParseCycle(label); cycle == line.Cycle {
			d.set(itemCycle, label)
		}
	}
	if len(line.Options) > 0 {
		options, _ := json.Marshal(line.Options)
		d.keep(itemOptions, string(options))
	}
	return d
}
