package portal

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

func showCatalog(ctx context.Context, v *visit) error {
	list := v.public.GetCatalog
	if v.session.open() {
		list = v.api.GetPersonalizedCatalog
	}
	catalog, err := read[apiclient.Catalog](list(ctx))
	if err != nil {
		return err
	}
	return v.show(v.frame().Catalog(catalog.Products))
}

// service reads the path's product. Fees and add-ons have no page, since they come with a service.
func (v *visit) service(ctx context.Context) (apiclient.Product, error) {
	product, err := read[apiclient.Product](v.public.GetProduct(ctx, v.r.PathValue("sku")))
	if err == nil && product.ItemType != apiclient.ItemTypeService {
		err = errNotFound
	}
	return product, err
}

func showProduct(ctx context.Context, v *visit) error {
	product, err := v.service(ctx)
	if err != nil {
		return err
	}
	defaults := url.Values{"sim.type": {"eSIM"}, "activation.scheduledAt": {v.cart().ActivateOn}}
	for _, option := range product.Options {
		defaults.Set("configOptions."+option.Name, option.Default)
	}
	if plans := product.InstallationPlans; len(plans) > 0 {
		defaults.Set("installation", plans[0].SKU)
	}
	return v.show(v.frame().Product(view.NewForm(defaults), product))
}

// addToCart has the API quote the cart with the new entry, so that a mistake is shown on the form that made it.
func addToCart(ctx context.Context, v *visit) error {
	product, err := v.service(ctx)
	if err != nil {
		return err
	}
	form, c := v.form(), v.cart()
	position := len(c.request().Items)
	c.Entries = append(c.Entries, entry{ID: c.Revision, Name: product.Name, Items: itemsOf(product, form)})
	c.ActivateOn = form.Get("activation.scheduledAt")

	request := c.request()
	request.PromoCode = "" // the cart page judges it
	if err := succeeded(v.api.QuoteOrder(ctx, request)); err != nil {
		if refused, ok := errors.AsType[*refusalError](err); ok {
			refused.Fields = relativeTo(position, refused.Fields)
		}
		return v.showRefused(err, form, func(p view.Page, form *view.Form) templ.Component { return p.Product(form, product) })
	}
	if err := v.keepCart(c); err != nil {
		form.CartFull(v.lang)
		return v.showWith(http.StatusUnprocessableEntity, v.frame().Product(form, product))
	}
	return v.redirect("/cart")
}

// relativeTo renames one item's paths as the product form has them: items[2].sim.eid is sim.eid.
func relativeTo(position int, fields map[string]string) map[string]string {
	renamed := make(map[string]string, len(fields))
	for path, message := range fields {
		renamed[strings.TrimPrefix(path, fmt.Sprintf("items[%d].", position))] = message
	}
	return renamed
}

// itemsOf reads the product form as the service and then its add-ons.
func itemsOf(product apiclient.Product, form *view.Form) []apiclient.CartItem {
	service := apiclient.CartItem{SKU: product.SKU, ConfigOptions: map[string]string{}}
	if quantity, err := strconv.Atoi(form.Get("quantity")); err == nil {
		service.Quantity = &quantity
	}
	for _, option := range product.Options {
		if value := form.Get("configOptions." + option.Name); value != "" {
			service.ConfigOptions[option.Name] = value
		}
	}
	for _, plan := range product.InstallationPlans {
		if plan.SKU == form.Get("installation") {
			service.Internet = &apiclient.CartInternet{InstallmentPlan: plan.InstallmentPlan, WeekendInstall: plan.WeekendInstall}
		}
	}
	if product.NeedsSIM {
		service.SIM = simOf(form)
	}

	items := []apiclient.CartItem{service}
	for _, addOn := range product.AddOns {
		if quantity, _ := strconv.Atoi(form.Get("addOn." + addOn.SKU)); quantity > 0 {
			items = append(items, apiclient.CartItem{SKU: addOn.SKU, Quantity: &quantity})
		}
	}
	return items
}

// simOf leaves out what was typed into a part of the form that was then hidden.
func simOf(form *view.Form) *apiclient.CartSIM {
	sim := &apiclient.CartSIM{Type: form.Get("sim.type")}
	if sim.Type == "eSIM" {
		sim.EID = form.Get("sim.eid")
	}
	if form.Get("portIn") != "" {
		mnp := func(name string) string { return form.Get("sim.mnp." + name) }
		sim.MNP = &apiclient.CartPortIn{
			ReservationNumber: mnp("reservationNumber"), ExpiryDate: mnp("expiryDate"), PhoneNumber: mnp("phoneNumber"),
			LastNameKanji: mnp("lastNameKanji"), FirstNameKanji: mnp("firstNameKanji"),
			LastNameKatakana: mnp("lastNameKatakana"), FirstNameKatakana: mnp("firstNameKatakana"),
			Gender: mnp("gender"), DateOfBirth: mnp("dateOfBirth"), MVNOAccountNumber: mnp("mvnoAccountNumber"),
		}
	}
	return sim
}
