package salesforce

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const opReadAccount = "read account"

var accountColumns = []string{"Id", "Name"}

// Account is a customer as staff know them.
type Account struct {
	ID             string
	Name           string
	CustomerNumber string
	Eligibility    catalog.Eligibility
	// Email is empty unless the mapping file names a field for it.
	Email    string
	Contacts []Contact
	// OpportunityID is set if SF_LINK_OPPORTUNITY is on and exactly one Opportunity is open.
	OpportunityID string
}

// Contact is a person at an Account.
type Contact struct {
	ID    string
	Email string
}

// MatchEmail reports whether the address is one of the Account's, and whose it is.
// The id is empty when only the Account's own field matches.
func (a Account) MatchEmail(email string) (contactID string, matched bool) {
	if email = strings.TrimSpace(email); email == "" {
		return "", false
	}
	for _, contact := range a.Contacts {
		if strings.EqualFold(contact.Email, email) {
			return contact.ID, true
		}
	}
	return "", strings.EqualFold(a.Email, email)
}

// Emails lists the addresses known for the Account, each once.
func (a Account) Emails() []string {
	var emails []string
	for _, contact := range append([]Contact{{Email: a.Email}}, a.Contacts...) {
		if contact.Email != "" && !slices.ContainsFunc(emails, sameName(contact.Email)) {
			emails = append(emails, contact.Email)
		}
	}
	return emails
}

// Account reads an Account, or returns ErrNotFound.
func (c *Client) Account(ctx context.Context, id string) (Account, error) {
	account, err := c.accountWhere(ctx, "Id = "+literal(id))
	return account, byID(opReadAccount, err)
}

// LinksOpportunity reports whether new Orders name their Account's open Opportunity.
func (c *Client) LinksOpportunity() bool { return c.mapping.has(orderOpportunity) }

func (c *Client) accountWhere(ctx context.Context, condition string) (Account, error) {
	m, err := c.orgMapping(ctx)
	if err != nil {
		return Account{}, err
	}
	related := []string{"(SELECT Id, Email FROM Contacts)"}
	if m.has(orderOpportunity) {
		related = append(related, "(SELECT Id FROM Opportunities WHERE IsClosed = false LIMIT 2)")
	}
	records, err := c.query(ctx, opReadAccount, fmt.Sprintf("SELECT %s FROM Account WHERE %s LIMIT 2",
		columns(accountColumns, m.names(fieldsOf(objectAccount)...), related), condition))
	switch {
	case err != nil:
		return Account{}, err
	case len(records) == 0:
		return Account{}, notFound(opReadAccount)
	case len(records) > 1:
		return Account{}, failed(opReadAccount, upstream.Refused, "several records match", ErrAmbiguous)
	}
	return c.readAccount(ctx, m.read(records[0]))
}

func (c *Client) readAccount(ctx context.Context, r mapped) (Account, error) {
	account := Account{
		ID:             r.text("Id"),
		Name:           r.text("Name"),
		CustomerNumber: r.get(accountNumber),
		Eligibility:    catalog.Eligibility{Dwelling: r.get(accountDwelling), Tier: r.get(accountTier), Region: r.get(accountRegion)},
		Email:          r.get(accountEmail),
	}
	contacts, err := c.children(ctx, opReadAccount, r.record, "Contacts")
	if err != nil {
		return Account{}, err
	}
	for _, contact := range contacts {
		account.Contacts = append(account.Contacts, Contact{ID: contact.text("Id"), Email: contact.text("Email")})
	}
	open, err := c.children(ctx, opReadAccount, r.record, "Opportunities")
	if err != nil {
		return Account{}, err
	}
	if len(open) == 1 {
		account.OpportunityID = open[0].text("Id")
	}
	return account, nil
}
