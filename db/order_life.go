package db

// This file is an order's life: each question that is asked about its state, and each way in which
// that state changes. Nothing here does I/O, and no other file sets these fields.
// docs/architecture.md has the diagram, and order_holds.go the questions about holds and what a customer may do.
//
// The state is the Status that the customer sees, staff's Review in Salesforce, and these:
//
//	BusySince         Kaitsu is working on it, and not waiting for a person or a date
//	StoppedAt         when it last stopped; only a trigger raised after that is a retry
//	CancelAskedAt     an operator asked to stop
//	WithdrawnAt       the customer withdrew it, which nobody can overrule
//	Readiness         its holds; while one is open, an approved order rests as Scheduled
//	HandledElsewhere  staff billed or activated it by hand
//	ClosedAt          an operator ended it for good, as settled outside Kaitsu
//	Undoing           its billing must be taken back before anything else
//
// An example: Freebit refuses an order that is already billed. BeginUndo marks it, WHMCS's order and
// invoice are cancelled, FinishUndo forgets them and begins a new round, and Stop leaves it Failed.
// Staff then cancel it in Salesforce. SetReview makes it CalledOff, the workflow finds nothing left to
// undo, and CallOff ends it as Cancelled. Had WHMCS refused the undo, it would have stopped with
// Undoing still set, and the cancellation would finish that undo first. Had Freebit already opened
// the line, nothing would be undone: the order goes on to Activate, and staff get a Case.

