package whmcs

// These read every client's records a page at a time, for the audit and for a recovery.

import (
	"context"
	"net/url"
	"slices"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// Page is some rows of a long list. A row that is added meanwhile can make another come twice.
type Page[Row any] struct {
	Rows []Row
	// Last means that the list ends here.
	Last bool
}

// OrdersFrom reads everybody's orders, after skipping so many.
func (c *Client) OrdersFrom(ctx context.Context, offset int) (Page[Order], error) {
	return readPage(ctx, c, "GetOrders", url.Values{}, offset, orderRow.order)
}

// ServicesFrom reads everybody's services, after skipping so many.
func (c *Client) ServicesFrom(ctx context.Context, offset int) (Page[Service], error) {
	return readPage(ctx, c, "GetClientsProducts", url.Values{}, offset, serviceRow.service)
}

// InvoicesFrom reads everybody's invoices, newest first, after skipping so many.
func (c *Client) InvoicesFrom(ctx context.Context, offset int) (Page[Invoice], error) {
	return readPage(ctx, c, "GetInvoices", url.Values{"orderby": {"id"}, "order": {"desc"}}, offset, invoiceRow.invoice)
}

func readPage[R record, Row any](ctx context.Context, c *Client, action string, form url.Values, offset int, to func(R) Row) (Page[Row], error) {
	form.Set("limitnum", strconv.Itoa(pageSize))
	form.Set("limitstart", strconv.Itoa(offset))
	reply, err := call[page[R]](ctx, c, action, form)
	if err != nil {
		return Page[Row]{}, err
	}
	rows := convert(slices.Concat(reply.Orders, reply.Services, reply.Invoices), to)
	if reply.Total == nil {
		return Page[Row]{Rows: rows, Last: len(rows) == 0}, nil
	}
	last := offset+len(rows) >= int(*reply.Total)
	if len(rows) == 0 && !last {
		return Page[Row]{}, failure(action, upstream.Uncertain, "list cut short", nil)
	}
	return Page[Row]{Rows: rows, Last: last}, nil
}

// AnyonesService returns a service whichever client has it, or ErrNotFound. It is not for a customer's request.
func (c *Client) AnyonesService(ctx context.Context, serviceID int) (Service, error) {
	const action = "GetClientsProducts"
	page, err := readPage(ctx, c, action, byID("serviceid", serviceID), 0, serviceRow.service)
	if err != nil {
		return Service{}, err
	}
	for _, service := range page.Rows {
		if service.ID == serviceID {
			return service, nil
		}
	}
	return Service{}, notFound(action)
}
