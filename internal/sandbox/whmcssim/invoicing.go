package whmcssim

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

const (
	errDraftSent refusal = "Cannot create and send a draft invoice in a single API request. Please create and send separately."
	errImmutable refusal = "Only Draft invoices can be modified"
)

var invoiceStatuses = []string{draft, unpaid, paid, cancelled, "Refunded", "Collections", paymentPending}

func checkInvoiceStatus(r request) error {
	if r.flag("status") && !slices.Contains(invoiceStatuses, r.text("status")) {
		return refusal("Invalid status " + r.text("status"))
	}
	return nil
}

type createdInvoice struct {
	ID     int    `json:"invoiceid"`
	Status string `json:"status"`
}

func (s *Simulator) createInvoice(r request) (createdInvoice, error) {
	c := s.clients.byID[r.number("userid")]
	if c == nil {
		return createdInvoice{}, errClientID
	}
	gateway := cmp.Or(r.text("paymentmethod"), c.Gateway, Gateway)
	if err := cmp.Or(checkInvoiceStatus(r), s.checkGateway(gateway)); err != nil {
		return createdInvoice{}, err
	}
	status := cmp.Or(r.text("status"), unpaid)
	if r.flag("draft") {
		status = draft
	}
	if status == draft && r.flag("sendinvoice") {
		return createdInvoice{}, errDraftSent
	}

	inv := s.invoices.save(&invoice{
		row: row{ClientID: c.ID}, Status: status, Gateway: gateway, Notes: r.text("notes"), Date: s.today(), DueDate: s.today(),
		TaxPercent: s.setup.TaxPercent,
	})
	r.setDate("date", &inv.Date)
	r.setDate("duedate", &inv.DueDate)

	// Lines are numbered here, and bracketed everywhere else.
	descriptions := map[int]string{}
	for key := range r.form {
		if n, err := strconv.Atoi(strings.TrimPrefix(key, "itemdescription")); err == nil {
			descriptions[n] = r.text(key)
		}
	}
	for _, n := range indexes(descriptions) {
		suffix := strconv.Itoa(n)
		inv.add(invoiceItem{Description: descriptions[n], Amount: r.amount("itemamount" + suffix), Taxed: r.number("itemtaxed" + suffix)})
	}
	if r.flag("autoapplycredit") && inv.Status == unpaid {
		s.applyCredit(inv)
		s.settle(inv)
	}
	return createdInvoice{ID: inv.ID, Status: inv.Status}, nil
}

type invoiceID struct {
	ID int `json:"invoiceid,string"`
}

// updateInvoice sets any status over any other. A paid invoice that it cancels keeps its
// transactions, and nobody gets money back.
func (s *Simulator) updateInvoice(r request) (invoiceID, error) {
	inv := s.invoices.byID[r.number("invoiceid")]
	publish := r.flag("publish") || r.flag("publishandsendemail")
	switch {
	case inv == nil:
		return invoiceID{}, errInvoiceID
	case publish && inv.Status != draft:
		return invoiceID{}, refusal("Invoice must be in Draft status to be published")
	case s.invoicesAreImmutable() && inv.Status != draft:
		return invoiceID{}, errImmutable
	}
	if err := checkInvoiceStatus(r); err != nil {
		return invoiceID{}, err
	}
	if err := inv.editLines(r); err != nil {
		return invoiceID{}, err
	}
	inv.Status = cmp.Or(r.text("status"), inv.Status)
	if r.text("status") == cancelled {
		s.cancelInvoice(inv)
	}
	if publish {
		inv.Status = unpaid
	}
	if r.has("credit") {
		inv.Credit = r.amount("credit")
	}
	r.set("paymentmethod", &inv.Gateway)
	r.set("notes", &inv.Notes)
	r.set("datepaid", &inv.Paid)
	r.setDate("date", &inv.Date)
	r.setDate("duedate", &inv.DueDate)
	return invoiceID{s.invoices.save(inv).ID}, nil
}

func (inv *invoice) editLines(r request) error {
	descriptions, amounts, taxed := r.array("itemdescription"), r.array("itemamount"), r.array("itemtaxed")
	if !slices.Equal(indexes(descriptions), indexes(amounts)) || !slices.Equal(indexes(descriptions), indexes(taxed)) {
		return refusal("Missing Variables: itemdescription, itemamount and itemtaxed are required for each item being changed")
	}
	for id, description := range descriptions {
		if item := inv.item(id); item != nil {
			item.Description, item.Taxed = description, toInt(taxed[id])
			item.Amount, _ = parseAmount(amounts[id])
		}
	}

	descriptions, amounts, taxed = r.array("newitemdescription"), r.array("newitemamount"), r.array("newitemtaxed")
	for _, i := range indexes(descriptions) {
		price, _ := parseAmount(amounts[i])
		inv.add(invoiceItem{Description: descriptions[i], Amount: price, Taxed: toInt(taxed[i])})
	}
	for _, id := range r.array("deletelineids") {
		inv.Items = slices.DeleteFunc(inv.Items, func(item invoiceItem) bool { return item.ID == toInt(id) })
	}
	return nil
}
