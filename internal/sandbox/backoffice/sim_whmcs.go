package backoffice

import (
	"net/http"

	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// routeBilling adds the routes that make WHMCS bill as a lived-in installation does.
func (o *Office) routeBilling(mux *http.ServeMux) {
	mux.Handle("PUT /sim/whmcs", changing(o.setUpWHMCS))
	mux.Handle("PUT /sim/clients/{id}", changing(o.setTerms))
	mux.Handle("POST /sim/invoices/{id}/cancel", changing(o.cancelInvoice))
	mux.Handle("POST /sim/invoices/{id}/entries", changing(o.bookEntry))
}

func (o *Office) setUpWHMCS(r *http.Request) error {
	var setup whmcssim.Setup
	if err := readJSON(r, &setup); err != nil {
		return err
	}
	return o.WHMCS.SetUp(setup)
}

func (o *Office) setTerms(r *http.Request) error {
	var terms whmcssim.Terms
	if err := readJSON(r, &terms); err != nil {
		return err
	}
	return o.WHMCS.SetTerms(pathID(r), terms)
}

func (o *Office) cancelInvoice(r *http.Request) error { return o.WHMCS.CancelInvoice(pathID(r)) }

func (o *Office) bookEntry(r *http.Request) error {
	var body struct {
		Type   string
		Amount int64
	}
	if err := readJSON(r, &body); err != nil {
		return err
	}
	return o.WHMCS.BookEntry(pathID(r), body.Type, body.Amount)
}
