package whmcs

import (
	"cmp"
	"context"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/money"
)

// InvoiceStatus is where an invoice stands.
type InvoiceStatus string

// The invoice statuses. WHMCS does not show a Draft to the customer.
const (
	InvoiceDraft          InvoiceStatus = "Draft"
	InvoiceUnpaid         InvoiceStatus = "Unpaid"
	InvoicePaymentPending InvoiceStatus = "Payment Pending"
	InvoicePaid           InvoiceStatus = "Paid"
	InvoiceCancelled      InvoiceStatus = "Cancelled"
	InvoiceRefunded       InvoiceStatus = "Refunded"
	InvoiceCollections    InvoiceStatus = "Collections"
)

// Invoice is a bill. Balance, Items and Transactions are filled by Client.Invoice only, and
// Currency by Client.Invoices only: WHMCS leaves each out of the other's reply.
type Invoice struct {
	ID       int
	ClientID int
	// Number is what the customer sees: the id, unless the installation numbers invoices itself.
	Number   string
	Status   InvoiceStatus
	Date     calendar.Date
	DueDate  calendar.Date
	PaidDate calendar.Date
	Currency CurrencyCode
	// Total is what is left to pay once Credit is taken off.
	Total money.Yen
	// Credit is the part paid from the client's credit balance.
	Credit       money.Yen
	Balance      money.Yen
	Notes        string
	Items        []InvoiceItem
	Transactions []Transaction
}

// Cost is what the invoice costs the customer, tax included, however it is paid.
func (i Invoice) Cost() money.Yen { return i.Total + i.Credit }

// AddsTax reports whether an invoice from Client.Invoice costs more than its lines add up to.
func (i Invoice) AddsTax() bool {
	var lines money.Yen
	for _, item := range i.Items {
		// Each amount was rounded to a whole yen, so allow one for each.
		lines += item.Amount + 1
	}
	return i.Cost() > lines
}

// InvoiceItem is one line of an invoice.
type InvoiceItem struct {
	ID          int
	Description string
	Amount      money.Yen
	// ServiceID is 0 unless the line bills a service.
	ServiceID int
}

// NewInvoice is an invoice of one line, due on its date.
type NewInvoice struct {
	ClientID    int       `json:"clientId,omitzero"`
	Gateway     string    `json:"gateway,omitzero"`
	Description string    `json:"description,omitzero"`
	Amount      money.Yen `json:"amount,omitzero"`
	// Notes is printed on the invoice.
	Notes string        `json:"notes,omitzero"`
	Date  calendar.Date `json:"date,omitzero"`
}

// invoiceRow reads both GetInvoices and GetInvoice, which name the id differently.
type invoiceRow struct {
	ListID       number               `json:"id"`
	DetailID     number               `json:"invoiceid"`
	ClientID     number               `json:"userid"`
	Number       text                 `json:"invoicenum"`
	Status       text                 `json:"status"`
	Date         day                  `json:"date"`
	DueDate      day                  `json:"duedate"`
	PaidDate     day                  `json:"datepaid"`
	Currency     text                 `json:"currencycode"`
	Total        amount               `json:"total"`
	Credit       amount               `json:"credit"`
	Balance      amount               `json:"balance"`
	Notes        text                 `json:"notes"`
	Items        list[itemRow]        `json:"items"`
	Transactions list[transactionRow] `json:"transactions"`
}

func (r invoiceRow) whole() bool {
	id, clientID := r.ids()
	return id > 0 && clientID > 0 && r.Status != ""
}

func (r invoiceRow) ids() (id, clientID int) {
	return int(cmp.Or(r.DetailID, r.ListID)), int(r.ClientID)
}

func (r invoiceRow) invoice() Invoice {
	id, clientID := r.ids()
	return Invoice{
		ID:           id,
		ClientID:     clientID,
		Number:       cmp.Or(string(r.Number), strconv.Itoa(id)),
		Status:       InvoiceStatus(r.Status),
		Date:         calendar.Date(r.Date),
		DueDate:      calendar.Date(r.DueDate),
		PaidDate:     calendar.Date(r.PaidDate),
		Currency:     CurrencyCode(r.Currency),
		Total:        money.Yen(r.Total),
		Credit:       money.Yen(r.Credit),
		Balance:      money.Yen(r.Balance),
		Notes:        string(r.Notes),
		Items:        convert(r.Items, itemRow.item),
		Transactions: convert(r.Transactions, transactionRow.transaction),
	}
}

type itemRow struct {
	ID          number `json:"id"`
	Type        text   `json:"type"`
	RelatedID   number `json:"relid"`
	Description text   `json:"description"`
	Amount      amount `json:"amount"`
}

func (r itemRow) whole() bool { return r.ID > 0 }

func (r itemRow) item() InvoiceItem {
	item := InvoiceItem{ID: int(r.ID), Description: string(r.Description), Amount: money.Yen(r.Amount)}
	// WHMCS calls any product's line "Hosting". On other lines the id is a domain's or an add-on's.
	if r.Type.is("Hosting") {
		item.ServiceID = int(r.RelatedID)
	}
	return item
}

// Invoices lists all of a client's invoices, drafts too, newest first.
func (c *Client) Invoices(ctx context.Context, clientID int) ([]Invoice, error) {
	form := byID("userid", clientID)
	form.Set("orderby", "id")
	form.Set("order", "desc")
	rows, err := readOwned[invoiceRow](ctx, c, "GetInvoices", form, clientID)
	return convert(rows, invoiceRow.invoice), err
}

// Invoice returns any client's invoice in full, or ErrNotFound. Check ClientID before showing it.
func (c *Client) Invoice(ctx context.Context, id int) (Invoice, error) {
	row, err := call[invoiceRow](ctx, c, "GetInvoice", byID("invoiceid", id))
	if err != nil {
		return Invoice{}, err
	}
	return row.invoice(), nil
}

type invoiceCreated struct {
	InvoiceID number `json:"invoiceid"`
}

func (a invoiceCreated) whole() bool { return a.InvoiceID > 0 }

// CreateInvoice raises an unpaid invoice, sends no mail and spends no credit.
// A repeat makes a second invoice: put a marker in the notes, and look for it in Invoices.
func (c *Client) CreateInvoice(ctx context.Context, invoice NewInvoice) (int, error) {
	form := byID("userid", invoice.ClientID)
	form.Set("status", string(InvoiceUnpaid))
	form.Set("sendinvoice", flag(false))
	form.Set("autoapplycredit", flag(false))
	form.Set("itemdescription1", invoice.Description)
	form.Set("itemamount1", numeral(invoice.Amount))
	form.Set("itemtaxed1", flag(true))
	setIfAny(form, "paymentmethod", invoice.Gateway)
	setIfAny(form, "notes", invoice.Notes)
	setIfAny(form, "date", string(invoice.Date))
	setIfAny(form, "duedate", string(invoice.Date))
	created, err := call[invoiceCreated](ctx, c, "CreateInvoice", form)
	return int(created.InvoiceID), err
}

// CancelInvoice marks an invoice cancelled, even a paid one, and refunds nothing:
// read it afterwards and look at Received. It is safe to repeat.
func (c *Client) CancelInvoice(ctx context.Context, id int) error {
	form := byID("invoiceid", id)
	form.Set("status", string(InvoiceCancelled))
	_, err := call[acknowledgement](ctx, c, "UpdateInvoice", form)
	return err
}
