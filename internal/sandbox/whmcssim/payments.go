package whmcssim

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"slices"
	"time"
)

const errReferenceTaken refusal = "Transaction ID must be Unique"

// PayInvoice pays an open invoice in full, as its customer may at any moment.
func (s *Simulator) PayInvoice(id int) error {
	return s.transact(func() error {
		inv := s.invoices.byID[id]
		if inv == nil {
			return fmt.Errorf("invoice %d: %w", id, ErrNotFound)
		}
		if inv.Status != unpaid && inv.Status != paymentPending {
			return fmt.Errorf("invoice %d is %s", id, inv.Status)
		}
		s.pay(inv)
		return nil
	})
}

func (s *Simulator) capturePayment(r request) (nothing, error) {
	inv := s.invoices.byID[r.number("invoiceid")]
	if inv == nil || inv.Status != unpaid {
		return nothing{}, refusal("Invoice Not Found or Not Unpaid")
	}
	return nothing{}, s.capture(inv)
}

// capture charges the client's newest card.
func (s *Simulator) capture(inv *invoice) error {
	s.invoices.save(inv).CaptureAttempted = s.now()
	cards := s.cards.of(inv.ClientID)
	switch {
	case len(cards) == 0 || !cards[len(cards)-1].pays(inv):
		return errPaymentFailed
	case s.cfg.CaptureSettlesLater:
		inv.Status = paymentPending
	default:
		s.pay(inv)
	}
	return nil
}

func (c *card) pays(inv *invoice) bool {
	return c.gateway() == inv.Gateway && !c.Declines && !c.Expired
}

func (s *Simulator) pay(inv *invoice) {
	s.transactions.save(&transaction{
		row: row{ClientID: inv.ClientID}, InvoiceID: inv.ID, Gateway: inv.Gateway, Date: s.now(),
		Description: "Invoice Payment", Reference: "txn_" + rand.Text(), In: s.balance(inv),
	})
	s.settle(inv)
}

// settle marks an open invoice paid once nothing is owed, which moves its services' due dates on.
func (s *Simulator) settle(inv *invoice) {
	if s.balance(inv) > 0 || inv.Status != unpaid && inv.Status != paymentPending {
		return
	}
	s.invoices.save(inv).Status, inv.Paid = paid, s.now()
	for _, item := range inv.Items {
		sv := s.services.byID[item.ServiceID]
		if sv == nil || item.Type != "Hosting" {
			continue
		}
		due, err := time.Parse(time.DateOnly, sv.NextDue)
		if i := slices.IndexFunc(cycles, func(c cycle) bool { return c.out == sv.Cycle }); err == nil && i >= 0 {
			s.services.save(sv).NextDue = due.AddDate(0, cycles[i].months, 0).Format(time.DateOnly)
		}
	}
}

func (s *Simulator) transactionsOf(inv *invoice) []*transaction {
	return where(s.transactions.of(inv.ClientID), func(t *transaction) bool { return t.InvoiceID == inv.ID })
}

func (s *Simulator) balance(inv *invoice) amount {
	owed := inv.total()
	for _, t := range s.transactionsOf(inv) {
		owed -= t.In - t.Out
	}
	return owed
}

// addTransaction only keeps the books: amountout moves no money at the gateway.
func (s *Simulator) addTransaction(r request) (nothing, error) {
	c, inv := s.clients.byID[r.number("userid")], s.invoices.byID[r.number("invoiceid")]
	sameReference := func(t *transaction) bool { return t.Reference == r.text("transid") }
	switch {
	case r.flag("userid") && c == nil:
		return nothing{}, errClientID
	case r.flag("invoiceid") && inv == nil:
		return nothing{}, errInvoiceID
	case c != nil && inv != nil && inv.ClientID != c.ID:
		return nothing{}, refusal("User ID does not own the given Invoice ID")
	case !r.flag("paymentmethod"):
		return nothing{}, refusal("Payment Method is required")
	case r.flag("credit") && (inv != nil || c == nil):
		return nothing{}, refusal("A credit transaction needs a User ID and cannot have an Invoice ID")
	case r.flag("transid") && !r.flag("allowduplicatetransid") && slices.ContainsFunc(s.transactions.all, sameReference):
		return nothing{}, errReferenceTaken
	}
	t := s.transactions.save(&transaction{
		row:       row{ClientID: cmp.Or(r.number("userid"), s.invoices.owner(r.number("invoiceid")))},
		InvoiceID: r.number("invoiceid"), Gateway: r.text("paymentmethod"), Date: s.now(),
		Description: r.text("description"), Reference: r.text("transid"),
		In: r.amount("amountin"), Out: r.amount("amountout"), Fees: r.amount("fees"),
	})
	if inv != nil {
		s.settle(inv)
	}
	if r.flag("credit") {
		s.bookCredit(c, &credit{Description: t.Description, Amount: t.In})
	}
	return nothing{}, nil
}

type transactionList struct {
	paging
	Transactions list[transactionRow] `json:"transactions,omitzero"`
}

type transactionRow struct {
	ID          int    `json:"id,string"`
	ClientID    int    `json:"userid,string"`
	Gateway     string `json:"gateway"`
	Date        string `json:"date"`
	Description string `json:"description"`
	In          amount `json:"amountin"`
	Fees        amount `json:"fees"`
	Out         amount `json:"amountout"`
	Reference   string `json:"transid"`
	InvoiceID   int    `json:"invoiceid,string"`
	Type        string `json:"type,omitempty"`
	NoteID      int    `json:"billingnoteid,omitempty"`
}

func (s *Simulator) transactionRow(t *transaction) transactionRow {
	listed := transactionRow{
		ID: t.ID, ClientID: t.ClientID, Gateway: t.Gateway, Date: t.Date, Description: s.escape(t.Description),
		In: t.In, Fees: t.Fees, Out: t.Out, Reference: s.escape(t.Reference), InvoiceID: t.InvoiceID, Type: t.Type,
	}
	if t.Type == creditNote {
		listed.NoteID = t.ID
	}
	if t.Type == "" && t.In > 0 && s.booksCreditNotes() {
		listed.Type = gatewayFundsIn
	}
	return listed
}

func (s *Simulator) getTransactions(r request) (transactionList, error) {
	owner := cmp.Or(r.number("clientid"), s.invoices.owner(r.number("invoiceid")))
	found := where(s.transactions.of(owner), func(t *transaction) bool {
		return r.matchesID("invoiceid", t.InvoiceID) && r.matches("transid", t.Reference)
	})
	return transactionList{paging{Total: len(found), Returned: len(found)}, wrap(s, "transaction", emptyText, found, s.transactionRow)}, nil
}
