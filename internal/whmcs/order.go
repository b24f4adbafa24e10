package whmcs

import (
	"context"
	"fmt"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
)

// OrderStatus is where an order stands. An installation may add statuses of its own.
type OrderStatus string

// The order statuses.
const (
	OrderPending   OrderStatus = "Pending"
	OrderActive    OrderStatus = "Active"
	OrderCancelled OrderStatus = "Cancelled"
	OrderFraud     OrderStatus = "Fraud"
)

// Order is an order in WHMCS.
type Order struct {
	ID       int
	ClientID int
	// InvoiceID is 0 if no invoice was raised.
	InvoiceID int
	Status    OrderStatus
	Notes     string
	PromoCode string
	// InvoiceStatus is empty if no invoice was raised.
	InvoiceStatus InvoiceStatus
	// Unlisted means that GetOrders left the order out, and it is known only from its services:
	// its invoice, Notes and PromoCode are then unknown.
	Unlisted bool
}

// NewOrder is an order to place.
type NewOrder struct {
	ClientID  int    `json:"clientId,omitzero"`
	Gateway   string `json:"gateway,omitzero"`
	PromoCode string `json:"promoCode,omitzero"`
	// Notes goes in an undocumented parameter, which an installation may ignore.
	Notes string `json:"notes,omitzero"`
	// SendMail lets WHMCS send its order confirmation and invoice.
	SendMail bool      `json:"sendMail,omitzero"`
	Lines    []NewLine `json:"lines,omitzero"`
}

// NewLine is one unit of a product; it becomes one service.
type NewLine struct {
	ProductID int           `json:"productId,omitzero"`
	Cycle     catalog.Cycle `json:"cycle,omitzero"`
	// Options and Fields hold configurable options and custom fields by their ids.
	Options map[int]string `json:"options,omitzero"`
	Fields  map[int]string `json:"fields,omitzero"`
	// Price is billed in place of the product's own, if set.
	Price *money.Yen `json:"price,omitzero"`
}

// Placed is what an order created. Its services are those of Client.Services that name it.
type Placed struct {
	OrderID int
	// InvoiceID is 0 if no invoice was raised.
	InvoiceID int
}

type orderAdded struct {
	OrderID   number `json:"orderid"`
	InvoiceID number `json:"invoiceid"`
}

func (a orderAdded) whole() bool { return a.OrderID > 0 }

// AddOrder places a pending order and raises its invoice. A repeat makes a second order.
func (c *Client) AddOrder(ctx context.Context, order NewOrder) (Placed, error) {
	form := byID("clientid", order.ClientID)
	form.Set("paymentmethod", order.Gateway)
	form.Set("noemail", flag(!order.SendMail))
	form.Set("noinvoiceemail", flag(!order.SendMail))
	setIfAny(form, "promocode", order.PromoCode)
	setIfAny(form, "notes", order.Notes)
	for i, line := range order.Lines {
		set := func(name, value string) { setIfAny(form, fmt.Sprintf("%s[%d]", name, i), value) }
		set("pid", strconv.Itoa(line.ProductID))
		set("billingcycle", string(line.Cycle))
		set("configoptions", serialized(line.Options))
		set("customfields", serialized(line.Fields))
		if line.Price != nil {
			set("priceoverride", numeral(*line.Price))
		}
	}

	added, err := call[orderAdded](ctx, c, "AddOrder", form)
	return Placed{OrderID: int(added.OrderID), InvoiceID: int(added.InvoiceID)}, err
}

type orderRow struct {
	ID            number `json:"id"`
	ClientID      number `json:"userid"`
	InvoiceID     number `json:"invoiceid"`
	Status        text   `json:"status"`
	Notes         text   `json:"notes"`
	PromoCode     text   `json:"promocode"`
	InvoiceStatus text   `json:"paymentstatus"`
}

func (r orderRow) whole() bool { return r.ID > 0 && r.ClientID > 0 && r.Status != "" }

func (r orderRow) ids() (id, clientID int) { return int(r.ID), int(r.ClientID) }

func (r orderRow) order() Order {
	return Order{
		ID: int(r.ID), ClientID: int(r.ClientID), InvoiceID: int(r.InvoiceID),
		Status: OrderStatus(r.Status), Notes: string(r.Notes), PromoCode: string(r.PromoCode), InvoiceStatus: InvoiceStatus(r.InvoiceStatus),
	}
}

// Order returns one order, or ErrNotFound.
func (c *Client) Order(ctx context.Context, id int) (Order, error) {
	const action = "GetOrders"
	if id <= 0 {
		return Order{}, notFound(action)
	}
	rows, err := readAll[orderRow](ctx, c, action, byID("id", id))
	if err != nil {
		return Order{}, err
	}
	for _, row := range rows {
		if int(row.ID) == id {
			return row.order(), nil
		}
	}
	return Order{}, notFound(action)
}

// Orders lists all of a client's orders, in no promised sequence.
func (c *Client) Orders(ctx context.Context, clientID int) ([]Order, error) {
	rows, err := readOwned[orderRow](ctx, c, "GetOrders", byID("userid", clientID), clientID)
	return convert(rows, orderRow.order), err
}

// AcceptOrder activates a pending order and runs its products' modules. It fails with ErrNotPending.
func (c *Client) AcceptOrder(ctx context.Context, id int, sendMail bool) error {
	form := byID("orderid", id)
	form.Set("autosetup", flag(true))
	form.Set("sendemail", flag(sendMail))
	_, err := call[acknowledgement](ctx, c, "AcceptOrder", form)
	return err
}

// CancelOrder cancels a pending order, and refunds nothing. It fails with ErrNotPending.
func (c *Client) CancelOrder(ctx context.Context, id int) error {
	form := byID("orderid", id)
	form.Set("noemail", flag(true))
	_, err := call[acknowledgement](ctx, c, "CancelOrder", form)
	return err
}
