package activities

import (
	"context"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/requestkind"
)

const kindSendMail = "send-mail"

// SendMail sends a message once for its Kind and Key. A mail server cannot be asked what it has taken,
// so after a lost reply the message goes again, with the same Message-ID.
func (a *Activities) SendMail(ctx context.Context, message mail.Message) error {
	outOfDate, err := a.isOutOfDate(ctx, message)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	if outOfDate {
		return nil
	}
	// A send that outlasts a local activity's few seconds is seen through: one that was cut off could go twice.
	ctx = context.WithoutCancel(ctx)
	// The plan is empty to keep reset tokens out of the journal.
	_, err = vendorWrite[struct{}]{
		kind: kindSendMail, fallbacks: 2,
		send: func(ctx context.Context, _ struct{}) (effect, error) {
			message.To = a.noticeAddress(ctx, message)
			return effect{}, a.deps.Mailer.Send(ctx, message)
		},
	}.once(ctx, a, writeKey{id: "mail/" + string(message.Kind) + "/" + message.Key, subject: message.OrderID}, planned(struct{}{}))
	return a.noteMailResult(ctx, message, err)
}

// orderMail returns nil if the order no longer has a customer to write to.
func (a *Activities) orderMail(ctx context.Context, kind mail.Kind, record db.Order) (*mail.Message, error) {
	user, err := a.customer(ctx, record)
	if asFailure(err) != nil {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	message := addressedTo(user, kind, record.ID)
	message.CorrelationID = correlation.ID(ctx)
	message.OrderID = record.ID
	message.OrderNumber = record.Number
	message.MaskedICCID = record.MaskedICCID
	message.ServiceID = record.MainServiceID()
	message.InvoiceID = record.WHMCSInvoiceID
	for _, item := range record.Items {
		message.Items = append(message.Items, item.NameIn(user.Language))
		if item.ItemType == catalog.Service {
			message.ServiceName = item.NameIn(user.Language)
		}
	}
	if kind == mail.OrderActivated || kind == mail.ESIMActivated {
		message.Contract, err = a.contractOf(ctx, record, user.Language)
		if err != nil {
			return nil, err
		}
	}
	return &message, nil
}

func requestMail(request db.Request, user db.User) mail.Message {
	message := addressedTo(user, requestkind.Of(request).Mail, request.ID)
	message.CorrelationID = request.CorrelationID
	message.ServiceID = request.ServiceID
	message.ServiceName = request.Input.ServiceName
	message.InvoiceID = request.Result.InvoiceID
	message.MaskedICCID = request.Result.MaskedICCID
	if topUp := request.Input.TopUp; topUp != nil {
		message.Amount = topUp.Price
		message.DataMB = topUp.MB
	}
	if cancellation := request.Input.Cancellation; cancellation != nil {
		message.Month = cancellation.Month
	}
	return message
}

func addressedTo(user db.User, kind mail.Kind, about string) mail.Message {
	return mail.Message{
		Kind: kind, Key: about, UserID: user.ID,
		To: user.NoticeAddress(), FirstName: user.FirstName, LastName: user.LastName, Language: user.Language,
	}
}
