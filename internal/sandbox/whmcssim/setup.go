package whmcssim

import (
	"errors"
	"fmt"
	"slices"
)

// Setup is how a lived-in installation differs from a blank one. The zero value is a blank one.
type Setup struct {
	// TaxPercent is added on top of each invoice, as with the tax type Exclusive.
	TaxPercent int64 `json:"taxPercent,omitempty"`
	// ProrataDays are billed on top of the first month of each monthly service.
	ProrataDays int64 `json:"prorataDays,omitempty"`
	// OptionPrices are what the choices of configurable options add each cycle, in yen by choice id.
	OptionPrices map[int]int64 `json:"optionPrices,omitempty"`
	// DefaultCurrency is given to a new client who names none: JPY, unless it is USD.
	DefaultCurrency string `json:"defaultCurrency,omitempty"`
	// RequiredClientField names a custom field that AddClient insists on, even with skipvalidation.
	RequiredClientField string `json:"requiredClientField,omitempty"`
	// CreditNotes books a credit note for what is unpaid on an invoice when it is cancelled.
	CreditNotes bool `json:"creditNotes,omitempty"`
	// Version9 books credit notes too, and keeps UpdateInvoice from changing an issued invoice.
	Version9 bool `json:"version9,omitempty"`
}

// SetUp replaces the installation's Setup until it is closed.
func (s *Simulator) SetUp(setup Setup) error {
	if setup.TaxPercent < 0 || setup.ProrataDays < 0 {
		return errors.New("taxPercent and prorataDays must not be negative")
	}
	if err := checkCurrency(setup.DefaultCurrency); err != nil {
		return err
	}
	return s.transact(func() error {
		s.setup = setup
		return nil
	})
}

// Terms are what staff have arranged for one client.
type Terms struct {
	// Currency is JPY, unless it is USD.
	Currency string `json:"currency,omitempty"`
	// GroupDiscountPercent comes off the invoice of each order.
	GroupDiscountPercent int64 `json:"groupDiscountPercent,omitempty"`
}

// SetTerms replaces a client's terms.
func (s *Simulator) SetTerms(clientID int, terms Terms) error {
	if terms.GroupDiscountPercent < 0 || terms.GroupDiscountPercent > 100 {
		return errors.New("groupDiscountPercent must be from 0 to 100")
	}
	if err := checkCurrency(terms.Currency); err != nil {
		return err
	}
	return s.transact(func() error {
		c := s.clients.byID[clientID]
		if c == nil {
			return fmt.Errorf("client %d: %w", clientID, ErrNotFound)
		}
		s.clients.save(c).Terms = terms
		return nil
	})
}

func checkCurrency(code string) error {
	if !slices.Contains([]string{"", jpy.Code, usd.Code}, code) {
		return fmt.Errorf("a currency is %s or %s, not %q", jpy.Code, usd.Code, code)
	}
	return nil
}
