package audit

import (
	"strings"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// requestEffects checks that each request has ended or is listed, and that the vendors hold what the completed ones bought.
func (h *inspection) requestEffects() {
	finished, doubtful := map[apiclient.ProgressKind]int{}, map[apiclient.ProgressKind]int{}
	noticeGiven := map[int]bool{}
	for _, request := range h.requests {
		kind, amount := request.shown.Kind, 1
		if kind == apiclient.ProgressKindTopup {
			amount = request.MB
			h.topUpInvoices(request)
		}
		if kind == apiclient.ProgressKindCancellation {
			if noticeGiven[request.ServiceID] {
				amount = 0
			}
			if request.shown.Status == apiclient.ProgressStatusCompleted {
				noticeGiven[request.ServiceID] = true
			}
		}
		switch status := request.shown.Status; {
		case status == apiclient.ProgressStatusCompleted:
			finished[kind] += amount
		case status == apiclient.ProgressStatusFailed:
		case h.list.has(request.ID):
			doubtful[kind] += amount
		default:
			doubtful[kind] += amount
			h.report(Lost, "request %s was accepted, has not ended, and is not listed for operators", request.ID)
		}
	}

	var toppedUp, reissues int
	for _, lines := range h.lines {
		for _, line := range lines {
			toppedUp, reissues = toppedUp+line.TopUpMB, reissues+line.Reissues
		}
	}
	expect := func(what string, found int, kind apiclient.ProgressKind) {
		h.between(what, found, finished[kind], doubtful[kind])
	}
	expect("MB topped up at Freebit", toppedUp, apiclient.ProgressKindTopup)
	expect("reissues at Freebit", reissues, apiclient.ProgressKindReissue)
	expect("cancellation requests in Salesforce", len(h.cancellations), apiclient.ProgressKindCancellation)
}

func (h *inspection) topUpInvoices(request requestFile) {
	raised := where(h.invoices, func(invoice drive.Invoice) bool {
		return strings.Contains(invoice.Notes, request.ID) && invoice.Status != "Cancelled"
	})
	if len(raised) > 1 {
		h.report(Duplicate, "top-up %s has %d invoices", request.ID, len(raised))
	}
	switch request.shown.Status {
	case apiclient.ProgressStatusCompleted:
		h.owed[request.shown.InvoiceID] = true
		if len(where(raised, func(invoice drive.Invoice) bool {
			return invoice.ID == request.shown.InvoiceID && invoice.Status == "Paid"
		})) == 0 {
			h.report(Mismatch, "top-up %s is Completed, and WHMCS has no Paid invoice %d for it", request.ID, request.shown.InvoiceID)
		}
	case apiclient.ProgressStatusInProgress:
		for _, invoice := range raised {
			h.inDoubt[invoice.ID] = true
		}
	case apiclient.ProgressStatusFailed:
	}
}
