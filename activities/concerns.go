package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// These put on the attention list what a vendor refused, where no order or request stays stopped to show it.

// refusedRequestKey is the same for one customer's next try at the same thing, whose success so clears the concern.
func refusedRequestKey(request db.Request, user db.User) string {
	who := request.UserID
	if request.Kind == db.SignupRequest {
		// Each try at a signup makes a new user.
		who = user.CustomerNumber
	}
	return fmt.Sprintf("request/%s/%s/%d", request.Kind, who, request.ServiceID)
}

// raiseRefusedRequest must come before the request ends, since a failed signup's user is then deleted.
func (a *Activities) raiseRefusedRequest(ctx context.Context, in RequestFailureInput) error {
	if in.Failure.Code.NeedsNobody() {
		return nil
	}
	request, user, err := a.beginUsersRequest(ctx, in.RequestID)
	if err != nil {
		return errs.Ignore(err, errOvertaken)
	}
	if request.HasEnded() {
		return nil
	}
	return a.deps.Store.RaiseConcern(ctx, db.Concern{
		Key: refusedRequestKey(request, user), Cause: in.Failure.Code, Subject: request.ID, CustomerNumber: user.CustomerNumber,
		Detail: in.Failure.Detail, Remedy: in.Failure.Code.RemedyOnceEnded(),
	})
}

func unwrittenStatusKey(orderID string) string { return "status/" + orderID }

// raiseUnwrittenStatus says nothing of a deleted Order, which shows no status at all.
func (a *Activities) raiseUnwrittenStatus(ctx context.Context, orderID string, status ordering.Activation, refusal error) error {
	if errors.Is(refusal, salesforce.ErrNotFound) {
		return nil
	}
	return a.deps.Store.RaiseConcern(ctx, db.Concern{
		Key: unwrittenStatusKey(orderID), Cause: ordering.CauseStatusNotWritten, Subject: orderID,
		Detail: fmt.Sprintf("The Order should read %s: %s", status, asFailure(refusal).Detail),
	})
}

func (a *Activities) raiseUnopenedCase(ctx context.Context, subject string, report salesforce.Case, refusal error) error {
	return a.deps.Store.RaiseConcern(ctx, db.Concern{
		Key: "case/" + report.Key, Cause: ordering.CauseCaseNotOpened, Subject: subject, UnopenedCase: new(db.Case(report)),
		Detail: fmt.Sprintf("The Case %q was not opened: %s", report.Subject, asFailure(refusal).Detail),
	})
}

// noteMailResult keeps one concern for an address, which the next mail that reaches it clears.
func (a *Activities) noteMailResult(ctx context.Context, message mail.Message, sendErr error) error {
	key := "mail/" + digest(message.To)
	heldUp := a.isHeldUp(ctx)
	if sendErr == nil && heldUp {
		if err := a.deps.Store.ClearConcern(ctx, heldUpMailKey); err != nil {
			return err
		}
	}
	if sendErr == nil {
		return a.deps.Store.ClearConcern(ctx, key)
	}
	refusal := asFailure(sendErr)
	if refusal == nil && heldUp {
		return errors.Join(sendErr, a.raiseHeldUpMail(ctx, message))
	}
	if refusal == nil {
		return sendErr
	}
	a.deps.Logger.ErrorContext(ctx, "a mail was refused for good", "kind", message.Kind, "error", sendErr)
	user, err := a.deps.Store.UserByEmail(ctx, message.To)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	err = a.deps.Store.RaiseConcern(ctx, db.Concern{
		Key: key, Cause: refusal.Code, Subject: message.OrderID, CustomerNumber: user.CustomerNumber,
		WorkflowID: activity.GetInfo(ctx).WorkflowExecution.ID,
		Detail:     fmt.Sprintf("The %s mail was refused: %s", message.Kind, refusal.Detail),
	})
	return cmp.Or(err, sendErr)
}

// heldUpMailKey is one for all mails, so that an outage of the mail server does not list each of them.
const heldUpMailKey = "held-up-mail"

// isHeldUp reports whether the activity has been tried for so long that a person should know.
func (a *Activities) isHeldUp(ctx context.Context) bool {
	info := activity.GetInfo(ctx)
	return info.Attempt > 1 && time.Since(info.ScheduledTime) > a.deps.Waits.StuckAfter
}

// raiseHeldUpMail is for a mail that keeps being put off, as for a full mailbox, while others may be going out.
func (a *Activities) raiseHeldUpMail(ctx context.Context, message mail.Message) error {
	user, err := a.deps.Store.UserByEmail(ctx, message.To)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	return a.deps.Store.RaiseConcern(ctx, db.Concern{
		Key: heldUpMailKey, Cause: ordering.CauseMailNotSent, CustomerNumber: user.CustomerNumber, WorkflowID: activity.GetInfo(ctx).WorkflowExecution.ID,
		Detail:    fmt.Sprintf("The %s mail to customer %s keeps being put off. If other mail goes out, check their address and mailbox.", message.Kind, user.CustomerNumber),
		ExpiresAt: new(time.Now().Add(a.deps.Waits.MendedAfter())),
	})
}
