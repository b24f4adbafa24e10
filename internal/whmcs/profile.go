package whmcs

import (
	"context"
	"crypto/rand"
	"net/url"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// NewClient is a customer at signup, before any address is known.
type NewClient struct {
	FirstName string `json:"firstName,omitzero"`
	LastName  string `json:"lastName,omitzero"`
	Email     string `json:"email,omitzero"`
	Company   string `json:"company,omitzero"`
	Phone     string `json:"phone,omitzero"`
	// Language is "en" or "ja"; anything else leaves WHMCS's default.
	Language       string `json:"language,omitzero"`
	CustomerNumber string `json:"customerNumber,omitzero"`
	Notes          string `json:"notes,omitzero"`
}

// Profile is a WHMCS client: a billing account.
type Profile struct {
	ID int
	// OwnerID is the WHMCS login that owns the client.
	OwnerID   int
	FirstName string
	LastName  string
	Email     string
	Company   string
	// Phone is national digits for Japan, and E.164 elsewhere.
	Phone string
	Notes string
	// Language is "en" or "ja", and empty for any other.
	Language string
	// DefaultGateway is empty if the client has none of its own.
	DefaultGateway string
	Currency       CurrencyCode
	// Status is Active, Inactive or Closed.
	Status         string
	CustomerNumber string
	Address        ordering.Address
}

// Closed reports whether staff have closed the client. An Inactive one merely has no service yet.
func (p Profile) Closed() bool { return text(p.Status).is("Closed") }

var languageNames = map[string]string{"en": "english", "ja": "japanese"}

type clientAdded struct {
	ClientID number `json:"clientid"`
}

func (a clientAdded) whole() bool { return a.ClientID > 0 }

// AddClient creates a client and its login, and sends no mail. It fails with ErrEmailTaken or ErrFieldRequired.
// Nobody learns the password: customers enter WHMCS through SSOLink.
func (c *Client) AddClient(ctx context.Context, client NewClient) (int, error) {
	form := url.Values{
		"firstname":      {client.FirstName},
		"lastname":       {client.LastName},
		"email":          {client.Email},
		"password2":      {rand.Text() + "-aZ9"}, // the tail satisfies any rule on character classes
		"customfields":   {serialized(map[int]string{c.cfg.CustomerNumberFieldID: client.CustomerNumber})},
		"skipvalidation": {flag(true)},
		"noemail":        {flag(true)},
	}
	setIfAny(form, "companyname", client.Company)
	setIfAny(form, "phonenumber", dottedPhone(client.Phone))
	setIfAny(form, "language", languageNames[client.Language])
	setIfAny(form, "notes", client.Notes)
	if c.cfg.CurrencyID != 0 {
		form.Set("currency", strconv.Itoa(c.cfg.CurrencyID))
	}
	added, err := call[clientAdded](ctx, c, "AddClient", form)
	return int(added.ClientID), err
}

type clientDetails struct {
	Client struct {
		ID             number         `json:"id"`
		OwnerID        number         `json:"owner_user_id"`
		FirstName      text           `json:"firstname"`
		LastName       text           `json:"lastname"`
		Email          text           `json:"email"`
		Company        text           `json:"companyname"`
		Address1       text           `json:"address1"`
		Address2       text           `json:"address2"`
		City           text           `json:"city"`
		State          text           `json:"state"`
		Postcode       text           `json:"postcode"`
		Country        text           `json:"country"`
		Phone          text           `json:"phonenumber"`
		PhoneCountry   text           `json:"phonecc"`
		PhoneFormatted text           `json:"phonenumberformatted"`
		Notes          text           `json:"notes"`
		Language       text           `json:"language"`
		DefaultGateway text           `json:"defaultgateway"`
		Currency       text           `json:"currency_code"`
		Status         text           `json:"status"`
		Fields         list[fieldRow] `json:"customfields"`
	} `json:"client"`
}

func (d clientDetails) whole() bool { return d.Client.ID > 0 }

// Profile returns a client, or ErrNotFound.
func (c *Client) Profile(ctx context.Context, clientID int) (Profile, error) {
	return c.profile(ctx, byID("clientid", clientID))
}

// ProfileByEmail returns the client with exactly this address, or ErrNotFound.
func (c *Client) ProfileByEmail(ctx context.Context, email string) (Profile, error) {
	return c.profile(ctx, url.Values{"email": {email}})
}

func (c *Client) profile(ctx context.Context, form url.Values) (Profile, error) {
	details, err := call[clientDetails](ctx, c, "GetClientsDetails", form)
	if err != nil {
		return Profile{}, err
	}
	row := details.Client
	profile := Profile{
		ID:             int(row.ID),
		OwnerID:        int(row.OwnerID),
		FirstName:      string(row.FirstName),
		LastName:       string(row.LastName),
		Email:          string(row.Email),
		Company:        string(row.Company),
		Phone:          plainPhone(string(row.Phone), string(row.PhoneCountry), string(row.PhoneFormatted)),
		Notes:          string(row.Notes),
		DefaultGateway: string(row.DefaultGateway),
		Currency:       CurrencyCode(row.Currency),
		Status:         string(row.Status),
		Address: ordering.Address{
			Street:     string(row.Address1),
			City:       string(row.City),
			State:      string(row.State),
			PostalCode: string(row.Postcode),
			Country:    string(row.Country),
		},
	}
	profile.Address.AddressLine2, profile.Address.BuildingName, profile.Address.RoomNumber = splitAddress2(string(row.Address2))
	for code, name := range languageNames {
		if row.Language.is(name) {
			profile.Language = code
		}
	}
	for _, field := range row.Fields {
		if int(field.ID) == c.cfg.CustomerNumberFieldID {
			profile.CustomerNumber = string(field.Value)
		}
	}
	return profile, nil
}

// UpdateAddress replaces a client's address, and its phone number unless phone is empty.
// It is safe to repeat.
func (c *Client) UpdateAddress(ctx context.Context, clientID int, address ordering.Address, phone string) error {
	form := url.Values{}
	form.Set("address1", address.Street)
	form.Set("address2", joinAddress2(address.AddressLine2, address.BuildingName, address.RoomNumber))
	form.Set("city", address.City)
	form.Set("state", address.State)
	form.Set("postcode", address.PostalCode)
	form.Set("country", address.Country)
	setIfAny(form, "phonenumber", dottedPhone(phone))
	return c.updateClient(ctx, clientID, form, func(saved Profile) bool {
		phoneSaved := phone == "" || saved.Phone == phone
		return saved.Address == address && phoneSaved
	})
}

type ssoToken struct {
	URL text `json:"redirect_url"`
}

func (t ssoToken) whole() bool { return t.URL != "" }

// SSOLink returns a link that logs the client in at path, such as "viewinvoice.php?id=5".
// It works once, within a minute, and opens the whole account: never log or mail it.
func (c *Client) SSOLink(ctx context.Context, clientID int, path string) (string, error) {
	const action = "CreateSsoToken"
	form := byID("client_id", clientID)
	form.Set("destination", "sso:custom_redirect")
	form.Set("sso_redirect_path", path)
	token, err := call[ssoToken](ctx, c, action, form)
	if err != nil {
		return "", err
	}
	link, err := url.Parse(string(token.URL))
	if err != nil || (link.Scheme != "https" && link.Scheme != "http") {
		return "", failure(action, upstream.Misconfigured, "System URL is not a web address", nil)
	}
	return string(token.URL), nil
}
