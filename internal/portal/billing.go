package portal

import (
	"context"
	"net/http"
	"strconv"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

func showInvoices(ctx context.Context, v *visit) error {
	paging := v.paging()
	params := &apiclient.ListInvoicesParams{Status: v.r.URL.Query().Get("status"), Limit: new(view.PageSize), Offset: paging.Offset()}
	list, err := read[apiclient.InvoiceList](v.api.ListInvoices(ctx, params))
	if err != nil {
		return err
	}
	return v.show(v.frame().Invoices(list, params.Status, paging))
}

func showInvoice(ctx context.Context, v *visit) error {
	id, err := v.number()
	if err != nil {
		return err
	}
	invoice, err := read[apiclient.Invoice](v.api.GetInvoice(ctx, id))
	if err != nil {
		return err
	}
	return v.show(v.frame().Invoice(invoice))
}

// enterBilling is the one redirect that leaves the site. Its target comes from the API, never from the request.
func enterBilling(ctx context.Context, v *visit) error {
	form := v.form()
	invoiceID, _ := strconv.Atoi(form.Get("invoiceId")) // the API says where one is needed
	link, err := read[apiclient.SSOLink](v.api.CreateSSOLink(ctx, apiclient.SSOLinkRequest{Destination: form.Get("destination"), InvoiceID: invoiceID}))
	if err != nil {
		return err
	}
	http.Redirect(v.w, v.r, link.URL, http.StatusSeeOther)
	return nil
}
