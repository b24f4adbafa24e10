package salesforce

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// These writes pass on what a customer has done in the portal. Each is safe to repeat.

// WithdrawOrder cancels an Order and says that its customer did so.
func (c *Client) WithdrawOrder(ctx context.Context, orderID string) error {
	return c.update(ctx, "withdraw order", objectOrder, orderID, func(d *draft) {
		d.set(orderStatus, string(ordering.ReviewCancelled))
		d.set(orderActivation, string(ordering.ActivationNotStarted))
		d.replace(orderErrorCode, "")
		d.replace(orderErrorMessage, "Withdrawn by the customer. Approving it again has no effect.")
		d.replace(orderWaitingFor, "")
	})
}

// MarkDelivered clears an Order's Delivery hold.
func (c *Client) MarkDelivered(ctx context.Context, orderID string, at time.Time) error {
	return c.update(ctx, "mark delivered", objectOrder, orderID, func(d *draft) { d.keep(orderDeliveredAt, dateTime(at)) })
}

// ReplaceReservation puts a new MNP reservation on an Order.
func (c *Client) ReplaceReservation(ctx context.Context, orderID string, reservation ordering.Reservation) error {
	return c.update(ctx, "replace reservation", objectOrder, orderID, func(d *draft) {
		d.keep(portReservation, reservation.Number)
		d.keep(portExpiry, string(reservation.ExpiryDate))
	})
}

// AmendCancellation puts a new month and reason on the records of a service's earlier requests,
// and returns the id of one. It makes a new record if there are none, or if they may not
// be edited: the first release's permission set allows only creating them.
func (c *Client) AmendCancellation(ctx context.Context, earlierKeys []string, cancellation Cancellation) (string, error) {
	const op = "amend cancellation"
	if len(earlierKeys) == 0 {
		return c.RequestCancellation(ctx, cancellation)
	}
	records, err := c.query(ctx, op, fmt.Sprintf("SELECT Id FROM %s WHERE %s IN %s",
		objectCancellation, c.mapping.fields[cancellationKey], literals(earlierKeys...)))
	if err != nil {
		return "", err
	}
	if len(records) == 0 {
		return c.RequestCancellation(ctx, cancellation)
	}
	for _, r := range records {
		err := c.update(ctx, op, objectCancellation, r.text("Id"), func(d *draft) {
			d.set(cancellationMonth, cancellation.Month)
			d.set(cancellationReason, cancellation.Reason)
		})
		if isEditForbidden(err) {
			cancellation.Reason = "This replaces the customer's earlier request for the service.\n\n" + cancellation.Reason
			return c.RequestCancellation(ctx, cancellation)
		}
		if err != nil {
			return "", err
		}
	}
	return records[0].text("Id"), nil
}

func isEditForbidden(err error) bool {
	if err == nil {
		return false
	}
	switch codeOf(err) {
	case "INSUFFICIENT_ACCESS", "INSUFFICIENT_ACCESS_OR_READONLY", "INVALID_FIELD_FOR_INSERT_UPDATE":
		return true
	default:
		return upstream.KindOf(err) == upstream.Refused
	}
}

// update changes one record, or returns ErrNotFound.
func (c *Client) update(ctx context.Context, op, object, id string, fill func(*draft)) error {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return err
	}
	d := m.draft(object)
	d.link("Id", id)
	fill(d)
	if d.lost != nil {
		return failed(op, upstream.Refused, "no field "+d.lost.path(), nil)
	}
	body := collection{Records: []*draft{d}}
	return c.do(ctx, request{op: op, method: http.MethodPatch, path: "/composite/sobjects", body: body}, &activationReply{})
}
