package portal

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// showCart shows even a cart that the API refuses to quote, so that it can be put right.
func showCart(ctx context.Context, v *visit) error {
	c := v.cart()
	form := c.termsForm(url.Values{})
	if len(c.Entries) == 0 {
		return v.show(v.frame().Cart(form, view.Basket{}))
	}
	quote, err := v.quote(ctx, c)
	basket := c.basket(quote)
	if refused, ok := errors.AsType[*refusalError](err); ok {
		c.blame(refused, form, basket)
	} else if err != nil {
		return err
	}
	return v.show(v.frame().Cart(form, basket))
}

// quote gives nil with its error.
func (v *visit) quote(ctx context.Context, c cart) (*apiclient.Quote, error) {
	return read[*apiclient.Quote](v.api.QuoteOrder(ctx, c.request()))
}

// blame puts each of a refusal's messages at the entry that it is about, and the rest on the form.
func (c cart) blame(refused *refusalError, form *view.Form, basket view.Basket) {
	position := 0
	for i, e := range c.Entries {
		for range e.Items {
			basket.Entries[i].Faults = append(basket.Entries[i].Faults, takeFaults(refused.Fields, position)...)
			position++
		}
	}
	form.Refuse(refused.Problem)
}

// takeFaults moves the messages about one item out of fields.
func takeFaults(fields map[string]string, position int) (faults []string) {
	for _, path := range slices.Sorted(maps.Keys(fields)) {
		if strings.HasPrefix(path, fmt.Sprintf("items[%d]", position)) {
			faults = append(faults, fields[path])
			delete(fields, path)
		}
	}
	return faults
}

func (c cart) basket(quote *apiclient.Quote) view.Basket {
	basket := view.Basket{Key: c.Key, Revision: c.Revision, Quote: quote}
	for i, e := range c.Entries {
		shown := view.BasketEntry{ID: e.ID, Name: e.Name}
		if len(e.Items) > 0 {
			shown.SKU = e.Items[0].SKU
			shown.SIM = e.Items[0].SIM
		}
		if quote != nil && i < len(quote.Orders) {
			shown.Order = quote.Orders[i]
			shown.Name = shown.Order.Items[0].Name // in the language of this page, which may have been switched
		}
		basket.Entries = append(basket.Entries, shown)
	}
	return basket
}

// saveCartTerms keeps a promo code and a date only if the API accepts them.
func saveCartTerms(ctx context.Context, v *visit) error {
	form := v.form()
	c := v.cart()
	c.takeTerms(form)
	_, err := v.quote(ctx, c)
	if refused, ok := errors.AsType[*refusalError](err); ok {
		// The cart is still as it was, and so are its prices. Without a quote it is shown with none.
		quote, _ := v.quote(ctx, v.cart())
		basket := c.basket(quote)
		c.blame(refused, form, basket)
		refused.passOnDelay(v.w)
		return v.showWith(refused.Status, v.frame().Cart(form, basket))
	} else if err != nil {
		return err
	}
	if err := v.keepCart(c); err != nil {
		return err
	}
	if form.Get("then") == "checkout" {
		return v.redirect("/checkout")
	}
	return v.redirect("/cart")
}

func removeFromCart(_ context.Context, v *visit) error {
	form, c := v.form(), v.cart()
	if form.Get("cart") != c.Key {
		return v.redirectWith(view.CartChanged, "/cart")
	}
	c.Entries = slices.DeleteFunc(c.Entries, func(e entry) bool { return strconv.Itoa(e.ID) == form.Get("entry") })
	if len(c.Entries) == 0 {
		c = cart{Owner: c.Owner, Key: rand.Text()}
	}
	if err := v.keepCart(c); err != nil {
		return err
	}
	return v.redirect("/cart")
}

func showCheckout(ctx context.Context, v *visit) error {
	return v.showCheckoutAs(ctx, http.StatusOK, v.form(), v.cart())
}

func (v *visit) showCheckoutAs(ctx context.Context, status int, form *view.Form, c cart) error {
	if len(c.Entries) == 0 {
		return v.redirect("/cart")
	}
	quote, err := v.quote(ctx, c)
	if refused, ok := errors.AsType[*refusalError](err); ok && refused.Status < http.StatusInternalServerError {
		return v.redirect("/cart")
	} else if err != nil {
		return err
	}
	customer, err := v.customer(ctx)
	if err != nil {
		return err
	}
	rights, err := v.cancellationRights(ctx)
	if err != nil {
		return err
	}
	return v.showWith(status, v.frame().Checkout(form, c.basket(quote), customer, rights))
}

// placeOrder orders the cart only if it is still the one that the page showed.
func placeOrder(ctx context.Context, v *visit) error {
	form, c := v.form(), v.cart()
	switch {
	case c.LastOrdered != "" && form.Get("cart") == c.LastOrdered:
		return v.redirectWith(view.AlreadyOrdered, "/orders")
	case form.Get("cart") != c.Key || form.Get("revision") != strconv.Itoa(c.Revision):
		return v.redirectWith(view.CartChanged, "/cart")
	}

	request := c.request()
	request.QuoteID = form.Get("quoteId")
	if v.site().DocumentsVersion != "" {
		request.Agreement = &apiclient.CartAgreement{Version: form.Get("agreement")}
	}
	placed, err := read[apiclient.Placement](v.api.PlaceOrder(ctx, &apiclient.PlaceOrderParams{IdempotencyKey: c.Key}, request))
	underWay, isUnderWay := errors.AsType[*underWayError](err)
	// A reused key means that the cart was ordered, the reply was lost, and the cart was then edited.
	reused := refusedAs(err, "IDEMPOTENCY_KEY_REUSED")
	if err != nil && !isUnderWay && !reused {
		return v.showOrderRefused(ctx, err, c)
	}
	if err := v.keepCart(c.ordered()); err != nil {
		return err
	}
	switch {
	case isUnderWay:
		return v.redirect("/requests/" + underWay.RequestID)
	case reused:
		return v.redirectWith(view.AlreadyOrdered, "/orders")
	default:
		return v.showPlaced(placed.Orders)
	}
}

func (v *visit) showOrderRefused(ctx context.Context, err error, c cart) error {
	refused, ok := errors.AsType[*refusalError](err)
	if !ok {
		return err
	}
	if refused.Code == "REQUEST_FAILED" {
		// Nothing was ordered, and this key would only ever give the same failure.
		c.Key = rand.Text()
		if err := v.keepCart(c); err != nil {
			return err
		}
		c.Revision++
	}
	form := view.NewForm(url.Values{"agreement": {v.form().Get("agreement")}})
	form.Refuse(refused.Problem)
	return v.showCheckoutAs(ctx, refused.Status, form, c)
}

func (v *visit) showPlaced(orders []apiclient.PlacedOrder) error {
	if len(orders) == 1 {
		return v.redirectWith(view.OrderPlaced, "/orders/"+orders[0].SFOrderID)
	}
	return v.redirectWith(view.OrderPlaced, "/orders")
}
