package recovery

import (
	"context"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/audit"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// recoverTopUps reads invoices, newest first, until a whole page is from before the backup.
func (r *run) recoverTopUps(ctx context.Context) error {
	firstDay := calendar.Of(r.since.In(r.Zone))
	seen := map[int]bool{}
	offset := 0
	for {
		page, err := r.WHMCS.InvoicesFrom(ctx, offset)
		if err != nil {
			return err
		}
		offset += len(page.Rows)
		recent := slices.DeleteFunc(page.Rows, func(invoice whmcs.Invoice) bool { return invoice.Date < firstDay })
		for _, invoice := range recent {
			if seen[invoice.ID] || !audit.ChargesForTopUp(invoice) {
				continue
			}
			seen[invoice.ID] = true
			if err := r.recoverTopUp(ctx, invoice); err != nil {
				return err
			}
		}
		if page.Last || len(recent) == 0 {
			return nil
		}
	}
}

// recoverTopUp leaves a request that is on record to its workflow, unless it has been credited since.
func (r *run) recoverTopUp(ctx context.Context, listed whmcs.Invoice) error {
	stored, err := r.Store.Request(ctx, listed.TopUpID())
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	if stored.FinishedAt != nil {
		return nil
	}
	invoice, err := r.WHMCS.Invoice(ctx, listed.ID)
	if err != nil {
		return err
	}
	user, err := r.userOfClient(ctx, invoice.ClientID)
	if err := db.IgnoreNotFound(err); err != nil {
		return err
	}
	trace, err := audit.TraceTopUp(ctx, r.Store, r.WHMCS, r.Freebit, invoice)
	if err != nil {
		return err
	}
	if trace.Credited {
		return r.endCreditedTopUp(ctx, stored, user, invoice)
	}
	if stored.ID != "" {
		return nil
	}
	bought, err := r.packageOn(ctx, invoice)
	if err != nil {
		return err
	}
	service, err := r.onlySIMOf(ctx, invoice.ClientID)
	if err != nil {
		return err
	}

	request := r.lostTopUp(invoice, user)
	request.Input = db.RequestInput{TopUp: &bought, ServiceName: service.Name}
	canBeFinished := invoice.Status == whmcs.InvoicePaid && bought.MB > 0 && service.ID != 0
	switch {
	case user.ID != "" && trace.AddedTo != 0:
		request.ServiceID = trace.AddedTo
		request.Status = db.RequestCompleted
		request.FinishedAt = new(time.Now().UTC())
		r.notef("top-up", request.ID, "%s was paid on WHMCS invoice %d, and the data was added", bought.Price, invoice.ID)
	case user.ID != "" && canBeFinished:
		// The reconcile starts its workflow, which finds the invoice paid, and looks for the data before it adds any.
		request.ServiceID = service.ID
		request.Status = db.RequestInProgress
		r.notef("top-up", request.ID, "%s was paid on WHMCS invoice %d; it goes on when a worker runs", bought.Price, invoice.ID)
	default:
		return r.raise(ctx, audit.TopUpWithoutData(invoice, user.CustomerNumber))
	}
	return r.change(func() error { return r.Store.RestoreRequest(ctx, request) })
}

// endCreditedTopUp keeps a workflow, or a repeat, from adding data that the customer has had the money back for.
// stored is zero if the request was lost.
func (r *run) endCreditedTopUp(ctx context.Context, stored db.Request, user db.User, invoice whmcs.Invoice) error {
	if user.ID == "" {
		return nil
	}
	r.notef("top-up", invoice.TopUpID(), "%s was paid on WHMCS invoice %d, and credited", invoice.Cost(), invoice.ID)
	fail := func(request *db.Request) {
		request.Status = db.RequestFailed
		request.ErrorCode = ordering.CodeTopUpRefused
		request.Result = db.RequestResult{InvoiceID: invoice.ID, Credited: invoice.Cost()}
		request.FinishedAt = new(time.Now().UTC())
	}
	if stored.ID != "" {
		return r.change(func() error {
			_, err := r.Store.UpdateRequest(ctx, stored.ID, fail)
			return err
		})
	}
	request := r.lostTopUp(invoice, user)
	request.Input.TopUp = &db.TopUp{Price: invoice.Cost()}
	fail(&request)
	return r.change(func() error { return r.Store.RestoreRequest(ctx, request) })
}

func (r *run) lostTopUp(invoice whmcs.Invoice, user db.User) db.Request {
	return db.Request{
		ID: invoice.TopUpID(), Kind: db.TopUpRequest, UserID: user.ID, CorrelationID: correlation.OrNew(""), Begun: true, CreatedAt: r.since,
		Result: db.RequestResult{InvoiceID: invoice.ID},
	}
}

// packageOn finds the purchase that would have given the invoice's line. MB is 0 if none on sale does.
func (r *run) packageOn(ctx context.Context, invoice whmcs.Invoice) (db.TopUp, error) {
	bought := db.TopUp{Price: invoice.Cost()}
	if len(invoice.Items) == 0 {
		return bought, nil
	}
	bought.Name = invoice.Items[0].Description
	products, err := r.Storefront.Catalog(ctx)
	if err != nil {
		return bought, err
	}
	for _, offered := range ordering.TopUpsOnOffer(products, calendar.Today(r.Zone)) {
		if offered.Name == bought.Name && offered.Price == bought.Price {
			bought.MB = offered.MB
		}
	}
	return bought, nil
}

// onlySIMOf returns the client's SIM if they have just one, and its line is known. An invoice does not say which SIM it was for.
func (r *run) onlySIMOf(ctx context.Context, clientID int) (whmcs.Service, error) {
	services, err := r.WHMCS.Services(ctx, clientID)
	if err != nil {
		return whmcs.Service{}, err
	}
	var sims []whmcs.Service
	for _, service := range services {
		if r.unlinked[service.ID] {
			return whmcs.Service{}, nil
		}
		_, err := r.Store.SIMLine(ctx, service.ID)
		if err := db.IgnoreNotFound(err); err != nil {
			return whmcs.Service{}, err
		}
		isNew := slices.ContainsFunc(r.newLines, func(line db.SIMLine) bool { return line.ServiceID == service.ID })
		hasLine := err == nil
		if hasLine || isNew {
			sims = append(sims, service)
		}
	}
	if len(sims) != 1 {
		return whmcs.Service{}, nil
	}
	return sims[0], nil
}
