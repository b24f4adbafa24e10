package drive

import (
	"context"
	"slices"
	"strconv"
	"strings"
)

// SetClientStatus makes a client Active, Inactive or Closed.
func (w *WHMCS) SetClientStatus(ctx context.Context, clientID int, status string) error {
	return w.Call(ctx, "UpdateClient", Params{"clientid": strconv.Itoa(clientID), "status": status}, nil)
}

// CancelOrder cancels an order whatever its status, as the admin area can. The API cancels only a Pending one.
func (w *WHMCS) CancelOrder(ctx context.Context, id int) error {
	order := Params{"orderid": strconv.Itoa(id)}
	for {
		err := w.Call(ctx, "CancelOrder", order, nil)
		if !IsNotPending(err) {
			return err
		}
		if err := w.Call(ctx, "PendingOrder", order, nil); err != nil {
			return err
		}
	}
}

// IsNotPending reports whether WHMCS refused to accept or cancel an order because it is not Pending.
func IsNotPending(err error) bool {
	return err != nil && strings.Contains(err.Error(), "Status not Pending")
}

// WasCharged reports whether any money has moved for an invoice.
func (w *WHMCS) WasCharged(ctx context.Context, invoiceID int) (bool, error) {
	var gateway struct{ Transactions []Transaction }
	err := w.Call(ctx, "GetTransactions", Params{"invoiceid": strconv.Itoa(invoiceID)}, &gateway)
	return len(gateway.Transactions) > 0, err
}

// CouldBeFor reports whether a WHMCS order could bill an Order. It goes by the notes, else by
// the services' field, else by the products. services are all of the client's.
func (o BillingOrder) CouldBeFor(order Order, services []Service) bool {
	return o.matches(order, services, slices.Equal)
}

// CouldOnceHaveBeenFor is CouldBeFor for an Order on which staff may have edited a quantity since.
func (o BillingOrder) CouldOnceHaveBeenFor(order Order, services []Service) bool {
	return o.matches(order, services, func(have, want []int) bool { return slices.Equal(slices.Compact(have), slices.Compact(want)) })
}

func (o BillingOrder) matches(order Order, services []Service, sameProducts func(have, want []int) bool) bool {
	if o.Notes != "" {
		return strings.Contains(o.Notes, order.ID)
	}
	var have, want []int
	for _, service := range services {
		if service.OrderID != o.ID {
			continue
		}
		if mark := service.Field("Salesforce Order"); mark != "" {
			return mark == order.ID
		}
		have = append(have, service.ProductID)
	}
	for _, item := range order.Items {
		want = append(want, slices.Repeat([]int{int(item.Product2.WHMCSID)}, int(item.Quantity))...)
	}
	slices.Sort(have)
	slices.Sort(want)
	return sameProducts(have, want)
}