import (
	"cmp"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// NewOrder returns the record of an Order that Kaitsu has not seen before.
func NewOrder(id string, at time.Time) Order {
	return Order{ID: id, OrderView: OrderView{Status: ordering.StatusPendingReview, CreatedAt: at}}
}

// IsActivated reports whether the customer has the service.
func (o Order) IsActivated() bool { return o.Status == ordering.StatusActivated }

// IsFinal reports whether no transition applies any more. A Cancelled order is not final: staff may approve it again.
func (o Order) IsFinal() bool { return o.IsActivated() || o.IsClosed() }

// IsClosed reports whether an operator has ended the order, as settled outside Kaitsu.
func (o Order) IsClosed() bool { return o.ClosedAt != nil }

// IsInReview reports whether no attempt has changed the order since it was placed, or sent back to review.
func (o Order) IsInReview() bool { return o.Status == ordering.StatusPendingReview }

// IsActivating reports whether an attempt has passed its checks and has not stopped.
func (o Order) IsActivating() bool { return o.Status == ordering.StatusActivating }

// IsFailed reports whether the order has stopped until a person acts.
func (o Order) IsFailed() bool { return o.Status == ordering.StatusFailed }

// AwaitsPaymentMethod reports whether the order has stopped until the customer adds a card.
func (o Order) AwaitsPaymentMethod() bool { return o.Status == ordering.StatusAwaitingPaymentMethod }

// IsStopped reports whether the order waits for a retry or a card, and no attempt has begun since.
func (o Order) IsStopped() bool {
	waits := o.IsFailed() || o.AwaitsPaymentMethod()
	return waits && o.StoppedAt != nil && !o.IsBusy()
}

// IsActivatedAs reports whether the order is activated, and billed by this WHMCS order.
func (o Order) IsActivatedAs(whmcsOrderID int) bool {
	return o.IsActivated() && o.WHMCSOrderID == whmcsOrderID
}

func (o Order) isScheduled() bool { return o.Status == ordering.StatusScheduled }

func (o Order) isCancelled() bool { return o.Status == ordering.StatusCancelled }

// IsBusy reports whether the order waits for Kaitsu or a vendor, and not for a person or a date.
func (o Order) IsBusy() bool { return o.BusySince != nil }

// IsBilled reports whether this round has a WHMCS order on record.
func (o Order) IsBilled() bool { return o.WHMCSOrderID != 0 }

// HasLiveLine reports whether the order is activated, with a line that Kaitsu opened.
func (o Order) HasLiveLine() bool { return o.IsActivated() && o.MaskedICCID != "" }

// Ended reports whether the order is over, so that a step which comes now is an old one that a Reset played again.
func (o Order) Ended() bool {
	if o.isCancelled() {
		return o.IsFinal() || !o.IsBusy()
	}
	return o.IsFinal()
}

// CalledOff reports whether staff, an operator or the customer no longer want Kaitsu to fulfil the order.
func (o Order) CalledOff() bool {
	return !o.Review.Approved() || o.CancelAskedAt != nil || o.HandledElsewhere || o.IsClosed() || o.IsWithdrawnByCustomer()
}

// IsWithdrawnByCustomer reports whether the customer has withdrawn the order.
func (o Order) IsWithdrawnByCustomer() bool { return o.WithdrawnAt != nil }

// MayGoForward reports whether a write that bills or activates may be sent.
func (o Order) MayGoForward() bool { return !o.CalledOff() && !o.Undoing }

// IsStillBilledAs reports whether the billing of an earlier look at the order still stands.
func (o Order) IsStillBilledAs(earlier Order) bool {
	return earlier.IsBilled() && o.Round == earlier.Round && !o.Undoing
}

// HasNothingToDo reports whether a workflow has neither anything to fulfil nor anything to undo.
func (o Order) HasNothingToDo() bool {
	switch {
	case o.IsClosed():
		return true
	case o.isCancelled():
		return o.CalledOff() && !o.MustShowWithdrawal()
	case o.IsInReview():
		return o.HandledElsewhere || !o.Review.Approved()
	case o.IsActivated():
		return o.HandledElsewhere
	}
	return false
}

// underWay are the statuses in which an order has an open workflow even while it is not busy.
var underWay = []ordering.Status{
	ordering.StatusScheduled, ordering.StatusActivating, ordering.StatusAwaitingPaymentMethod, ordering.StatusFailed,
}

// UnderWay reports whether the order should have an open workflow.
func (o Order) UnderWay() bool { return o.IsBusy() || slices.Contains(underWay, o.Status) }

// IsKnownTerminated reports whether the loss of the order's workflow has been reported, and nobody has retried since.
func (o Order) IsKnownTerminated() bool {
	return o.ErrorCode == ordering.CodeWorkflowTerminated && !o.IsBusy()
}

// IsRetry reports whether a trigger was raised after the order stopped.
func (o Order) IsRetry(trigger ordering.Trigger) bool {
	return o.StoppedAt != nil && trigger.RaisedAt.After(*o.StoppedAt)
}

// HasAnswered reports whether a trigger can change nothing. One approval raises several events,
// and one that arrives after the order has failed must not start a second attempt.
func (o Order) HasAnswered(trigger ordering.Trigger) bool {
	if o.IsFinal() {
		return true
	}
	return o.StoppedAt != nil && !o.IsRetry(trigger)
}

// WaitsForDate reports whether the order is resting until a date that is still to come.
func (o Order) WaitsForDate(at time.Time) bool {
	return o.isScheduled() && !o.IsBusy() && o.DueAt() != nil && at.Before(*o.DueAt())
}

// FailedBefore reports whether the order is Failed, and stopped before a time.
func (o Order) FailedBefore(at time.Time) bool {
	return o.IsFailed() && o.StoppedAt != nil && o.StoppedAt.Before(at)
}

// DueSince is when Kaitsu began, or should have begun, the work that the order waits for; nil if there is none.
// A workflow that cannot even begin on its day never marks its order busy, so the date counts too.
func (o Order) DueSince() *time.Time {
	if o.IsBusy() {
		return o.BusySince
	}
	if o.isScheduled() && !o.WaitsForDate(now()) {
		return o.DueAt()
	}
	return nil
}

// IsHeldUp reports whether work on the order has been due since before a time.
func (o Order) IsHeldUp(before time.Time) bool {
	due := o.DueSince()
	return due != nil && due.Before(before)
}

// NeedsAPerson reports whether the order is stuck: failed, or held up since before a time.
func (o Order) NeedsAPerson(heldUpBefore time.Time) bool {
	return o.IsFailed() || o.IsHeldUp(heldUpBefore)
}

// IsNewlyApproved reports whether a fresh read shows an approval that no workflow has taken up.
// before is the record as it was until that read.
func (o Order) IsNewlyApproved(before Order) bool {
	if o.IsFinal() || o.HandledElsewhere || !o.Review.Approved() {
		return false
	}
	unstarted := o.IsInReview() && !o.IsBusy()
	return unstarted || o.Review != before.Review
}

// MayBeWithdrawnTooLate reports whether a fresh read shows a cancellation that comes as the workflow
// ends, or after it. Another run must then tell staff. before is the record as it was until that read.
func (o Order) MayBeWithdrawnTooLate(before Order) bool {
	newlyWithdrawn := o.Review.Withdrawn() && !before.Review.Withdrawn()
	endedOrEnding := before.IsActivated() || before.IsBusy()
	return newlyWithdrawn && endedOrEnding && !before.HandledElsewhere
}

// NextAttempt is the number of the attempt that a read of the Order begins or continues.
func (o Order) NextAttempt() int {
	if o.IsActivating() {
		return o.Attempts
	}
	return o.Attempts + 1
}

// ShowsAnEarlierAttempt reports whether an order that is about to wait still reads Activating or Failed in Salesforce.
func (o Order) ShowsAnEarlierAttempt() bool { return o.Attempts > 0 && !o.isScheduled() }

// IsCancelledByOperatorAlone reports whether only an operator has called the order off.
// It still reads Approved in Salesforce, so staff must be told why nothing happens.
func (o Order) IsCancelledByOperatorAlone() bool {
	return o.CancelAskedAt != nil && !o.Review.Withdrawn() && !o.HandledElsewhere && !o.IsWithdrawnByCustomer()
}

// SetReview records staff's verdict, and moves the status where no workflow has work to undo.
func (o *Order) SetReview(review ordering.Review) {
	if review == ordering.ReviewActivated && o.Review.Approved() {
		// Salesforce's own Activate button takes no approval back.
		return
	}
	reopened := !o.IsFinal() && !o.IsWithdrawnByCustomer() && !review.Withdrawn() && review != o.Review
	switch {
	case o.IsInReview() && review.Withdrawn():
		o.Status = ordering.StatusCancelled
	case o.isCancelled() && reopened:
		o.Status = ordering.StatusPendingReview
		o.ErrorCode = ""
		o.StoppedAt = nil
		o.CancelAskedAt = nil
	}
	if review != o.Review {
		// An unknown status that comes a second time must be reported a second time.
		o.KnownDifferences = ""
	}
	o.Review = review
}

// noteWorkByHand is for an Order that Kaitsu has not billed: a WHMCS id or Activated on it is staff's
// doing, unless they came from cloning another Order.
func (o *Order) noteWorkByHand(seen ordering.Order) {
	showsActivated := seen.Activation == ordering.ActivationActivated
	// A clone whose WHMCS id was cleared is still one while it reads Activated.
	halfCleared := showsActivated && seen.WHMCSOrderID == ""
	if !halfCleared {
		o.CopiedFrom = seen.CopiedFrom
	}
	if o.CopiedFrom != "" {
		o.HandledElsewhere = false
		return
	}
	o.HandledElsewhere = showsActivated || seen.WHMCSOrderID != ""
	if showsActivated && o.IsInReview() {
		o.Status = ordering.StatusActivated
	}
}

// NoteLostAttempts is for an Order that shows more attempts than the record, as it does after a restore from a backup.
// An attempt is written to Salesforce first, so an order that is busy may be one behind.
func (o *Order) NoteLostAttempts(seen ordering.Order) {
	shown := seen.Attempts
	if seen.Activation == ordering.ActivationActivating {
		// An org may have the count turned off.
		shown = max(shown, 1)
	}
	known := o.Attempts
	if o.IsBusy() {
		known = o.NextAttempt()
	}
	if shown > known && seen.CopiedFrom == "" {
		o.MarkLostAttempts()
	}
}

// MarkLostAttempts records that a vendor has shown an attempt which the record lacks.
func (o *Order) MarkLostAttempts() { o.HasLostAttempts = true }

// TakeApproval is for a read that a trigger prompted. Staff can approve a customer's order and press
// Activate before Kaitsu has read it, and the trigger is then the only trace of the approval.
func (o *Order) TakeApproval() {
	if o.Review == ordering.ReviewActivated && o.PlacedBy != "" {
		o.SetReview(ordering.ReviewApproved)
	}
}

// setDate records the date that the Order is scheduled for, which is zero for none.
func (o *Order) setDate(at time.Time) {
	var was time.Time
	if o.ScheduledAt != nil {
		was = *o.ScheduledAt
	}
	if at.Equal(was) {
		return
	}
	o.StartsAt = nil
	o.ScheduledAt = nil
	if !at.IsZero() {
		o.ScheduledAt = new(at.UTC())
	}
}

// setReadiness makes a held order due once its last hold is cleared, so that it comes to be held up if no workflow goes on.
func (o *Order) setReadiness(readiness ordering.Readiness, at time.Time) {
	wasHeld := o.IsHeld()
	o.Readiness = readiness
	if wasHeld && !o.IsHeld() && !o.WaitsForDate(at) {
		o.StartsAt = new(at.UTC())
	}
}

// Withdraw cancels the order for its customer, and reports false if it is too late. A repeat changes nothing.
// It races with BeginAttempt: whichever is stored first wins, and the other then has no effect.
func (o *Order) Withdraw(at time.Time) bool {
	if o.IsWithdrawnByCustomer() {
		return true
	}
	if !o.MayWithdraw() {
		return false
	}
	o.rest(ordering.StatusCancelled, ordering.Failure{})
	o.WithdrawnAt = new(at.UTC())
	o.StoppedAt = nil
	// Salesforce has yet to be told.
	o.BeginWork(at)
	return true
}

// AskToCancel records an operator's cancel, after which no write goes forward.
func (o *Order) AskToCancel(at time.Time) {
	if !o.IsFinal() {
		o.CancelAskedAt = &at
	}
}

// TakeTrigger lets a trigger overrule an operator's earlier cancel. But where the cancel itself has stopped,
// as when its undo failed, a retry is how the operator finishes it, and must not bring the order back.
func (o *Order) TakeTrigger(raisedAt time.Time) {
	if o.CancelAskedAt == nil || !raisedAt.After(*o.CancelAskedAt) {
		return
	}
	if o.ErrorCode.NeedsOperator() {
		o.CancelAskedAt = &raisedAt
		return
	}
	o.CancelAskedAt = nil
}

// BeginWork starts the clock by which an order that makes no progress comes to be held up.
func (o *Order) BeginWork(at time.Time) {
	if !o.IsBusy() {
		o.BusySince = new(at.UTC())
	}
}

// RestIfIdle stops that clock if a read has shown that there is no work.
func (o *Order) RestIfIdle() {
	if o.IsFinal() || o.HasNothingToDo() {
		o.BusySince = nil
	}
}

// Wait rests an approved order until its holds are cleared or, if none is open, until startsAt.
func (o *Order) Wait(startsAt time.Time) {
	if o.IsWithdrawnByCustomer() {
		return
	}
	o.rest(ordering.StatusScheduled, ordering.Failure{})
	o.StartsAt = nil
	if !o.IsHeld() {
		o.StartsAt = new(startsAt.UTC())
	}
}

// BeginAttempt records that an attempt has passed its checks.
func (o *Order) BeginAttempt(attempt int, at time.Time) {
	if o.IsWithdrawnByCustomer() {
		return
	}
	o.Status = ordering.StatusActivating
	o.Attempts = attempt
	o.ErrorCode = ""
	o.ErrorDetail = ""
	o.BeginWork(at)
}

// RecordBilling stores the pending WHMCS order. items are the lines as billed, with their services.
func (o *Order) RecordBilling(clientID, whmcsOrderID, invoiceID int, items []OrderItem) {
	o.WHMCSClientID = clientID
	o.WHMCSOrderID = whmcsOrderID
	o.WHMCSInvoiceID = invoiceID
	o.Items = items
	o.HandledElsewhere = false
}

// KeepBilledTerms takes back an edit that was copied while WHMCS was being called, so that staff are told
// of it as of any edit after billing. An empty accountID or orderType is not known.
func (o *Order) KeepBilledTerms(accountID string, orderType ordering.Type, promoCode string) {
	o.AccountID = cmp.Or(accountID, o.AccountID)
	o.Type = cmp.Or(orderType, o.Type)
	o.PromoCode = promoCode
}

// Stop leaves the order Failed, or Awaiting Payment Method. attempt is 0 if none had begun.
func (o *Order) Stop(failure ordering.Failure, attempt int, at time.Time) {
	if o.IsWithdrawnByCustomer() {
		return
	}
	o.rest(failure.Code.Status(), failure)
	o.StoppedAt = &at
	o.Attempts = max(o.Attempts, attempt)
}

// BeginUndo marks this round's billing as one to take back. Nothing goes forward until that is done.
func (o *Order) BeginUndo() { o.Undoing = true }

// AbandonUndo keeps the billing after all, because staff have finished the order with it by hand, or its line is open.
func (o *Order) AbandonUndo() { o.Undoing = false }

// FinishUndo forgets a round's billing and begins the next round, so that a retry starts clean.
// It ignores an earlier round, whose undo a Reset may play again.
func (o *Order) FinishUndo(round int) {
	if round != o.Round {
		return
	}
	o.Round++
	o.Undoing = false
	o.forgetBilling()
}

func (o *Order) forgetBilling() {
	o.WHMCSOrderID = 0
	o.WHMCSInvoiceID = 0
	for i := range o.Items {
		o.Items[i].ServiceIDs = nil
	}
}

// CallOff ends the work on an order that is CalledOff and has nothing left to undo. One that staff
// only sent back to review, or billed by hand, goes back to Pending Review.
func (o *Order) CallOff() {
	switch {
	case o.IsWithdrawnByCustomer():
		// This is what Salesforce has just been told, so that a new approval there is seen as a change.
		o.Review = ordering.ReviewCancelled
		o.rest(ordering.StatusCancelled, ordering.Failure{})
	case o.Review.Withdrawn():
		o.rest(ordering.StatusCancelled, ordering.Failure{})
	case o.IsCancelledByOperatorAlone():
		o.rest(ordering.StatusCancelled, ordering.CancelledByOperator())
	default:
		o.rest(ordering.StatusPendingReview, ordering.Failure{})
	}
	// After an operator's cancel, only a later trigger brings the order back.
	o.StoppedAt = o.CancelAskedAt
}

// Activate ends an order that is billed, live and accepted.
func (o *Order) Activate() {
	o.rest(ordering.StatusActivated, ordering.Failure{})
	o.StoppedAt = nil
	o.CancelAskedAt = nil
}

// BeginInstallments records when an installation fee of so many months should stop billing. The last
// instalment falls due a month before that, and one too many would be due on it.
func (o *Order) BeginInstallments(months int, start time.Time) {
	if months > 0 {
		o.InstallmentsEndAt = new(start.AddDate(0, months, 0).UTC())
	}
}

// AdoptBilling puts a WHMCS order that staff made by hand in the place of this round's.
func (o *Order) AdoptBilling(clientID, whmcsOrderID, invoiceID int, items []OrderItem) {
	o.RecordBilling(clientID, whmcsOrderID, invoiceID, items)
	o.Undoing = false
}

// Close ends for good an order that was settled outside Kaitsu, and undoes nothing. It ends as
// Activated if the customer has the service and staff have not withdrawn it, and otherwise as Cancelled.
func (o *Order) Close(serviceIsOpen bool, at time.Time) {
	hasService := serviceIsOpen || o.HandledElsewhere
	if hasService && !o.Review.Withdrawn() {
		o.Activate()
		for _, item := range o.Items {
			o.BeginInstallments(ordering.InstallmentsOf(item.SKU), at)
		}
	} else {
		o.rest(ordering.StatusCancelled, ordering.ClosedByOperator())
	}
	o.ClosedAt = new(at.UTC())
	o.Undoing = false
}

// rest puts the order in a status where it waits for nothing that Kaitsu is doing.
func (o *Order) rest(status ordering.Status, failure ordering.Failure) {
	o.Status = status
	o.BusySince = nil
	o.ErrorCode = failure.Code
	o.ErrorDetail = failure.Detail
}
