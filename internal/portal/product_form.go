package portal

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// editedEntry is the index of the entry that the URL names, or -1 if the cart no longer has it.
func (v *visit) editedEntry(c cart) int {
	query := v.r.URL.Query()
	if query.Get("cart") != c.Key {
		return -1
	}
	return slices.IndexFunc(c.Entries, func(e entry) bool { return strconv.Itoa(e.ID) == query.Get("entry") })
}

// showProduct shows a service's form: empty, or filled in from the cart's entry that is being edited.
func showProduct(ctx context.Context, v *visit) error {
	product, err := v.service(ctx)
	if err != nil {
		return err
	}
	c := v.cart()
	values := defaultsOf(product)
	if i := v.editedEntry(c); i >= 0 {
		fillIn(values, product, c.Entries[i].Items)
	} else if v.r.URL.Query().Has("entry") {
		return v.redirectWith(view.CartChanged, "/cart")
	}
	return v.show(v.frame().Product(c.termsForm(values), product))
}

// termsForm adds the values that belong to the whole cart to a form.
func (c cart) termsForm(values url.Values) *view.Form {
	form := view.NewForm(values)
	form.Show("promoCode", c.PromoCode)
	form.Show("activation.scheduledAt", c.ActivateOn)
	return form
}

// takeTerms takes only what the customer changed on the form. A tab that was opened before the
// date was chosen shows none, and must not erase it: a port-in would then switch at once.
func (c *cart) takeTerms(form *view.Form) {
	if form.Changed("promoCode") {
		c.PromoCode = strings.TrimSpace(form.Get("promoCode"))
	}
	if form.Changed("activation.scheduledAt") {
		c.ActivateOn = form.Get("activation.scheduledAt")
	}
}

// addToCart adds an entry, or replaces the one being edited. The API quotes the cart first, so
// that a mistake is shown on the form that made it.
func addToCart(ctx context.Context, v *visit) error {
	product, err := v.service(ctx)
	if err != nil {
		return err
	}
	form := v.form()
	c := v.cart()
	c.takeTerms(form)

	i := v.editedEntry(c)
	editing := i >= 0
	if !editing {
		i = len(c.Entries)
		c.Entries = append(c.Entries, entry{ID: c.Revision})
	}
	c.Entries[i].Name = product.Name
	c.Entries[i].Items = itemsOf(product, form)

	request := c.request()
	request.PromoCode = "" // the cart page judges it
	err = succeeded(v.api.QuoteOrder(ctx, request))
	if refused, ok := errors.AsType[*refusalError](err); ok {
		// With two entries at fault, each has to be put right while the other is still wrong.
		if editing && c.blamesOnlyOthers(refused, i) {
			err = nil
		}
		refused.Fields = relativeTo(c.position(i), refused.Fields)
	}
	if err != nil {
		return v.showRefused(err, form, func(p view.Page, form *view.Form) templ.Component { return p.Product(form, product) })
	}
	if err := v.keepCart(c); err != nil {
		form.CartFull(v.lang)
		return v.showWith(http.StatusUnprocessableEntity, v.frame().Product(form, product))
	}
	return v.redirect("/cart")
}

// position is where an entry's first item is among all the items of the cart.
func (c cart) position(index int) int {
	position := 0
	for _, e := range c.Entries[:index] {
		position += len(e.Items)
	}
	return position
}

func (c cart) blamesOnlyOthers(refused *refusalError, index int) bool {
	for path := range refused.Fields {
		var position int
		if _, err := fmt.Sscanf(path, "items[%d]", &position); err != nil {
			return false
		}
		if c.position(index) <= position && position < c.position(index+1) {
			return false
		}
	}
	return len(refused.Fields) > 0
}

// relativeTo renames one item's paths as the product form has them: items[2].sim.eid is sim.eid.
func relativeTo(position int, fields map[string]string) map[string]string {
	renamed := make(map[string]string, len(fields))
	for path, message := range fields {
		renamed[strings.TrimPrefix(path, fmt.Sprintf("items[%d].", position))] = message
	}
	return renamed
}

func defaultsOf(product apiclient.Product) url.Values {
	values := url.Values{"sim.type": {"eSIM"}}
	for _, option := range product.Options {
		values.Set("configOptions."+option.Name, option.Default)
	}
	if plans := product.InstallationPlans; len(plans) > 0 {
		values.Set("installation", plans[0].SKU)
	}
	return values
}

// fillIn is the reverse of itemsOf.
func fillIn(values url.Values, product apiclient.Product, items []apiclient.CartItem) {
	for _, item := range items {
		quantity := "1"
		if item.Quantity != nil {
			quantity = strconv.Itoa(*item.Quantity)
		}
		if item.SKU != product.SKU {
			values.Set("addOn."+item.SKU, quantity)
			continue
		}
		values.Set("quantity", quantity)
		for name, value := range item.ConfigOptions {
			values.Set("configOptions."+name, value)
		}
		for _, plan := range product.InstallationPlans {
			if item.Internet != nil && *item.Internet == installationOf(plan) {
				values.Set("installation", plan.SKU)
			}
		}
		if item.SIM != nil {
			fillInSIM(values, *item.SIM)
		}
	}
}

func fillInSIM(values url.Values, sim apiclient.CartSIM) {
	values.Set("sim.type", sim.Type)
	values.Set("sim.eid", sim.EID)
	if sim.MNP == nil {
		return
	}
	values.Set("portIn", "yes")
	for name, field := range portInFields(sim.MNP) {
		values.Set(name, *field)
	}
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
			service.Internet = new(installationOf(plan))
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

func installationOf(plan apiclient.InstallationPlan) apiclient.CartInternet {
	return apiclient.CartInternet{InstallmentPlan: plan.InstallmentPlan, WeekendInstall: plan.WeekendInstall}
}

// simOf leaves out what was typed into a part of the form that was then hidden.
func simOf(form *view.Form) *apiclient.CartSIM {
	sim := &apiclient.CartSIM{Type: form.Get("sim.type")}
	if sim.Type == "eSIM" {
		sim.EID = form.Get("sim.eid")
	}
	if form.Get("portIn") != "" {
		sim.MNP = &apiclient.CartPortIn{}
		for name, field := range portInFields(sim.MNP) {
			*field = form.Get(name)
		}
	}
	return sim
}

// portInFields pairs each of the form's port-in fields with its place in a cart item.
func portInFields(mnp *apiclient.CartPortIn) map[string]*string {
	return map[string]*string{
		"sim.mnp.reservationNumber": &mnp.ReservationNumber,
		"sim.mnp.expiryDate":        &mnp.ExpiryDate,
		"sim.mnp.phoneNumber":       &mnp.PhoneNumber,
		"sim.mnp.lastNameKanji":     &mnp.LastNameKanji,
		"sim.mnp.firstNameKanji":    &mnp.FirstNameKanji,
		"sim.mnp.lastNameKatakana":  &mnp.LastNameKatakana,
		"sim.mnp.firstNameKatakana": &mnp.FirstNameKatakana,
		"sim.mnp.gender":            &mnp.Gender,
		"sim.mnp.dateOfBirth":       &mnp.DateOfBirth,
		"sim.mnp.mvnoAccountNumber": &mnp.MVNOAccountNumber,
	}
}
