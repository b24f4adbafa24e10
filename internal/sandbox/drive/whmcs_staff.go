package drive

import (
	"context"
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
