package salesforce

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
)

// Case is something for staff to look into.
type Case struct {
	// Key identifies the Case across repeats, in at most 80 characters.
	Key           string
	AccountID     string
	ContactID     string
	Subject       string
	Description   string
	SuppliedEmail string
}

// OpenCase opens a Case and returns its id. A repeat returns the id of the first.
func (c *Client) OpenCase(ctx context.Context, issue Case) (string, error) {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return "", err
	}
	d := m.draft(objectCase)
	d.link("AccountId", issue.AccountID)
	d.link("ContactId", issue.ContactID)
	d.set(caseSubject, issue.Subject)
	d.set(caseDescription, issue.Description)
	d.set(caseEmail, issue.SuppliedEmail)
	return c.createOnce(ctx, "open case", d, caseKey, issue.Key)
}

// Cancellation is a customer's request to end a service.
type Cancellation struct {
	// Key identifies the request across repeats, in at most 80 characters.
	Key string
	// AccountID is empty for a user whom staff have unlinked, and who is still billed.
	AccountID string
	ServiceID int
	// Month is the last month of service, as YYYY-MM.
	Month  string
	Reason string
}

// RequestCancellation records the request for staff and returns its id. A repeat returns the id of the first.
func (c *Client) RequestCancellation(ctx context.Context, cancellation Cancellation) (string, error) {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return "", err
	}
	d := m.draft(objectCancellation)
	if cancellation.AccountID != "" {
		d.set(cancellationAccount, cancellation.AccountID)
	}
	d.set(cancellationService, strconv.Itoa(cancellation.ServiceID))
	d.set(cancellationMonth, cancellation.Month)
	d.set(cancellationReason, cancellation.Reason)
	return c.createOnce(ctx, "request cancellation", d, cancellationKey, cancellation.Key)
}

// createOnce creates and then looks, where an upsert would overwrite what staff have edited since.
func (c *Client) createOnce(ctx context.Context, op string, d *draft, keyField *Field, key string) (string, error) {
	d.set(keyField, key)
	var result saved
	clash := c.do(ctx, request{op: op, method: http.MethodPost, path: "/sobjects/" + keyField.Object, body: d}, &result)
	if !errors.Is(clash, errDuplicate) {
		return result.ID, clash
	}
	existing, err := c.query(ctx, op, fmt.Sprintf("SELECT Id FROM %s WHERE %s = %s", keyField.Object, c.mapping.fields[keyField], literal(key)))
	if err != nil {
		return "", afterDuplicate(err)
	}
	if len(existing) == 0 {
		return "", clash
	}
	return existing[0].text("Id"), nil
}
