package drive

import (
	"context"
	"net/http"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// SetUpWHMCS replaces the installation's tax, prorata, option prices, default currency and version.
func (s *Sim) SetUpWHMCS(ctx context.Context, setup whmcssim.Setup) error {
	return s.call(ctx, http.MethodPut, "/whmcs", setup, nil)
}

// SetTerms replaces a WHMCS client's currency and group discount.
func (s *Sim) SetTerms(ctx context.Context, clientID int, terms whmcssim.Terms) error {
	return s.call(ctx, http.MethodPut, "/clients/"+strconv.Itoa(clientID), terms, nil)
}

// SetCardAt gives a WHMCS client one valid card, kept by the named gateway.
func (s *Sim) SetCardAt(ctx context.Context, clientID int, gateway string) error {
	return s.call(ctx, http.MethodPut, "/cards/"+strconv.Itoa(clientID), Fields{"state": CardValid, "gateway": gateway}, nil)
}

// CancelInvoice cancels an invoice as staff do in WHMCS's admin area.
func (s *Sim) CancelInvoice(ctx context.Context, invoiceID int) error {
	return s.call(ctx, http.MethodPost, "/invoices/"+strconv.Itoa(invoiceID)+"/cancel", nil, nil)
}

// BookEntry adds an amount in, of any type, to an invoice's transactions.
func (s *Sim) BookEntry(ctx context.Context, invoiceID int, kind string, yen int) error {
	return s.call(ctx, http.MethodPost, "/invoices/"+strconv.Itoa(invoiceID)+"/entries", Fields{"type": kind, "amount": yen}, nil)
}
