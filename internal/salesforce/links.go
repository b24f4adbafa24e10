package salesforce

import "context"

// IsDeadLink reports whether a write was refused because it names a record that is gone. A merge of
// two Contacts or Accounts does that: it deletes the loser.
func IsDeadLink(err error) bool {
	code := codeOf(err)
	return code == "ENTITY_IS_DELETED" || code == "INVALID_CROSS_REFERENCE_KEY"
}

// AccountOfContact reads the Account that a Contact now belongs to, or returns ErrNotFound.
func (c *Client) AccountOfContact(ctx context.Context, contactID string) (Account, error) {
	contacts, err := c.query(ctx, opReadAccount, "SELECT AccountId FROM Contact WHERE AccountId != null AND Id = "+literal(contactID))
	if err != nil {
		return Account{}, byID(opReadAccount, err)
	}
	if len(contacts) == 0 {
		return Account{}, notFound(opReadAccount)
	}
	return c.Account(ctx, contacts[0].text("AccountId"))
}
