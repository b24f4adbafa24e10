package whmcssim

import (
	"cmp"
	"fmt"
)

const errAmountFormat refusal = "Amount must be in decimal format: ### or ###.##"

type creditBalance struct {
	Balance amount `json:"newbalance"`
}

// addCredit knows nothing of earlier calls: sent twice, it credits twice.
func (s *Simulator) addCredit(r request) (creditBalance, error) {
	c := s.clients.byID[r.number("clientid")]
	sum, wellFormed := parseAmount(r.text("amount"))
	switch {
	case c == nil:
		return creditBalance{}, errClientID
	case !r.flag("amount"):
		return creditBalance{}, refusal("No Amount Provided")
	case !wellFormed || sum <= 0:
		return creditBalance{}, errAmountFormat
	case r.text("description") == "":
		return creditBalance{}, refusal("No Description Provided")
	case !r.matches("type", "add") && !r.matches("type", "remove"):
		return creditBalance{}, refusal("Type can only be add or remove")
	case !r.matches("type", "add") && sum > c.Credit:
		return creditBalance{}, refusal("Insufficient Credit Balance")
	case !r.matches("type", "add"):
		sum = -sum
	}
	entry := &credit{Description: r.text("description"), Amount: sum}
	r.setDate("date", &entry.Date)
	s.bookCredit(c, entry)
	return creditBalance{c.Credit}, nil
}

func (s *Simulator) bookCredit(c *client, entry *credit) {
	entry.ClientID, entry.Date = c.ID, cmp.Or(entry.Date, s.today())
	s.credits.save(entry)
	s.clients.save(c).Credit += entry.Amount
}

// applyCredit pays what it can of an invoice from its client's balance.
func (s *Simulator) applyCredit(inv *invoice) {
	c := s.clients.byID[inv.ClientID]
	if applied := min(c.Credit, s.balance(inv)); applied > 0 {
		s.invoices.save(inv).Credit += applied
		s.bookCredit(c, &credit{Description: fmt.Sprintf("Credit Applied to Invoice #%d", inv.ID), Amount: -applied, InvoiceID: inv.ID})
	}
}

type creditList struct {
	Total    int             `json:"totalresults"`
	ClientID int             `json:"clientid,string"`
	Credits  list[creditRow] `json:"credits,omitzero"`
}

type creditRow struct {
	ID          int    `json:"id,string"`
	Date        string `json:"date"`
	Description string `json:"description"`
	Amount      amount `json:"amount"`
	InvoiceID   int    `json:"relid,string"`
}

func (s *Simulator) getCredits(r request) (creditList, error) {
	c := s.clients.byID[r.number("clientid")]
	if c == nil {
		return creditList{}, errClientID
	}
	credits := s.credits.of(c.ID)
	return creditList{len(credits), c.ID, wrap(s, "credit", emptyWrapped, credits, func(entry *credit) creditRow {
		return creditRow{ID: entry.ID, Date: entry.Date, Description: s.escape(entry.Description), Amount: entry.Amount, InvoiceID: entry.InvoiceID}
	})}, nil
}
