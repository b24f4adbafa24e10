package whmcssim

import (
	"regexp"
	"slices"

	"github.com/google/uuid"
	"golang.org/x/text/language"
)

// customerNumberField is the installation's one custom client field.
const customerNumberField = 198

const errRequiredField refusal = "You did not provide required custom field value for "

var (
	phoneCharacters = regexp.MustCompile(`^[0-9 .()+-]+$`)
	countryCode     = regexp.MustCompile(`^[A-Z]{2}$`)
)

type addedClient struct {
	ClientID int `json:"clientid"`
	OwnerID  int `json:"owner_id"`
}

func (s *Simulator) addClient(r request) (addedClient, error) {
	if !r.flag("skipvalidation") {
		if err := checkClientDetails(r); err != nil {
			return addedClient{}, err
		}
	}
	if s.setup.RequiredClientField != "" {
		return addedClient{}, errRequiredField + refusal(s.setup.RequiredClientField)
	}
	email, owner := r.text("email"), s.users.byID[r.number("owner_user_id")]
	switch {
	case r.flag("owner_user_id") && owner == nil:
		return addedClient{}, refusal("Invalid Owner User ID")
	case email == "":
		return addedClient{}, refusal("You did not enter your email address")
	case !validEmail(email):
		return addedClient{}, refusal("The email address you entered was not valid")
	case owner == nil && s.usersByEmail[fold(email)] != nil:
		return addedClient{}, errUserExists
	case s.clientsByEmail[fold(email)] != nil:
		return addedClient{}, refusal("The email address entered is not available for use.")
	case owner == nil && r.text("password2") == "":
		return addedClient{}, refusal("You did not enter a password")
	case owner == nil:
		owner = s.createUser(r)
	}

	c := &client{OwnerID: owner.ID, UUID: uuid.NewString(), Status: active, Created: s.today(), Fields: map[int]string{}}
	c.Terms.Currency = s.setup.DefaultCurrency
	s.saveClient(c, r)
	owner.Clients = append(owner.Clients, c.ID)
	s.users.save(owner)
	return addedClient{ClientID: c.ID, OwnerID: owner.ID}, nil
}

func checkClientDetails(r request) error {
	for _, required := range []struct{ parameter, label string }{
		{"firstname", "first name"}, {"lastname", "last name"}, {"email", "email address"},
		{"address1", " address line 1"}, // The extra space is WHMCS's own.
		{"city", "city"}, {"state", "state"}, {"postcode", "postcode"}, {"phonenumber", "phone number"},
	} {
		if r.text(required.parameter) == "" {
			return refusal("You did not enter your " + required.label)
		}
	}
	if !phoneCharacters.MatchString(r.text("phonenumber")) {
		return refusal("Invalid telephone phone number")
	}
	region, err := language.ParseRegion(r.text("country"))
	if err != nil || !region.IsCountry() || !countryCode.MatchString(r.text("country")) {
		return refusal("Valid country required")
	}
	if unserialize(r.text("customfields"))[customerNumberField] == "" {
		return errRequiredField + "Customer Number"
	}
	return nil
}

// saveClient writes the parameters that AddClient and UpdateClient share.
func (s *Simulator) saveClient(c *client, r request) {
	delete(s.clientsByEmail, fold(c.Email))
	for parameter, field := range map[string]*string{
		"firstname": &c.FirstName, "lastname": &c.LastName, "companyname": &c.Company, "email": &c.Email,
		"address1": &c.Address1, "address2": &c.Address2, "city": &c.City, "state": &c.State,
		"postcode": &c.Postcode, "country": &c.Country, "phonenumber": &c.Phone,
		"language": &c.Language, "notes": &c.Notes,
	} {
		r.set(parameter, field)
	}
	for _, known := range currencies {
		if known.ID == r.number("currency") {
			c.Terms.Currency = known.Code
		}
	}
	if number, sent := unserialize(r.text("customfields"))[customerNumberField]; sent {
		c.Fields[customerNumberField] = number
	}
	s.clientsByEmail[fold(c.Email)] = s.clients.save(c)
}

type clientID struct {
	ID int `json:"clientid,string"`
}

// updateClient leaves the owner's login as it was, even when the e-mail address changes.
func (s *Simulator) updateClient(r request) (clientID, error) {
	c := s.clients.byID[r.number("clientid")]
	if r.flag("clientemail") {
		c = s.clientsByEmail[fold(r.text("clientemail"))]
	}
	if c == nil {
		return clientID{}, errClientID
	}
	if r.has("email") && !validEmail(r.text("email")) {
		return clientID{}, errEmailEntered
	}
	if other := s.clientsByEmail[fold(r.text("email"))]; other != nil && other != c {
		return clientID{}, refusal("Duplicate Email Address")
	}
	r.set("status", &c.Status)
	r.set("paymentmethod", &c.Gateway)
	s.saveClient(c, r)
	return clientID{c.ID}, nil
}

// deleteClient keeps the owner's login, and so the address stays taken, unless told otherwise.
func (s *Simulator) deleteClient(r request) (clientID, error) {
	c := s.clients.byID[r.number("clientid")]
	if c == nil {
		return clientID{}, errClientID
	}
	s.cards.delete(s.cards.of(c.ID)...)
	s.orders.delete(s.orders.of(c.ID)...)
	s.services.delete(s.services.of(c.ID)...)
	s.invoices.delete(s.invoices.of(c.ID)...)
	s.credits.delete(s.credits.of(c.ID)...)
	s.clients.delete(c)
	delete(s.clientsByEmail, fold(c.Email))

	owner := s.users.save(s.users.byID[c.OwnerID])
	owner.Clients = slices.DeleteFunc(owner.Clients, func(id int) bool { return id == c.ID })
	if r.flag("deleteusers") && len(owner.Clients) == 0 {
		s.users.delete(owner)
		delete(s.usersByEmail, fold(owner.Email))
	}
	return clientID{c.ID}, nil
}
