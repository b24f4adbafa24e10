package drive

import (
	"context"
	"net/http"
	"net/url"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/mailsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// Sim calls the back office's /sim routes, which do what the vendors' own APIs cannot.
type Sim struct {
	http *http.Client
	url  string
}

func (s *Sim) call(ctx context.Context, method, path string, body, result any) error {
	request, err := jsonRequest(ctx, method, s.url+"/sim"+path, body)
	if err != nil {
		return err
	}
	return send(s.http, request, result)
}

// What a client can have on file in WHMCS.
const (
	CardValid     = whmcssim.CardValid
	CardDeclining = whmcssim.CardDeclining
	CardExpired   = whmcssim.CardExpired
	CardNone      = whmcssim.CardNone
)

// SetCard replaces a WHMCS client's pay methods.
func (s *Sim) SetCard(ctx context.Context, clientID int, state whmcssim.CardState) error {
	return s.call(ctx, http.MethodPut, "/cards/"+strconv.Itoa(clientID), Fields{"state": state}, nil)
}

// SetPrice changes what a product costs in WHMCS, and not in Salesforce.
func (s *Sim) SetPrice(ctx context.Context, productID, yen int) error {
	return s.call(ctx, http.MethodPut, "/prices/"+strconv.Itoa(productID), Fields{"price": yen}, nil)
}

// PutPromotion adds a promo code to WHMCS, or replaces it.
func (s *Sim) PutPromotion(ctx context.Context, promotion whmcssim.Promotion) error {
	return s.call(ctx, http.MethodPut, "/promotions/"+url.PathEscape(promotion.Code), promotion, nil)
}

// PayInvoice pays an open invoice in full, as its customer may at any moment.
func (s *Sim) PayInvoice(ctx context.Context, invoiceID int) error {
	return s.call(ctx, http.MethodPost, "/invoices/"+strconv.Itoa(invoiceID)+"/pay", nil, nil)
}

// Merge merges two Salesforce Accounts, or two Contacts, and deletes the loser.
func (s *Sim) Merge(ctx context.Context, winnerID, loserID string) error {
	return s.call(ctx, http.MethodPost, "/merges", Fields{"winner": winnerID, "loser": loserID}, nil)
}

// AddFault switches a fault on.
func (s *Sim) AddFault(ctx context.Context, fault sim.Fault) error {
	return s.call(ctx, http.MethodPost, "/faults", fault, nil)
}

// ClearFaults switches off the faults whose Match holds match; all of them for "".
func (s *Sim) ClearFaults(ctx context.Context, match string) error {
	return s.call(ctx, http.MethodDelete, "/faults?match="+url.QueryEscape(match), nil, nil)
}

// Faults lists what is switched on.
func (s *Sim) Faults(ctx context.Context) (faults []sim.Fault, err error) {
	err = s.call(ctx, http.MethodGet, "/faults", nil, &faults)
	return faults, err
}

// Calls lists the vendor calls whose subject holds match, oldest first.
func (s *Sim) Calls(ctx context.Context, match string) (calls []sim.Call, err error) {
	err = s.call(ctx, http.MethodGet, "/calls?match="+url.QueryEscape(match), nil, &calls)
	return calls, err
}

// Mail lists the messages sent to an address, oldest first; all of them for "".
func (s *Sim) Mail(ctx context.Context, to string) (messages []mailsim.Message, err error) {
	err = s.call(ctx, http.MethodGet, "/mail?to="+url.QueryEscape(to), nil, &messages)
	return messages, err
}

// Lines lists Freebit's lines that have one of the EIDs or card numbers; all of them if none is given.
func (s *Sim) Lines(ctx context.Context, sims ...string) (lines []freebitsim.Line, err error) {
	err = s.call(ctx, http.MethodGet, "/lines?"+url.Values{"sim": sims}.Encode(), nil, &lines)
	return lines, err
}

// SetLineState makes a line active, suspended or obsolete, as the provider's staff can at Freebit.
func (s *Sim) SetLineState(ctx context.Context, phoneNumber, state string) error {
	return s.call(ctx, http.MethodPut, "/lines/"+url.PathEscape(phoneNumber), Fields{"state": state}, nil)
}
