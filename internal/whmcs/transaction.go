package whmcs

import (
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/money"
)

// TransactionKind says whether money stands behind a row of an invoice's transactions.
type TransactionKind int

// The kinds of transaction.
const (
	// UnknownTransaction may or may not be money.
	UnknownTransaction TransactionKind = iota
	// Payment is money that moved at a gateway, in or out.
	Payment
	// FromBalance is the client's credit balance being spent on the invoice, or taken off it again.
	FromBalance
	// Adjustment is a credit or debit note. WHMCS 9 books one for a cancelled invoice, and no money moves.
	Adjustment
)

// transactionKinds are by the type that WHMCS 9 gives. WHMCS 8 gives none.
var transactionKinds = map[text]TransactionKind{
	"gateway_funds_in":                  Payment,
	"gateway_funds_out":                 Payment,
	"invoice_credit_applied":            FromBalance,
	"invoice_credit_removed":            FromBalance,
	"invoice_billing_adjustment_credit": Adjustment,
	"invoice_billing_adjustment_debit":  Adjustment,
}

// Transaction is a row that changes an invoice's balance.
type Transaction struct {
	ID      int
	Date    calendar.Date
	Gateway string
	Kind    TransactionKind
	In      money.Yen
	Out     money.Yen
}

// Received is what the customer has surely paid on an invoice from Client.Invoice, whatever its status.
func (i Invoice) Received() money.Yen {
	// Spent credit can show both in the invoice's head and as rows.
	return i.sumOf(Payment) + max(i.Credit, i.sumOf(FromBalance))
}

// Doubtful is what the customer may have paid beyond Received: the rows of an unknown kind, or
// the whole of an invoice that staff marked Paid with no row to show for it.
func (i Invoice) Doubtful() money.Yen {
	if i.Status == InvoicePaid && len(i.Transactions) == 0 {
		return i.Total
	}
	return i.sumOf(UnknownTransaction)
}

func (i Invoice) sumOf(kind TransactionKind) money.Yen {
	var sum money.Yen
	for _, transaction := range i.Transactions {
		if transaction.Kind == kind {
			sum += transaction.In - transaction.Out
		}
	}
	return sum
}

type transactionRow struct {
	ID      number `json:"id"`
	Date    day    `json:"date"`
	Gateway *text  `json:"gateway"`
	Type    text   `json:"type"`
	NoteID  number `json:"billingnoteid"`
	In      amount `json:"amountin"`
	Out     amount `json:"amountout"`
}

func (r transactionRow) whole() bool { return r.ID > 0 }

func (r transactionRow) kind() TransactionKind {
	switch {
	case r.Type != "":
		return transactionKinds[r.Type]
	case r.NoteID > 0:
		return Adjustment
	case r.Gateway != nil && *r.Gateway == "":
		// Money always comes through a gateway, so this may be a note that lacks its type.
		return UnknownTransaction
	}
	return Payment
}

func (r transactionRow) transaction() Transaction {
	transaction := Transaction{ID: int(r.ID), Date: calendar.Date(r.Date), Kind: r.kind(), In: money.Yen(r.In), Out: money.Yen(r.Out)}
	if r.Gateway != nil {
		transaction.Gateway = string(*r.Gateway)
	}
	return transaction
}
