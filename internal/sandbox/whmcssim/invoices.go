package whmcssim

import (
	"cmp"
	"slices"
	"strings"
)

// invoiceHead is what GetInvoices and GetInvoice spell alike.
type invoiceHead struct {
	ClientID int    `json:"userid"`
	Number   string `json:"invoicenum"`
	Date     string `json:"date"`
	DueDate  string `json:"duedate"`
	Paid     string `json:"datepaid"`
	Subtotal amount `json:"subtotal"`
	Credit   amount `json:"credit"`
	Tax      amount `json:"tax"`
	Tax2     amount `json:"tax2"`
	Total    amount `json:"total"`
	TaxRate  amount `json:"taxrate"`
	Status   string `json:"status"`
	Gateway  string `json:"paymentmethod"`
	Notes    string `json:"notes"`
}

// invoiceHead leaves the number empty, as an installation without sequential numbering does.
func (s *Simulator) invoiceHead(inv *invoice) invoiceHead {
	return invoiceHead{
		ClientID: inv.ClientID, Date: inv.Date, DueDate: inv.DueDate, Paid: cmp.Or(inv.Paid, zeroTime),
		Subtotal: inv.subtotal(), Credit: inv.Credit, Tax: inv.tax(), TaxRate: amount(inv.TaxPercent) * yen, Total: inv.total(),
		Status: inv.Status, Gateway: inv.Gateway, Notes: s.escape(inv.Notes),
	}
}

type invoiceList struct {
	paging
	Invoices list[invoiceRow] `json:"invoices,omitzero"`
}

type invoiceRow struct {
	ID int `json:"id"`
	invoiceHead
	CaptureAttempted string `json:"last_capture_attempt"`
	Currency         string `json:"currencycode"`
}

func (s *Simulator) getInvoices(r request) (invoiceList, error) {
	today := s.today()
	invoices := where(s.invoices.of(r.number("userid")), func(inv *invoice) bool {
		return r.matches("status", inv.Status) || r.matches("status", "Overdue") && inv.Status == unpaid && inv.DueDate < today
	})
	slices.SortStableFunc(invoices, func(a, b *invoice) int {
		switch r.text("orderby") {
		case "date":
			return cmp.Compare(a.Date, b.Date)
		case "duedate":
			return cmp.Compare(a.DueDate, b.DueDate)
		case "total":
			return cmp.Compare(a.total(), b.total())
		case "status":
			return cmp.Compare(a.Status, b.Status)
		default:
			return cmp.Compare(a.ID, b.ID)
		}
	})
	if strings.EqualFold(r.text("order"), "desc") {
		slices.Reverse(invoices)
	}
	invoices, counts := page(r, invoices)
	return invoiceList{counts, wrap(s, "invoice", emptyArray, invoices, func(inv *invoice) invoiceRow {
		return invoiceRow{
			ID: inv.ID, invoiceHead: s.invoiceHead(inv), CaptureAttempted: cmp.Or(inv.CaptureAttempted, zeroTime),
			Currency: s.clients.byID[inv.ClientID].currency().Code,
		}
	})}, nil
}

type invoiceDetails struct {
	ID int `json:"invoiceid"`
	invoiceHead
	CaptureAttempted string               `json:"lastcaptureattempt"`
	Balance          amount               `json:"balance"`
	CardGateway      bool                 `json:"ccgateway"`
	Items            list[invoiceItem]    `json:"items,omitzero"`
	Transactions     list[transactionRow] `json:"transactions,omitzero"`
}

// getInvoice takes no client id, so it shows anyone's invoice.
func (s *Simulator) getInvoice(r request) (invoiceDetails, error) {
	inv := s.invoices.byID[r.number("invoiceid")]
	if inv == nil {
		return invoiceDetails{}, errInvoiceID
	}
	return invoiceDetails{
		ID: inv.ID, invoiceHead: s.invoiceHead(inv), CaptureAttempted: cmp.Or(inv.CaptureAttempted, zeroTime),
		Balance: s.balance(inv), CardGateway: inv.Gateway == Gateway,
		Items: wrap(s, "item", emptyWrapped, inv.Items, func(item invoiceItem) invoiceItem {
			item.Description = s.escape(item.Description)
			return item
		}),
		Transactions: wrap(s, "transaction", emptyText, s.transactionsOf(inv), s.transactionRow),
	}, nil
}
