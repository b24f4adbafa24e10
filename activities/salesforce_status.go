package activities

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// These activities tell staff, in Salesforce, and the customer, through the stored order, where
// an order stands. Salesforce goes first, so that what a customer sees, staff can see too.

// AttemptInput names an attempt at an order.
type AttemptInput struct {
	OrderID string `json:"orderId"`
	Attempt int    `json:"attempt"`
}

// MarkActivating records that an attempt has passed its checks.
func (a *Activities) MarkActivating(ctx context.Context, in AttemptInput) error {
	record, err := a.openOrder(ctx, in.OrderID)
	if err != nil {
		return err
	}
	err = a.deps.Salesforce.UpdateActivation(ctx, in.OrderID, salesforce.Activation{
		Status: ordering.ActivationActivating, Attempts: in.Attempt, At: time.Now(),
	})
	if err := a.unlessDeleted(ctx, record, err); err != nil {
		return err
	}
	return a.changeOpenOrder(ctx, in.OrderID, func(record *db.Order) { record.BeginAttempt(in.Attempt, time.Now()) })
}

// MarkScheduled records that an approved order waits for its holds or its date.
func (a *Activities) MarkScheduled(ctx context.Context, orderID string) error {
	record, err := a.openOrder(ctx, orderID)
	if err != nil {
		return err
	}
	if record.CalledOff() {
		return errOvertaken
	}
	waitingFor := record.Readiness.DescribeOpenHolds()
	if record.ShowsAnEarlierAttempt() || record.MayShowAWait() {
		if err := a.showStatusToStaff(ctx, orderID, salesforce.Activation{Status: ordering.ActivationNotStarted, WaitingFor: waitingFor}); err != nil {
			return err
		}
	}
	if err := a.changeOpenOrder(ctx, orderID, func(record *db.Order) { record.Wait(a.earliestStart(*record)) }); err != nil {
		return err
	}
	a.notifyCustomer(ctx, orderID)
	return nil
}

// OrderFailureInput says why an attempt stopped.
type OrderFailureInput struct {
	OrderID string           `json:"orderId"`
	Failure ordering.Failure `json:"failure"`
	// Attempt is 0 if no attempt had begun.
	Attempt int       `json:"attempt,omitempty"`
	At      time.Time `json:"at"`
}

// MarkFailed records why an order stopped. It returns a mail if there is one for the customer.
func (a *Activities) MarkFailed(ctx context.Context, in OrderFailureInput) (*mail.Message, error) {
	record, err := a.openOrder(ctx, in.OrderID)
	if err != nil {
		return nil, err
	}

	// Operators learn of the failure even while Salesforce is down; staff do once it is back.
	var staffErr error
	if !record.HandledElsewhere {
		staffErr = a.showStatusToStaff(ctx, in.OrderID, salesforce.Activation{
			Status: ordering.ActivationFailed, Attempts: in.Attempt, At: in.At,
			ErrorCode: string(in.Failure.Code), ErrorMessage: in.Failure.Detail,
		})
	}
	err = a.changeOpenOrder(ctx, in.OrderID, func(record *db.Order) { record.Stop(in.Failure, in.Attempt, in.At) })
	if err := errors.Join(staffErr, err); err != nil {
		return nil, err
	}
	a.deps.Telemetry.OrderEnded(string(in.Failure.Code))
	a.deps.Logger.WarnContext(ctx, "order stopped", "sfOrderId", in.OrderID, "errorCode", in.Failure.Code)
	a.notifyCustomer(ctx, in.OrderID)

	if in.Failure.Code != ordering.CodePaymentMethodMissing {
		return nil, nil
	}
	return a.orderMail(ctx, mail.PaymentMethodNeeded, record)
}

// MarkCalledOff records the end of an order whose pending work is undone, and returns its status.
func (a *Activities) MarkCalledOff(ctx context.Context, orderID string) (ordering.Status, error) {
	record, err := a.openOrder(ctx, orderID)
	if err != nil {
		return "", err
	}
	if !record.CalledOff() {
		return "", errOvertaken
	}

	if err := a.showCalledOff(ctx, record); err != nil {
		return "", err
	}

	var status ordering.Status
	err = a.changeOpenOrder(ctx, orderID, func(record *db.Order) {
		record.CallOff()
		status = record.Status
	})
	if err != nil {
		return "", err
	}
	if status == ordering.StatusPendingReview && record.HandledElsewhere {
		// If staff have activated it too, a read shows that only now that the order is at rest.
		_, record, err = a.readOrder(ctx, orderID, func(*db.Order) {})
		return record.Status, err
	}
	if status == ordering.StatusCancelled {
		a.deps.Telemetry.OrderEnded(string(status))
		a.notifyCustomer(ctx, orderID)
	}
	return status, nil
}

