package activities

import (
	"cmp"
	"context"
	"strings"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/notice"
)

// SendNotice writes the notice that outline names and sends it, unless it is no longer true.
// Each try writes it afresh, so a mail outage ends with nothing out of date.
func (a *Activities) SendNotice(ctx context.Context, outline mail.Message) error {
	write := a.writeNotice
	if outline.Kind == mail.OrderReceived {
		write = a.writeReceipt
	}
	message, err := write(ctx, outline)
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if message == nil {
		return nil
	}
	return a.SendMail(ctx, *message)
}

// writeNotice returns nil if there is nothing to say, or nobody to say it to.
func (a *Activities) writeNotice(ctx context.Context, outline mail.Message) (*mail.Message, error) {
	record, err := a.deps.Store.Order(ctx, outline.OrderID)
	if err != nil {
		return nil, err
	}
	for _, due := range notice.Due(record, time.Now().In(a.deps.Business.Zone), a.deps.Waits.StuckAfter) {
		if due.Kind != outline.Kind || due.Key(record.ID) != outline.Key {
			continue
		}
		message, err := a.orderMail(ctx, due.Kind, record)
		if message != nil {
			message.Key = outline.Key
			message.Notice = due.Details
		}
		return message, err
	}
	return nil, nil
}

// writeReceipt lists all of a checkout's orders in one mail. Its Key is the request's id.
// A receipt that was held up until every order had ended is left out: the customer has newer word of each.
func (a *Activities) writeReceipt(ctx context.Context, outline mail.Message) (*mail.Message, error) {
	request, err := a.deps.Store.Request(ctx, outline.Key)
	if err != nil {
		return nil, err
	}
	var receipt *mail.Message
	var numbers, items []string
	anyOpen := false
	for _, id := range request.Result.OrderIDs {
		record, err := a.deps.Store.Order(ctx, id)
		if err != nil {
			return nil, err
		}
		message, err := a.orderMail(ctx, mail.OrderReceived, record)
		if message == nil {
			return nil, err
		}
		receipt = cmp.Or(receipt, message)
		numbers = append(numbers, cmp.Or(record.Number, record.ID))
		items = append(items, message.Items...)
		anyOpen = anyOpen || record.Status.Open()
	}

	if receipt == nil {
		return nil, nil
	}
	if heldUp := activity.GetInfo(ctx).Attempt > 1; heldUp && !anyOpen {
		return nil, nil
	}
	receipt.Key = request.ID
	receipt.OrderNumber = strings.Join(numbers, ", ")
	receipt.Items = items
	return receipt, nil
}

// isOutOfDate reports whether a mail that was written earlier has become untrue, as "Add a
// payment method" has once the order is active.
func (a *Activities) isOutOfDate(ctx context.Context, message mail.Message) (bool, error) {
	switch message.Kind {
	case mail.PaymentMethodNeeded:
		record, err := a.deps.Store.Order(ctx, message.OrderID)
		if err != nil {
			return false, err
		}
		return !record.AwaitsPaymentMethod() || record.CalledOff(), nil
	case mail.CancellationReceived:
		request, err := a.deps.Store.Request(ctx, message.Key)
		if err != nil {
			return false, err
		}
		return a.deps.Store.IsAmended(ctx, request)
	default:
		return false, nil
	}
}
