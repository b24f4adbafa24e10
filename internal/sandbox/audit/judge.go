package audit

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// hearing weighs one customer's file.
type hearing struct {
	file
	list       List
	violations []Violation
	// owed are the invoices for what the customer got, and inDoubt those of what waits for an operator.
	owed, inDoubt map[int]bool
}

func (f file) judge(list List) []Violation {
	h := &hearing{file: f, list: list, owed: map[int]bool{}, inDoubt: map[int]bool{}}
	h.signup()
	h.salesforceOrdersWerePlaced()
	for _, order := range h.orders {
		h.order(order)
	}
	h.otherBillingOrders()
	h.simLines()
	h.whoseLines()
	h.requestEffects()
	h.money()
	return h.violations
}

func (h *hearing) report(kind Kind, format string, args ...any) {
	h.violations = append(h.violations, Violation{kind, h.customerNumber, fmt.Sprintf(format, args...)})
}

// between reports a count of effects outside what the finished and the doubtful work could have made.
func (h *hearing) between(what string, found, finished, doubtful int) {
	switch {
	case found < finished:
		h.report(Lost, "%s: %d, not %d", what, found, finished)
	case found > finished+doubtful && finished+doubtful == 0:
		h.report(Leftover, "%s: %d, not 0", what, found)
	case found > finished+doubtful:
		h.report(Duplicate, "%s: %d, not %d", what, found, finished+doubtful)
	}
}

func (h *hearing) signup() {
	h.between("WHMCS clients", len(h.clients), 1, 0)
	opened := map[[2]string]bool{}
	for _, c := range h.cases {
		if text := [2]string{c.Subject, withoutCorrelation.ReplaceAllString(c.Description, "")}; opened[text] {
			h.report(Duplicate, "Case %q was opened again as %s", c.Subject, c.CaseNumber)
		} else {
			opened[text] = true
		}
	}
}

var (
	withoutCorrelation = regexp.MustCompile(`Correlation id: .*`)
	creditedInvoice    = regexp.MustCompile(`invoice-(\d+)-credit`)
)

// money checks that nothing is charged twice, and that what was paid for nothing is given back, once.
func (h *hearing) money() {
	credited := map[int]int{}
	for _, credit := range h.credits {
		if mark := creditedInvoice.FindStringSubmatch(credit.Description); mark != nil {
			id, _ := strconv.Atoi(mark[1]) // the pattern takes only digits
			credited[id] += credit.Amount
		}
	}
	for _, invoice := range h.invoices {
		paid := h.paidFromBalance[invoice.ID]
		for _, payment := range where(h.transactions, func(t drive.Transaction) bool { return t.InvoiceID == invoice.ID && !t.IsEntry() }) {
			paid += payment.AmountIn - payment.AmountOut
		}
		switch back := credited[invoice.ID]; {
		case paid > invoice.Total+h.paidFromBalance[invoice.ID]:
			h.report(Duplicate, "¥%d was paid on invoice %d, which is for ¥%d", paid, invoice.ID, invoice.Total)
		case back > paid:
			h.report(Duplicate, "¥%d was credited for invoice %d, on which ¥%d was paid", back, invoice.ID, paid)
		case h.inDoubt[invoice.ID]:
		case h.owed[invoice.ID] && (invoice.Status == "Cancelled" || back > 0):
			h.report(Mismatch, "invoice %d is for something delivered, but was cancelled or credited", invoice.ID)
		case h.owed[invoice.ID]:
		case invoice.Status != "Cancelled" && invoice.Status != "Paid":
			h.report(Leftover, "invoice %d is %s, and nothing was delivered for it", invoice.ID, invoice.Status)
		case back < paid:
			h.report(Leftover, "¥%d was paid on invoice %d for nothing, and ¥%d credited", paid, invoice.ID, back)
		}
	}
}
