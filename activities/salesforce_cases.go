package activities

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

// CaseInput is something that staff must look at.
type CaseInput struct {
	// Key makes it one Case, however often it is opened.
	Key string `json:"key"`
	// Subject is the id of the order or request that it concerns.
	Subject string `json:"subject"`
	Title   string `json:"title"`
	Text    string `json:"text"`
}

// OpenCase opens a Case on the Account behind an order or a request, and returns its id.
func (a *Activities) OpenCase(ctx context.Context, in CaseInput) (string, error) {
	about, err := a.subject(ctx, in.Subject)
	if err != nil {
		return "", err
	}
	report := salesforce.Case{Key: in.Key, Subject: in.Title}
	if order := about.order; order != nil {
		report.Description = fmt.Sprintf("%s\n\nOrder: %s %s", in.Text, order.ID, order.Number)
		return a.openOrderCase(ctx, *order, report)
	}

	user, err := a.deps.Store.User(ctx, about.request.UserID)
	if err != nil {
		return "", err
	}
	report.AccountID = user.AccountID
	report.ContactID = user.ContactID
	report.SuppliedEmail = user.Email
	report.Description = fmt.Sprintf("%s\n\nRequest: %s\nWHMCS client %d, service %d", in.Text, in.Subject, user.WHMCSClientID, about.request.ServiceID)
	return a.openCase(ctx, in.Subject, report)
}

// OpenReviewCase asks staff to confirm a signup whose e-mail address its Account does not have.
func (a *Activities) OpenReviewCase(ctx context.Context, requestID string) (string, error) {
	request, user, err := a.beginUsersRequest(ctx, requestID)
	if err != nil {
		return "", err
	}
	return a.openCase(ctx, requestID, salesforce.Case{
		Key: "signup/" + requestID, AccountID: user.AccountID, SuppliedEmail: user.Email,
		Subject: "Portal signup with an unknown e-mail address: " + user.CustomerNumber,
		Description: fmt.Sprintf(`Someone signed up with this Account's Customer Number and an e-mail address that the Account does not have.

Signed up with: %[1]s
In Salesforce: %[2]s
Account: %[3]s (%[4]s)

If it is the customer, run: kaitsu users approve %[5]s
If not, free the Account: kaitsu users unlink %[5]s`,
			user.Email, cmp.Or(strings.Join(request.Input.Signup.AccountEmails, ", "), "no address"), user.CustomerNumber, user.AccountID, user.ID),
	})
}

// openOrderCase names the customer too: an org with an auto-response rule refuses a Case with no address.
func (a *Activities) openOrderCase(ctx context.Context, order db.Order, report salesforce.Case) (string, error) {
	report.AccountID = order.AccountID
	user, err := a.customer(ctx, order)
	if asFailure(err) != nil {
		return a.openCase(ctx, order.ID, report)
	}
	if err != nil {
		return "", err
	}
	report.ContactID = user.ContactID
	report.SuppliedEmail = user.Email
	return a.openCase(ctx, order.ID, report)
}

func (a *Activities) openCase(ctx context.Context, subject string, report salesforce.Case) (string, error) {
	report.Description += "\nCorrelation id: " + correlation.ID(ctx)
	id, err := a.sendCase(ctx, report)
	if asFailure(err) != nil {
		a.deps.Telemetry.CaseRefused()
		a.deps.Logger.ErrorContext(ctx, "Salesforce refused a Case", "case", report.Key, "error", err)
		return "", cmp.Or(a.raiseUnopenedCase(ctx, subject, report, err), err)
	}
	return id, err
}
