package whmcssim

import (
	_ "embed"
	"fmt"
	"html/template"
	"net/http"
	"slices"
)

const (
	payMethodsRoute = "/account/paymentmethods"
	payMethodsPath  = "index.php?rp=" + payMethodsRoute
)

//go:embed pages.html
var pagesHTML string

var pages = template.Must(template.New("pages").Parse(pagesHTML))

// view is what a page shows. Each page reads the part that is its own.
type view struct {
	Title, Message, PortalURL string
	Client                    *client
	Cards                     []*card
	Bills                     []bill
	Bill                      bill
	Declined                  bool
}

// bill is an invoice as its customer sees it.
type bill struct {
	*invoice
	Total, Received, Balance amount
}

func (s *Simulator) bill(inv *invoice) bill {
	balance := s.balance(inv)
	return bill{invoice: inv, Total: inv.subtotal(), Received: inv.subtotal() - balance, Balance: balance}
}

func (s *Simulator) routePages(mux *http.ServeMux) {
	mux.HandleFunc("GET /oauth/singlesignon.php", s.signOn)
	for pattern, serve := range map[string]clientPage{
		"GET /{$}":              s.showInvoices,
		"GET /" + homePath:      s.showInvoices,
		"GET /index.php":        s.showCards,
		"POST /index.php":       s.changeCards,
		"GET /viewinvoice.php":  s.ownInvoice(s.showInvoice),
		"POST /viewinvoice.php": s.ownInvoice(s.payByCard),
		"GET /dl.php":           s.ownInvoice(s.downloadInvoice),
	} {
		mux.Handle(pattern, http.NewCrossOriginProtection().Handler(s.forClient(serve)))
	}
}

type clientPage func(http.ResponseWriter, *http.Request, *client)

func (s *Simulator) forClient(serve clientPage) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := r.ParseForm(); err != nil {
			s.notice(w, http.StatusBadRequest, "Bad request", "The form could not be read.")
			return
		}
		err := s.transact(func() error {
			if c := s.signedIn(r); c != nil {
				serve(w, r, c)
			} else {
				s.notice(w, http.StatusForbidden, "You are not signed in", "These pages open from a link in the portal.")
			}
			return nil
		})
		if err != nil {
			panic(http.ErrAbortHandler) // The page must not confirm what was not stored.
		}
	}
}

func (s *Simulator) ownInvoice(serve func(http.ResponseWriter, *http.Request, *client, *invoice)) clientPage {
	return func(w http.ResponseWriter, r *http.Request, c *client) {
		inv := s.invoices.byID[toInt(r.Form.Get("id"))]
		if inv == nil || inv.ClientID != c.ID || inv.Status == draft {
			s.notFound(w)
			return
		}
		serve(w, r, c, inv)
	}
}

func (s *Simulator) showCards(w http.ResponseWriter, r *http.Request, c *client) {
	if r.Form.Get("rp") != payMethodsRoute {
		s.notFound(w)
		return
	}
	s.render(w, http.StatusOK, "cards", view{Title: "Payment methods", Client: c, Cards: s.cards.of(c.ID)})
}

func (s *Simulator) changeCards(w http.ResponseWriter, r *http.Request, c *client) {
	if state := CardState(r.Form.Get("add")); state == CardValid || state == CardDeclining {
		s.addCard(c.ID, state)
	}
	if id := toInt(r.Form.Get("remove")); s.cards.owner(id) == c.ID {
		s.cards.delete(s.cards.byID[id])
	}
	redirect(w, payMethodsPath)
}

func (s *Simulator) showInvoices(w http.ResponseWriter, _ *http.Request, c *client) {
	bills := rowsOf(where(s.invoices.of(c.ID), func(inv *invoice) bool { return inv.Status != draft }), s.bill)
	slices.Reverse(bills)
	s.render(w, http.StatusOK, "invoices", view{Title: "Invoices", Client: c, Bills: bills})
}

func (s *Simulator) showInvoice(w http.ResponseWriter, r *http.Request, c *client, inv *invoice) {
	s.render(w, http.StatusOK, "invoice", view{
		Title: fmt.Sprintf("Invoice #%d", inv.ID), Client: c, Cards: s.cards.of(c.ID),
		Bill: s.bill(inv), Declined: r.Form.Has("paymentfailed"),
	})
}

func (s *Simulator) payByCard(w http.ResponseWriter, _ *http.Request, _ *client, inv *invoice) {
	location := fmt.Sprintf("viewinvoice.php?id=%d", inv.ID)
	if inv.Status == unpaid && s.capture(inv) != nil {
		location += "&paymentfailed=true"
	}
	redirect(w, location)
}

func (s *Simulator) notFound(w http.ResponseWriter) {
	s.notice(w, http.StatusNotFound, "Not found", "There is no such page in your account.")
}

func (s *Simulator) notice(w http.ResponseWriter, status int, title, message string) {
	s.render(w, status, "notice", view{Title: title, Message: message})
}

func (s *Simulator) render(w http.ResponseWriter, status int, name string, v view) {
	v.PortalURL = s.cfg.PortalURL
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	if err := pages.ExecuteTemplate(w, name, v); err != nil {
		panic(http.ErrAbortHandler)
	}
}
