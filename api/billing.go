package api

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

const paymentMethodsPage = "index.php?rp=/account/paymentmethods"

// invoicePages are WHMCS's pages by SSO destination. An invoice is paid on the page that shows it.
var invoicePages = map[string]string{
	"invoice":         "viewinvoice.php?id=%d",
	"invoicePay":      "viewinvoice.php?id=%d",
	"invoiceDownload": "dl.php?type=i&id=%d",
}

var unknownDestination = input.NotOneOf("paymentMethods", "invoice", "invoicePay", "invoiceDownload")

// invoiceOverdue is a filter only: such an invoice's status is Unpaid.
const invoiceOverdue whmcs.InvoiceStatus = "Overdue"

var readInvoiceStatus = input.OneOf(
	whmcs.InvoiceUnpaid, invoiceOverdue, whmcs.InvoicePaymentPending, whmcs.InvoicePaid,
	whmcs.InvoiceCancelled, whmcs.InvoiceRefunded, whmcs.InvoiceCollections,
)

func (s *server) createSSOLink(ctx context.Context, c *call) error {
	body, problems, err := decode[wire.SSOLinkRequest](c.Request())
	if err != nil {
		return err
	}
	body.Destination = cmp.Or(body.Destination, "paymentMethods")
	invoicePage, forInvoice := invoicePages[body.Destination]
	switch {
	case forInvoice && body.InvoiceID < 1:
		problems.Add("invoiceId", input.Required)
	case !forInvoice && body.Destination != "paymentMethods":
		problems.Add("destination", unknownDestination)
	}
	if err := problems.Err(); err != nil {
		return err
	}

	path := paymentMethodsPage
	if forInvoice {
		if _, err := s.ownInvoice(ctx, c, body.InvoiceID); err != nil {
			return err
		}
		path = fmt.Sprintf(invoicePage, body.InvoiceID)
	}
	link, err := s.WHMCS.SSOLink(ctx, c.user.WHMCSClientID, path)
	if err != nil {
		return err
	}
	if err := s.checkSession(ctx, c); err != nil {
		return err
	}
	return c.JSON(http.StatusOK, wire.SSOLink{URL: link})
}

func (s *server) getPaymentSummary(ctx context.Context, c *call) error {
	onFile, err := s.WHMCS.HasPayMethod(ctx, c.user.WHMCSClientID)
	if err != nil {
		return err
	}
	if onFile {
		// Paused orders look for a card by themselves too, so a failure here only delays them.
		if err := s.Starter.PaymentMethodSeen(ctx, c.user.ID); err != nil {
			s.Logger.WarnContext(ctx, "could not wake paused orders", "userId", c.user.ID, "error", err)
		}
	}
	return c.JSON(http.StatusOK, wire.PaymentSummary{HasPaymentMethod: onFile})
}

func (s *server) listInvoices(ctx context.Context, c *call) error {
	problems := input.Problems{}
	page := c.page(problems)
	filter := invoiceFilter{
		status: input.Optional(problems, "status", c.QueryParam("status"), readInvoiceStatus),
		from:   input.Optional(problems, "from", c.QueryParam("from"), input.Date),
		to:     input.Optional(problems, "to", c.QueryParam("to"), input.Date),
		today:  s.today(),
	}
	if err := problems.Err(); err != nil {
		return err
	}

	invoices, err := s.WHMCS.Invoices(ctx, c.user.WHMCSClientID)
	if err != nil {
		return err
	}
	invoices = slices.DeleteFunc(invoices, func(invoice whmcs.Invoice) bool { return !filter.keeps(invoice) })
	slices.SortFunc(invoices, func(a, b whmcs.Invoice) int { return cmp.Or(cmp.Compare(b.Date, a.Date), cmp.Compare(b.ID, a.ID)) })
	return c.JSON(http.StatusOK, wire.InvoiceList{
		Total:    len(invoices),
		Invoices: mapped(onPage(invoices, page), func(invoice whmcs.Invoice) wire.Invoice { return invoiceOf(invoice, filter.today) }),
	})
}

type invoiceFilter struct {
	status          whmcs.InvoiceStatus
	from, to, today calendar.Date
}

func (f invoiceFilter) keeps(invoice whmcs.Invoice) bool {
	endsInTime := f.to == "" || invoice.Date <= f.to
	return f.keepsStatusOf(invoice) && f.from <= invoice.Date && endsInTime
}

func (f invoiceFilter) keepsStatusOf(invoice whmcs.Invoice) bool {
	switch {
	case invoice.Status == whmcs.InvoiceDraft:
		return false
	case f.status == "", f.status == invoice.Status:
		return true
	}
	return f.status == invoiceOverdue && overdue(invoice, f.today)
}

func (s *server) getInvoice(ctx context.Context, c *call) error {
	id, err := c.whmcsID()
	if err != nil {
		return err
	}
	invoice, err := s.ownInvoice(ctx, c, id)
	if err != nil {
		return err
	}
	reply := invoiceOf(invoice, s.today())
	reply.Balance = new(wire.Yen(invoice.Balance))
	reply.Items = mapped(invoice.Items, func(item whmcs.InvoiceItem) wire.InvoiceItem {
		return wire.InvoiceItem{Description: item.Description, Amount: wire.Yen(item.Amount)}
	})
	return c.JSON(http.StatusOK, reply)
}

// ownInvoice checks the owner, which WHMCS does not: it gives any invoice by its id.
func (s *server) ownInvoice(ctx context.Context, c *call, id int) (whmcs.Invoice, error) {
	invoice, err := s.WHMCS.Invoice(ctx, id)
	if err != nil {
		return whmcs.Invoice{}, refuseIf(err, whmcs.ErrNotFound, errNotFound)
	}
	if invoice.ClientID != c.user.WHMCSClientID || invoice.Status == whmcs.InvoiceDraft {
		return whmcs.Invoice{}, errNotFound
	}
	return invoice, nil
}

func invoiceOf(invoice whmcs.Invoice, today calendar.Date) wire.Invoice {
	return wire.Invoice{
		ID: invoice.ID, Number: invoice.Number, Status: string(invoice.Status),
		Date: string(invoice.Date), DueDate: string(invoice.DueDate), PaidDate: string(invoice.PaidDate),
		Total: wire.Yen(invoice.Total), Credit: wire.Yen(invoice.Credit),
		Payable: invoice.Status == whmcs.InvoiceUnpaid, Overdue: overdue(invoice, today),
	}
}

func overdue(invoice whmcs.Invoice, today calendar.Date) bool {
	return invoice.Status == whmcs.InvoiceUnpaid && invoice.DueDate != "" && invoice.DueDate < today
}
