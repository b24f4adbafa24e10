package audit

import (
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// inspection is the check of one customer's file.
type inspection struct {
	file
	shared
	// owed are the invoices for what the customer got, and inDoubt those of what waits for an operator.
	owed, inDoubt map[int]bool
	// orderOfInvoice names the order that each activated order's invoice is for.
	orderOfInvoice map[int]orderFile

	violations    []Violation
	neededAPerson map[string]bool
	timesToTell   []time.Duration
}

func (f file) check(with shared) *inspection {
	h := &inspection{
		file: f, shared: with,
		owed: map[int]bool{}, inDoubt: map[int]bool{}, orderOfInvoice: map[int]orderFile{}, neededAPerson: map[string]bool{},
	}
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
	h.amounts()
	h.holdsWereKept()
	h.stopsWereTold()
	return h
}

func (h *inspection) report(kind Kind, format string, args ...any) {
	h.violations = append(h.violations, Violation{Kind: kind, Customer: h.customerNumber, Detail: fmt.Sprintf(format, args...)})
}

// between reports a count of effects outside what the finished and the doubtful work could have made.
func (h *inspection) between(what string, found, finished, doubtful int) {
	switch {
	case found < finished:
		h.report(Lost, "%s: %d, not %d", what, found, finished)
	case found > finished+doubtful && finished+doubtful == 0:
		h.report(Leftover, "%s: %d, not 0", what, found)
	case found > finished+doubtful:
		h.report(Duplicate, "%s: %d, not %d", what, found, finished+doubtful)
	}
}

func (h *inspection) signup() {
	h.between("WHMCS clients", len(h.clients), 1, 0)
	opened := map[[2]string]bool{}
	for _, c := range where(h.cases, h.isOpenedOnce) {
		if text := [2]string{c.Subject, withoutCorrelation.ReplaceAllString(c.Description, "")}; opened[text] {
			h.report(Duplicate, "Case %q was opened again as %s", c.Subject, c.CaseNumber)
		} else {
			opened[text] = true
		}
	}
}

// isOpenedOnce is false for a message to operators, which may come twice, and for a Case that a restore has made Kaitsu forget.
func (h *inspection) isOpenedOnce(c drive.Case) bool {
	openedAt, err := openingOf(c)
	wasForgotten := err == nil && h.history.Forgotten.holds(openedAt)
	return causeIn(c.Subject) == "" && !wasForgotten
}

var (
	withoutCorrelation = regexp.MustCompile(`Correlation id: .*`)
	creditedInvoice    = regexp.MustCompile(`invoice-(\d+)-credit`)
)

// money checks that nothing is charged twice, and that what was paid for nothing is given back, once.
func (h *inspection) money() {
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
			h.reportOn(h.orderOfInvoice[invoice.ID], Mismatch, "invoice %d is for something delivered, but was cancelled or credited", invoice.ID)
		case h.owed[invoice.ID]:
		case invoice.Status != "Cancelled" && invoice.Status != "Paid":
			h.report(Leftover, "invoice %d is %s, and nothing was delivered for it", invoice.ID, invoice.Status)
		case back < paid:
			h.report(Leftover, "¥%d was paid on invoice %d for nothing, and ¥%d credited", paid, invoice.ID, back)
		}
	}
}
