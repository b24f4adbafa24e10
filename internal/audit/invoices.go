package audit

// This stage starts from the invoices that are long unpaid, or are top-ups'.

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/errs"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func (s *step) checkInvoices(ctx context.Context) (last bool, err error) {
	listed, err := db.ListedAfter[db.ListedInvoice](ctx, s.Store, s.ID, s.Position.AfterID)
	if err != nil {
		return false, err
	}
	for _, invoice := range listed {
		check := s.checkTopUp
		if invoice.Mark == "" {
			check = s.checkUnpaidInvoice
		}
		// An invoice that is not found has been deleted since it was listed.
		if err := errs.Ignore(check(ctx, invoice), whmcs.ErrNotFound); err != nil {
			return false, err
		}
		s.Position.AfterID = invoice.ID
		s.Position.Records++
	}
	return len(listed) == 0, nil
}

// unpaidDays is how long a first invoice may be overdue before it is a finding.
const unpaidDays = 14

func (s *step) isLongUnpaid(invoice whmcs.Invoice) bool {
	isOwed := invoice.Status == whmcs.InvoiceUnpaid || invoice.Status == whmcs.InvoiceCollections
	limit := calendar.Today(s.Business.Zone).AddDays(-unpaidDays)
	return isOwed && invoice.DueDate != "" && invoice.DueDate <= limit
}

// checkUnpaidInvoice leaves renewals to WHMCS's own reminders.
func (s *step) checkUnpaidInvoice(ctx context.Context, listed db.ListedInvoice) error {
	order, err := s.Store.OrderInvoicedAs(ctx, listed.ID)
	if err != nil {
		return db.IgnoreNotFound(err)
	}
	if !order.IsActivated() {
		return nil
	}
	invoice, err := s.WHMCS.Invoice(ctx, listed.ID)
	if err != nil {
		return err
	}
	if !s.isLongUnpaid(invoice) {
		return nil
	}
	return s.raise(ctx, firstInvoiceUnpaid(order, invoice))
}

// ChargesForTopUp reports whether the invoice is a top-up's, and has been paid or will be collected.
func ChargesForTopUp(invoice whmcs.Invoice) bool {
	takenBack := invoice.Status == whmcs.InvoiceCancelled || invoice.Status == whmcs.InvoiceRefunded
	return invoice.TopUpID() != "" && !takenBack
}

func (s *step) checkTopUp(ctx context.Context, listed db.ListedInvoice) error {
	request, err := s.Store.Request(ctx, listed.Mark)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	inDoubt, err := s.isTopUpInDoubt(ctx, request, listed.ID)
	if err != nil {
		return err
	}
	if !inDoubt {
		return nil
	}

	invoice, err := s.WHMCS.Invoice(ctx, listed.ID)
	if err != nil {
		return err
	}
	if !ChargesForTopUp(invoice) {
		return nil
	}
	trace, err := TraceTopUp(ctx, s.Store, s.WHMCS, s.Freebit, invoice)
	if err != nil {
		return err
	}
	if trace.Credited {
		return nil
	}
	isSecondInvoice := request.Status == db.RequestCompleted && request.Result.InvoiceID != invoice.ID
	// An operator's word stands unless Freebit's own history contradicts it.
	wordStands := request.Status == db.RequestCompleted && !trace.FreebitLacksIt
	if wordStands && !isSecondInvoice {
		return nil
	}
	if request.Status != db.RequestCompleted && trace.AddedTo != 0 {
		return nil
	}
	user, err := s.Store.UserByClient(ctx, invoice.ClientID)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	return s.raise(ctx, topUpWithoutData(invoice, user.CustomerNumber))
}

// isTopUpInDoubt reports whether Kaitsu's own record fails to account for an invoice. It takes the zero Request for one that is not on record.
func (s *step) isTopUpInDoubt(ctx context.Context, request db.Request, invoiceID int) (bool, error) {
	switch {
	case request.ID == "":
		return true, nil
	case !request.HasEnded():
		// It is on the attention list by itself if it takes too long.
		return false, nil
	case request.Result.InvoiceID != invoiceID:
		return true, nil
	case request.Status == db.RequestFailed:
		return request.Result.Credited == 0 && !request.WasClosed(), nil
	}
	writes, err := s.Store.WritesFor(ctx, request.ID)
	if err != nil {
		return false, err
	}
	restsOnAPersonsWord := slices.ContainsFunc(writes, func(write db.Write) bool { return write.Verdict != nil })
	return restsOnAPersonsWord, nil
}

// Trace is what the vendors show of a top-up.
type Trace struct {
	// Lines are the client's.
	Lines []db.SIMLine
	// AddedTo is the service whose notes or quota history show the data, or 0.
	AddedTo int
	// FreebitLacksIt means that Freebit showed the quota history of each line, and that none has the top-up.
	FreebitLacksIt bool
	// Credited means that the payment is back on the client's balance.
	Credited bool
}

// TraceTopUp asks WHMCS and Freebit what became of the top-up that an invoice was raised for.
func TraceTopUp(ctx context.Context, store *db.Store, billing *whmcs.Client, carrier *freebit.Client, invoice whmcs.Invoice) (trace Trace, err error) {
	credits, err := billing.Credits(ctx, invoice.ClientID)
	if err != nil {
		return trace, err
	}
	trace.Credited = slices.ContainsFunc(credits, func(credit whmcs.Credit) bool {
		return strings.Contains(credit.Description, whmcs.CreditMark(invoice.ID))
	})

	services, err := billing.Services(ctx, invoice.ClientID)
	if err != nil {
		return trace, err
	}
	for _, service := range services {
		if strings.Contains(service.Notes, invoice.TopUpID()) {
			trace.AddedTo = service.ID
		}
	}

	trace.Lines, err = store.SIMLines(ctx, collect(services, func(service whmcs.Service) int { return service.ID }))
	if err != nil {
		return trace, err
	}
	trace.FreebitLacksIt = len(trace.Lines) > 0
	for _, line := range trace.Lines {
		codes, err := carrier.QuotaCodes(ctx, line.Identity.PhoneNumber)
		if errors.Is(err, freebit.ErrNoLookup) || errors.Is(err, freebit.ErrNotFound) {
			trace.FreebitLacksIt = false
			continue
		}
		if err != nil {
			return trace, err
		}
		if slices.Contains(codes, freebit.QuotaCode(invoice.TopUpID())) {
			trace.AddedTo = line.ServiceID
			trace.FreebitLacksIt = false
		}
	}
	return trace, nil
}
