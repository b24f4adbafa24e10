package whmcssim

import (
	"fmt"
	"net/http"

	"codeberg.org/go-pdf/fpdf"
)

// The layout of an A4 page, in millimetres.
const (
	labelWidth = 145
	lineHeight = 9
)

// downloadInvoice addresses the invoice by e-mail, since PDF's built-in fonts have no Japanese.
func (s *Simulator) downloadInvoice(w http.ResponseWriter, r *http.Request, c *client, inv *invoice) {
	if r.Form.Get("type") != "i" {
		s.notFound(w)
		return
	}
	pdf := fpdf.New("P", "mm", "A4", "")
	latin := pdf.UnicodeTranslatorFromDescriptor("")
	line := func(label, value, border string) {
		pdf.CellFormat(labelWidth, lineHeight, latin(label), border, 0, "L", false, 0, "")
		pdf.CellFormat(0, lineHeight, latin(value), border, 1, "R", false, 0, "")
	}

	pdf.AddPage()
	pdf.SetFont("Helvetica", "B", 18)
	line(fmt.Sprintf("Invoice #%d", inv.ID), inv.Status, "")
	pdf.SetFont("Helvetica", "", 11)
	line("From the WHMCS simulator. This is not a real invoice.", "", "")
	line("Invoiced to "+c.Email, "Due "+inv.DueDate, "")
	pdf.Ln(lineHeight)
	for _, item := range inv.Items {
		line(item.Description, item.Amount.Display(), "B")
	}
	b := s.bill(inv)
	pdf.SetFont("Helvetica", "B", 11)
	line("Total", b.Total.Display(), "")
	line("Paid", b.Received.Display(), "")
	line("Balance", b.Balance.Display(), "")

	w.Header().Set("Content-Type", "application/pdf")
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="Invoice-%d.pdf"`, inv.ID))
	if err := pdf.Output(w); err != nil {
		panic(http.ErrAbortHandler)
	}
}
