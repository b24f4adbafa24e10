package whmcs

import (
	"context"
	"errors"
	"slices"
)

// GetOrders has been seen to list nothing for a client who has orders. Each service names its
// order too, so an order is taken to be missing only when no service names it either.

// ClientOrder returns one of a client's orders, or ErrNotFound. It may be Unlisted.
func (c *Client) ClientOrder(ctx context.Context, clientID, orderID int) (Order, error) {
	order, err := c.Order(ctx, orderID)
	if !errors.Is(err, ErrNotFound) {
		return order, err
	}
	services, servicesErr := c.Services(ctx, clientID)
	if servicesErr != nil {
		return Order{}, servicesErr
	}
	if ofOrder := ServicesByOrder(services)[orderID]; len(ofOrder) > 0 {
		return unlistedOrder(ofOrder), nil
	}
	return Order{}, err
}

// OrdersAndServices lists all of a client's orders, oldest first and Unlisted ones too, and their services by order id.
func (c *Client) OrdersAndServices(ctx context.Context, clientID int) ([]Order, map[int][]Service, error) {
	orders, err := c.Orders(ctx, clientID)
	if err != nil {
		return nil, nil, err
	}
	// Read second, so that every order listed has its services listed too.
	services, err := c.Services(ctx, clientID)
	if err != nil {
		return nil, nil, err
	}
	byOrder := ServicesByOrder(services)
	if len(unlistedOrders(orders, byOrder)) > 0 {
		// An order may have been placed between the two reads.
		orders, err = c.Orders(ctx, clientID)
		if err != nil {
			return nil, nil, err
		}
		orders = append(orders, unlistedOrders(orders, byOrder)...)
	}
	slices.SortFunc(orders, func(a, b Order) int { return a.ID - b.ID })
	return orders, byOrder, nil
}

// ServicesByOrder groups services by the id of their order, oldest first.
func ServicesByOrder(services []Service) map[int][]Service {
	byOrder := map[int][]Service{}
	for _, service := range slices.SortedFunc(slices.Values(services), func(a, b Service) int { return a.ID - b.ID }) {
		byOrder[service.OrderID] = append(byOrder[service.OrderID], service)
	}
	return byOrder
}

func unlistedOrders(listed []Order, byOrder map[int][]Service) []Order {
	var unlisted []Order
	for id, services := range byOrder {
		isListed := slices.ContainsFunc(listed, func(order Order) bool { return order.ID == id })
		// A service that was imported into WHMCS has no order.
		if !isListed && id != 0 {
			unlisted = append(unlisted, unlistedOrder(services))
		}
	}
	return unlisted
}

func unlistedOrder(services []Service) Order {
	order := Order{ID: services[0].OrderID, ClientID: services[0].ClientID, Status: OrderCancelled, Unlisted: true}
	for _, service := range services {
		if service.Status == ServicePending {
			order.Status = OrderPending
			break
		}
		if service.Status.Live() {
			order.Status = OrderActive
		}
	}
	return order
}

// FirstInvoiceID finds the first invoice that bills a service, for an order that is Unlisted. It is 0 if there is none.
func (c *Client) FirstInvoiceID(ctx context.Context, service Service) (int, error) {
	invoices, err := c.Invoices(ctx, service.ClientID)
	if err != nil {
		return 0, err
	}
	slices.SortFunc(invoices, func(a, b Invoice) int { return a.ID - b.ID })
	for _, listed := range invoices {
		if listed.Date < service.Registered {
			continue
		}
		invoice, err := c.Invoice(ctx, listed.ID)
		if err != nil {
			return 0, err
		}
		if slices.ContainsFunc(invoice.Items, func(item InvoiceItem) bool { return item.ServiceID == service.ID }) {
			return invoice.ID, nil
		}
	}
	return 0, nil
}
