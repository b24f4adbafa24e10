package whmcssim

import "fmt"

// The types of transaction that WHMCS 9 tells apart. WHMCS 8 gives no type.
const (
	gatewayFundsIn = "gateway_funds_in"
	creditNote     = "invoice_billing_adjustment_credit"
)

func (s *Simulator) booksCreditNotes() bool { return s.setup.CreditNotes || s.setup.Version9 }

func (s *Simulator) invoicesAreImmutable() bool { return s.cfg.ImmutableInvoices || s.setup.Version9 }

// cancelInvoice writes off what is unpaid with a credit note, where those are booked. The note is
// listed among the invoice's transactions as an amount in, although no money has moved.
func (s *Simulator) cancelInvoice(inv *invoice) {
	s.invoices.save(inv).Status = cancelled
	owed := s.balance(inv)
	if s.booksCreditNotes() && owed > 0 {
		s.bookEntry(inv, creditNote, owed)
	}
}

// bookEntry adds a transaction that no gateway had a part in.
func (s *Simulator) bookEntry(inv *invoice, kind string, in amount) {
	s.transactions.save(&transaction{row: row{ClientID: inv.ClientID}, InvoiceID: inv.ID, Date: s.now(), Type: kind, In: in})
}

// CancelInvoice cancels an invoice as staff do in the admin area, which they can in every version.
func (s *Simulator) CancelInvoice(id int) error {
	return s.changeInvoice(id, s.cancelInvoice)
}

// BookEntry adds an amount in, of any type, to an invoice's transactions. No money moves.
func (s *Simulator) BookEntry(invoiceID int, kind string, in int64) error {
	return s.changeInvoice(invoiceID, func(inv *invoice) { s.bookEntry(inv, kind, amount(in)*yen) })
}

func (s *Simulator) changeInvoice(id int, change func(*invoice)) error {
	return s.transact(func() error {
		inv := s.invoices.byID[id]
		if inv == nil {
			return fmt.Errorf("invoice %d: %w", id, ErrNotFound)
		}
		change(inv)
		return nil
	})
}
