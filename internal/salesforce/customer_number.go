package salesforce

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/kaitsu/kaitsu/internal/input"
)

// maxLookalikes bounds the search for a number that staff spelt in a way of their own.
const maxLookalikes = 200

// AccountByNumber finds the Account with a Customer Number, or returns ErrNotFound or ErrAmbiguous.
// Spaces and character width do not count, neither in typed nor in what Salesforce holds.
func (c *Client) AccountByNumber(ctx context.Context, typed string) (Account, error) {
	number, err := input.CustomerNumber(typed)
	if err != nil {
		return Account{}, notFound(opReadAccount)
	}
	spellings := literals(number, width.Widen.String(number), strings.TrimSpace(typed))
	account, err := c.accountWhere(ctx, c.mapping.fields[accountNumber]+" IN "+spellings)
	if !errors.Is(err, ErrNotFound) {
		return account, err
	}

	ids, err := c.accountsSpeltOtherwise(ctx, number)
	if err != nil {
		return Account{}, err
	}
	if len(ids) == 0 {
		return Account{}, notFound(opReadAccount)
	}
	return c.accountWhere(ctx, "Id IN "+literals(ids...))
}

// accountsSpeltOtherwise finds "C 1001" for C1001. SOQL cannot ignore spaces, so it is asked for
// anything with the same characters in the same order, and the answers are compared here.
func (c *Client) accountsSpeltOtherwise(ctx context.Context, number string) ([]string, error) {
	records, err := c.query(ctx, opReadAccount, fmt.Sprintf("SELECT Id, %[1]s FROM Account WHERE %[1]s LIKE %[2]s OR %[1]s LIKE %[3]s LIMIT %[4]d",
		c.mapping.fields[accountNumber], withGaps(number), withGaps(width.Widen.String(number)), maxLookalikes))
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, record := range records {
		if input.SameCustomerNumber(c.mapping.read(record).get(accountNumber), number) {
			ids = append(ids, record.text("Id"))
		}
	}
	return ids, nil
}

// withGaps makes the LIKE pattern 'C%_%1' of C-1. Only letters and digits are kept, so nothing needs escaping.
func withGaps(number string) string {
	var parts []string
	for _, r := range number {
		if !unicode.In(r, unicode.Letter, unicode.Digit) {
			r = '_'
		}
		parts = append(parts, string(r))
	}
	return "'" + strings.Join(parts, "%") + "'"
}
