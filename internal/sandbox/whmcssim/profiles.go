package whmcssim

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nyaruka/phonenumbers"
)

type clientRow struct {
	ID        int    `json:"id"`
	FirstName string `json:"firstname"`
	LastName  string `json:"lastname"`
	Company   string `json:"companyname"`
	Email     string `json:"email"`
	Created   string `json:"datecreated"`
	GroupID   int    `json:"groupid"`
	Status    string `json:"status"`
}

func (s *Simulator) clientRow(c *client) clientRow {
	return clientRow{
		ID: c.ID, FirstName: s.escape(c.FirstName), LastName: s.escape(c.LastName), Company: s.escape(c.Company),
		Email: s.escape(c.Email), Created: c.Created, Status: c.Status,
	}
}

type clientList struct {
	textPaging
	Clients list[clientRow] `json:"clients,omitzero"`
}

func (s *Simulator) getClients(r request) (clientList, error) {
	clients := where(s.clients.all, func(c *client) bool {
		return r.matches("status", c.Status) && r.finds(c.Email, c.FirstName, c.LastName, c.Company, c.name())
	})
	slices.SortStableFunc(clients, func(a, b *client) int {
		switch r.text("orderby") {
		case "id", "datecreated":
			return cmp.Compare(a.ID, b.ID)
		case "firstname":
			return cmp.Compare(a.FirstName, b.FirstName)
		case "email":
			return cmp.Compare(a.Email, b.Email)
		default:
			return cmp.Compare(a.LastName, b.LastName)
		}
	})
	if strings.EqualFold(r.text("sorting"), "DESC") {
		slices.Reverse(clients)
	}
	clients, counts := page(r, clients)
	return clientList{textPaging(counts), wrap(s, "client", emptyArray, clients, s.clientRow)}, nil
}

type clientDetails struct {
	Client profile `json:"client"`
}

type profile struct {
	clientRow
	phone
	UserID       int              `json:"userid"`
	ClientID     int              `json:"client_id"`
	OwnerID      int              `json:"owner_user_id"`
	UUID         string           `json:"uuid"`
	FullName     string           `json:"fullname"`
	Address1     string           `json:"address1"`
	Address2     string           `json:"address2"`
	City         string           `json:"city"`
	State        string           `json:"state"`
	Postcode     string           `json:"postcode"`
	Country      string           `json:"country"`
	Credit       amount           `json:"credit"`
	Currency     int              `json:"currency"`
	CurrencyCode string           `json:"currency_code"`
	Gateway      string           `json:"defaultgateway"`
	Language     string           `json:"language"`
	Notes        string           `json:"notes"`
	Users        list[clientUser] `json:"users"`
	Fields       []clientField    `json:"customfields"`
}

type clientUser struct {
	ID      int    `json:"id"`
	Name    string `json:"name"`
	Email   string `json:"email"`
	IsOwner bool   `json:"is_owner"`
}

type clientField struct {
	ID    int    `json:"id"`
	Value string `json:"value"`
}

func (s *Simulator) getClientsDetails(r request) (clientDetails, error) {
	var c *client
	switch {
	case r.flag("clientid"):
		c = s.clients.byID[r.number("clientid")]
	case r.flag("email"):
		c = s.clientsByEmail[fold(r.text("email"))]
	default:
		return clientDetails{}, refusal("Either clientid Or email Is Required")
	}
	if c == nil {
		return clientDetails{}, errClient
	}
	return clientDetails{profile{
		clientRow: s.clientRow(c), phone: phoneOf(c),
		UserID: c.ID, ClientID: c.ID, OwnerID: c.OwnerID, UUID: c.UUID, FullName: s.escape(c.name()),
		Address1: s.escape(c.Address1), Address2: s.escape(c.Address2), City: s.escape(c.City),
		State: s.escape(c.State), Postcode: s.escape(c.Postcode), Country: s.escape(c.Country),
		Credit: c.Credit, Currency: c.currency().ID, CurrencyCode: c.currency().Code,
		Gateway: c.Gateway, Language: c.Language, Notes: s.escape(c.Notes),
		Users: wrap(s, "user", emptyWrapped, s.users.only(c.OwnerID), func(u *user) clientUser {
			return clientUser{ID: u.ID, Name: s.escape(u.FirstName + " " + u.LastName), Email: s.escape(u.Email), IsOwner: true}
		}),
		Fields: []clientField{{ID: customerNumberField, Value: s.escape(c.Fields[customerNumberField])}},
	}}, nil
}

type phone struct {
	Number      string `json:"phonenumber"`
	CallingCode int    `json:"phonecc"`
	Formatted   string `json:"phonenumberformatted"`
	Telephone   string `json:"telephoneNumber"`
}

// phoneOf splits a number as WHMCS does: one stored with a calling code comes back without it,
// and without a leading zero.
func phoneOf(c *client) phone {
	country := cmp.Or(c.Country, "JP")
	parsed, err := phonenumbers.Parse(c.Phone, country)
	if err != nil {
		return phone{Number: c.Phone, CallingCode: phonenumbers.GetCountryCodeForRegion(country)}
	}
	national := phonenumbers.GetNationalSignificantNumber(parsed)
	formatted := fmt.Sprintf("+%d.%s", parsed.GetCountryCode(), national)
	if !strings.HasPrefix(c.Phone, "+") {
		national = phonenumbers.NormalizeDigitsOnly(c.Phone)
	}
	return phone{Number: national, CallingCode: int(parsed.GetCountryCode()), Formatted: formatted, Telephone: formatted}
}
