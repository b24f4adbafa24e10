package whmcs

import (
	"context"
	"errors"
	"net/url"
)

// The API shows none of an installation's settings, but some can be told from any one record.

type clientRow struct {
	ID number `json:"id"`
}

func (r clientRow) whole() bool { return r.ID > 0 }

type clientList struct {
	Clients list[clientRow] `json:"clients"`
}

func (clientList) whole() bool { return true }

// ClientFieldIDs lists the installation's custom client fields. The API shows them only on a
// client, so it reads one, and returns ErrNotFound if it can find none.
func (c *Client) ClientFieldIDs(ctx context.Context) ([]int, error) {
	clientID, err := c.anyClientID(ctx)
	if err != nil {
		return nil, err
	}
	details, err := call[clientDetails](ctx, c, "GetClientsDetails", byID("clientid", clientID))
	return convert(details.Client.Fields, func(field fieldRow) int { return int(field.ID) }), err
}

// anyClientID asks GetClients if the API role allows that, then takes the owner of an order, and at last guesses.
func (c *Client) anyClientID(ctx context.Context) (int, error) {
	const firstClientID = 1
	clients, err := call[clientList](ctx, c, "GetClients", url.Values{"limitnum": {"1"}})
	if len(clients.Clients) > 0 {
		return int(clients.Clients[0].ID), nil
	}
	if !errors.Is(err, ErrNotPermitted) {
		return firstClientID, err
	}
	orders, err := call[page[orderRow]](ctx, c, "GetOrders", url.Values{"limitnum": {"1"}})
	if len(orders.Orders) > 0 {
		return int(orders.Orders[0].ClientID), nil
	}
	return firstClientID, err
}

// LatestInvoice returns the installation's newest invoice in full, or ErrNotFound.
func (c *Client) LatestInvoice(ctx context.Context) (Invoice, error) {
	const action = "GetInvoices"
	newest, err := call[page[invoiceRow]](ctx, c, action, url.Values{"orderby": {"id"}, "order": {"desc"}, "limitnum": {"1"}})
	if err != nil {
		return Invoice{}, err
	}
	if len(newest.Invoices) == 0 {
		return Invoice{}, notFound(action)
	}
	id, _ := newest.Invoices[0].ids()
	return c.Invoice(ctx, id)
}