// showCalledOff keeps Salesforce from reading Activating, or waiting, for an order that is not.
func (a *Activities) showCalledOff(ctx context.Context, record db.Order) error {
	if record.MustShowWithdrawal() {
		return a.noteStatusWrite(ctx, record.ID, ordering.ActivationNotStarted, a.deps.Salesforce.WithdrawOrder(ctx, record.ID))
	}
	if record.IsCancelledByOperatorAlone() {
		failure := ordering.CancelledByOperator()
		return a.showStatusToStaff(ctx, record.ID, salesforce.Activation{
			Status: ordering.ActivationFailed, ErrorCode: string(failure.Code), ErrorMessage: failure.Detail,
		})
	}
	showsProgress := record.IsActivating() || record.IsHeld()
	if showsProgress && !record.HandledElsewhere {
		return a.showStatusToStaff(ctx, record.ID, salesforce.Activation{Status: ordering.ActivationNotStarted})
	}
	return nil
}

// MarkActivated writes the WHMCS ids and the masked ICCID back, and returns the customer's mail, if any.
func (a *Activities) MarkActivated(ctx context.Context, in ActivatedInput) (*mail.Message, error) {
	record, err := a.deps.Store.Order(ctx, in.OrderID)
	if err != nil {
		return nil, err
	}
	if !record.IsActivated() {
		if err := a.writeBack(ctx, record, in.InstallmentMonths); err != nil {
			return nil, err
		}
	}
	if record.Type == ordering.TypeESIM {
		return a.orderMail(ctx, mail.ESIMActivated, record)
	}
	message, err := a.orderMail(ctx, mail.OrderActivated, record)
	if message != nil && record.Type == ordering.TypeVPN {
		// A VPN order may cost 8 WHMCS calls, and the check of its invoice is the last of them. Its client
		// was read at checkout, or again before billing if that was over a day ago, so the mail does not look.
		message.UserID = ""
	}
	return message, err
}

// ActivatedInput names an order that is billed, live and accepted.
type ActivatedInput struct {
	OrderID           string `json:"orderId"`
	InstallmentMonths int    `json:"installmentMonths,omitempty"`
}

func (a *Activities) writeBack(ctx context.Context, record db.Order, installmentMonths int) error {
	if !record.IsBilled() {
		return errOvertaken
	}
	serviceIDs := make(map[string][]int, len(record.Items))
	for _, item := range record.Items {
		serviceIDs[item.ID] = item.ServiceIDs
	}
	err := a.deps.Salesforce.UpdateActivation(ctx, record.ID, salesforce.Activation{
		Status: ordering.ActivationActivated, WHMCSOrderID: record.WHMCSOrderID,
		ServiceIDs: serviceIDs, MaskedICCID: record.MaskedICCID,
	})
	if err := a.unlessDeleted(ctx, record, err); err != nil {
		return refusedAs(ordering.CodeSalesforceRejected, "the service is live and billed, but the write-back failed", err)
	}
	if err := a.deps.Store.ClearConcern(ctx, unwrittenStatusKey(record.ID)); err != nil {
		return err
	}
	err = a.changeOpenOrder(ctx, record.ID, func(record *db.Order) {
		record.Activate()
		record.BeginInstallments(installmentMonths, time.Now())
	})
	if err != nil {
		return err
	}
	if record.IsBusy() {
		a.deps.Telemetry.OrderActivated(time.Since(*record.BusySince))
	}
	a.deps.Telemetry.OrderEnded(string(ordering.StatusActivated))
	a.deps.Logger.InfoContext(ctx, "order activated", "sfOrderId", record.ID, "whmcsOrderId", record.WHMCSOrderID)
	return nil
}

// unlessDeleted explains a write that found no Order. If the deletion is known, it came too late
// to undo, and the order goes on without the write. If it is not, the workflow must read the Order again.
func (a *Activities) unlessDeleted(ctx context.Context, record db.Order, writeErr error) error {
	if !errors.Is(writeErr, salesforce.ErrNotFound) {
		return writeErr
	}
	if record.Review.Withdrawn() {
		return nil
	}
	_, err := a.deps.Salesforce.Order(ctx, record.ID)
	if errors.Is(err, salesforce.ErrNotFound) {
		return errOvertaken
	}
	return cmp.Or(err, writeErr)
}

// showStatusToStaff writes a status on which no later step depends. An Order that is deleted or locked must not hide
// from operators the very failure that is being reported, so a refusal only goes on the attention list.
func (a *Activities) showStatusToStaff(ctx context.Context, orderID string, activation salesforce.Activation) error {
	return a.noteStatusWrite(ctx, orderID, activation.Status, a.deps.Salesforce.UpdateActivation(ctx, orderID, activation))
}

// noteStatusWrite keeps the attention list in step with how such a write ended.
func (a *Activities) noteStatusWrite(ctx context.Context, orderID string, status ordering.Activation, err error) error {
	if err == nil {
		return a.deps.Store.ClearConcern(ctx, unwrittenStatusKey(orderID))
	}
	if asFailure(err) == nil {
		return err
	}
	a.deps.Logger.ErrorContext(ctx, "Salesforce refused an order's status", "sfOrderId", orderID, "error", err)
	return a.raiseUnwrittenStatus(ctx, orderID, status, err)
}
