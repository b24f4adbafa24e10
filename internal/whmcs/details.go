package whmcs

import (
	"context"
	"maps"
	"net/url"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// The writes here set whole values, so each is safe to repeat.

// Details are what a customer may correct about themselves. One that is nil stays as it is.
type Details struct {
	FirstName *string
	LastName  *string
	Company   *string
	Phone     *string
	// Language is "en" or "ja".
	Language *string
}

// UpdateDetails changes a client's details. An empty company or phone number clears it.
func (c *Client) UpdateDetails(ctx context.Context, clientID int, details Details) error {
	form := url.Values{}
	if details.FirstName != nil {
		form.Set("firstname", *details.FirstName)
	}
	if details.LastName != nil {
		form.Set("lastname", *details.LastName)
	}
	if details.Company != nil {
		form.Set("companyname", *details.Company)
	}
	if details.Phone != nil {
		form.Set("phonenumber", dottedPhone(*details.Phone))
	}
	if details.Language != nil {
		form.Set("language", languageNames[*details.Language])
	}
	return c.updateClient(ctx, clientID, form, details.shownBy)
}

// shownBy leaves the language out, since an installation need not have Japanese.
func (d Details) shownBy(profile Profile) bool {
	shown := func(wanted *string, saved string) bool { return wanted == nil || *wanted == saved }
	return shown(d.FirstName, profile.FirstName) && shown(d.LastName, profile.LastName) &&
		shown(d.Company, profile.Company) && shown(d.Phone, profile.Phone)
}

// UpdateEmail changes where WHMCS sends a client's mail. It fails with ErrEmailTaken.
func (c *Client) UpdateEmail(ctx context.Context, clientID int, email string) error {
	return c.updateClient(ctx, clientID, url.Values{"email": {email}}, func(saved Profile) bool { return saved.Email == email })
}

// UpdateCustomerNumber changes the client's custom field.
func (c *Client) UpdateCustomerNumber(ctx context.Context, clientID int, number string) error {
	form := url.Values{"customfields": {serialized(map[int]string{c.cfg.CustomerNumberFieldID: number})}}
	return c.updateClient(ctx, clientID, form, func(saved Profile) bool { return saved.CustomerNumber == number })
}

// UpdateLoginEmail changes the address of a client's owner, which does not follow the client's.
// It fails with ErrEmailTaken or ErrNotPermitted.
func (c *Client) UpdateLoginEmail(ctx context.Context, ownerID int, email string) error {
	form := byID("user_id", ownerID)
	form.Set("email", email)
	_, err := call[acknowledgement](ctx, c, "UpdateUser", form)
	return err
}

// updateClient skips validation, since a client may have no address yet. WHMCS can report an error
// from a step after the save, so isSaved then judges the client as it is read back.
func (c *Client) updateClient(ctx context.Context, clientID int, fields url.Values, isSaved func(Profile) bool) error {
	form := byID("clientid", clientID)
	form.Set("skipvalidation", flag(true))
	maps.Copy(form, fields)
	_, refusal := call[acknowledgement](ctx, c, "UpdateClient", form)
	if !upstream.IsUnconfirmed(refusal) {
		return refusal
	}
	saved, err := c.Profile(ctx, clientID)
	if err != nil {
		return err
	}
	if isSaved(saved) {
		return nil
	}
	return refusal
}
