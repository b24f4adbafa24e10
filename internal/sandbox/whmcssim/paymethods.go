package whmcssim

import (
	"fmt"
	"slices"
	"strings"
)

// CardState is what a client has on file.
type CardState string

// The card states.
const (
	CardValid     CardState = "valid"
	CardDeclining CardState = "declining"
	CardExpired   CardState = "expired"
	CardNone      CardState = "none"
)

// SetCard replaces a client's pay methods.
func (s *Simulator) SetCard(clientID int, state CardState) error {
	return s.SetCardAt(clientID, state, "")
}

// SetCardAt is SetCard for a card that another gateway keeps, which makes that gateway active.
func (s *Simulator) SetCardAt(clientID int, state CardState, gateway string) error {
	if !slices.Contains([]CardState{CardValid, CardDeclining, CardExpired, CardNone}, state) {
		return fmt.Errorf("a card is valid, declining, expired or none, not %q", state)
	}
	return s.transact(func() error {
		if s.clients.byID[clientID] == nil {
			return fmt.Errorf("client %d: %w", clientID, ErrNotFound)
		}
		s.cards.delete(s.cards.of(clientID)...)
		if state != CardNone {
			s.addCard(clientID, state).Gateway = gateway
		}
		return nil
	})
}

func (s *Simulator) addCard(clientID int, state CardState) *card {
	added := &card{row: row{ClientID: clientID}, LastFour: "4242", Added: s.now(), Expired: state == CardExpired}
	if state == CardDeclining {
		added.LastFour, added.Declines = "0341", true
	}
	return s.cards.save(added)
}

func (c *card) expiry() string {
	if c.Expired {
		return "01/20"
	}
	return "12/39"
}

type payMethodList struct {
	ClientID   int            `json:"clientid,string"`
	PayMethods []payMethodRow `json:"paymethods"`
}

// A card that will be declined looks like any other.
type payMethodRow struct {
	ID          int    `json:"id"`
	Type        string `json:"type"`
	Description string `json:"description"`
	Gateway     string `json:"gateway_name"`
	ContactType string `json:"contact_type"`
	ContactID   int    `json:"contact_id"`
	LastFour    string `json:"card_last_four"`
	Expiry      string `json:"expiry_date"`
	CardType    string `json:"card_type"`
	RemoteToken string `json:"remote_token"`
	Updated     string `json:"last_updated"`
}

func (s *Simulator) getPayMethods(r request) (payMethodList, error) {
	c := s.clients.byID[r.number("clientid")]
	switch {
	case !r.flag("clientid"):
		return payMethodList{}, refusal("Client ID Is Required")
	case c == nil:
		return payMethodList{}, errClient
	case !r.matches("type", "CreditCard") && !r.matches("type", "BankAccount"):
		return payMethodList{}, refusal("Invalid Pay Method Type. Should be 'BankAccount' or 'CreditCard'")
	}
	cards := where(s.cards.of(c.ID), func(c *card) bool { return r.matches("type", "CreditCard") && r.matchesID("paymethodid", c.ID) })
	return payMethodList{c.ID, rowsOf(cards, func(c *card) payMethodRow {
		return payMethodRow{
			ID: c.ID, Type: "RemoteCreditCard", Description: "Test card", Gateway: c.gateway(), ContactType: "Client", ContactID: c.ClientID,
			LastFour: c.LastFour, Expiry: c.expiry(), CardType: "Visa", RemoteToken: fmt.Sprintf("pm_test_%d", c.ID), Updated: c.Added,
		}
	})}, nil
}

type gateway struct {
	Module string `json:"module"`
	Name   string `json:"displayname"`
}

func (s *Simulator) gateways() []gateway {
	active := []gateway{{Gateway, "Credit Card"}, {"banktransfer", "Bank Transfer"}}
	for _, c := range s.cards.all {
		if keeper := (gateway{c.gateway(), "Credit Card"}); !slices.Contains(active, keeper) {
			active = append(active, keeper)
		}
	}
	return active
}

func (s *Simulator) checkGateway(module string) error {
	modules := rowsOf(s.gateways(), func(g gateway) string { return g.Module })
	if !slices.Contains(modules, module) {
		return refusal("Invalid Payment Method. Valid options include " + strings.Join(modules, ","))
	}
	return nil
}

type gatewayList struct {
	Total    int           `json:"totalresults"`
	Gateways list[gateway] `json:"paymentmethods"`
}

func (s *Simulator) getPaymentMethods(request) (gatewayList, error) {
	gateways := s.gateways()
	return gatewayList{len(gateways), list[gateway]{shape: s.cfg.Lists, name: "paymentmethod", rows: gateways}}, nil
}
