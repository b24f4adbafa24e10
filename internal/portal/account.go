package portal

import (
	"context"
	"net/url"

	"github.com/a-h/templ"
	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// showDashboard shows what it can: orders are still there when billing is down.
func showDashboard(ctx context.Context, v *visit) error {
	if !v.session.open() {
		return showCatalog(ctx, v)
	}
	var (
		d     view.Dashboard
		reads errgroup.Group
	)
	reads.Go(func() (err error) {
		d.Profile, err = partOf(read[apiclient.Profile](v.api.GetMe(ctx)))
		return err
	})
	reads.Go(func() (err error) {
		d.Payment, err = partOf(read[apiclient.PaymentSummary](v.api.GetPaymentSummary(ctx)))
		return err
	})
	reads.Go(func() (err error) {
		d.Orders, err = partOf(read[apiclient.OrderList](v.api.ListOrders(ctx, nil)))
		return err
	})
	reads.Go(func() (err error) {
		d.Unpaid, err = partOf(read[apiclient.InvoiceList](v.api.ListInvoices(ctx, &apiclient.ListInvoicesParams{Status: "Unpaid"})))
		return err
	})
	reads.Go(func() (err error) {
		d.Active, err = partOf(read[apiclient.SubscriptionList](v.api.ListSubscriptions(ctx, &apiclient.ListSubscriptionsParams{Status: "Active"})))
		return err
	})
	if err := reads.Wait(); err != nil {
		return err
	}
	return v.show(v.frame().Home(d))
}

func showAccount(ctx context.Context, v *visit) error {
	customer, err := v.customer(ctx)
	if err != nil {
		return err
	}
	payment, err := partOf(read[apiclient.PaymentSummary](v.api.GetPaymentSummary(ctx)))
	if err != nil {
		return err
	}
	return v.show(v.frame().Account(customer, payment))
}

func (v *visit) customer(ctx context.Context) (view.Customer, error) {
	profile, err := read[apiclient.Profile](v.api.GetMe(ctx))
	if err != nil {
		return view.Customer{}, err
	}
	list, err := read[apiclient.PrefectureList](v.public.ListPrefectures(ctx))
	return view.Customer{Profile: profile, Prefectures: list.Prefectures}, err
}

func showAddress(ctx context.Context, v *visit) error {
	customer, err := v.customer(ctx)
	if err != nil {
		return err
	}
	address := customer.Address
	form := view.NewForm(url.Values{
		"postalCode": {address.PostalCode}, "state": {address.State}, "city": {address.City}, "street": {address.Street},
		"addressLine2": {address.AddressLine2}, "buildingName": {address.BuildingName}, "roomNumber": {address.RoomNumber},
		"phone": {customer.Phone},
	})
	return v.show(v.frame().Address(form, customer.Prefectures))
}

func saveAddress(ctx context.Context, v *visit) error {
	form := v.form()
	saved, refused := read[apiclient.Profile](v.api.UpdateAddress(ctx, apiclient.AddressRequest{
		PostalCode: form.Get("postalCode"), State: form.Get("state"), City: form.Get("city"), Street: form.Get("street"),
		AddressLine2: form.Get("addressLine2"), BuildingName: form.Get("buildingName"), RoomNumber: form.Get("roomNumber"),
		Country: form.Get("country"), Phone: form.Get("phone"),
	}))
	if refused == nil {
		return v.redirectWith(addressNotice(saved), v.next())
	}
	list, err := read[apiclient.PrefectureList](v.public.ListPrefectures(ctx))
	if err != nil {
		return err
	}
	return v.showRefused(refused, form, func(p view.Page, form *view.Form) templ.Component { return p.Address(form, list.Prefectures) })
}

func addressNotice(saved apiclient.Profile) view.Notice {
	if len(saved.OrdersKeepingAddress) > 0 {
		return view.OldAddressKept
	}
	return view.AddressSaved
}
