package portal

import (
	"bytes"
	"compress/flate"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// A browser keeps 4 KB in a cookie, and proxies commonly allow 8 KB for all of them, tokens included.
const cartCookieBytes = 3500

var cartCookies = []string{"cart", "cart2"}

var errCartFull = errors.New("the cart does not fit in its cookies")

// cart is what a customer means to order. It holds no price, and the API checks all of it, so a
// customer who edits the cookie gains nothing.
type cart struct {
	// Owner keeps one customer's cart from the next who signs in on the same browser.
	Owner string `json:"owner"`
	// Key is the Idempotency-Key, so a cart is ordered once whichever tab submits it.
	Key string `json:"key"`
	// Revision tells a checkout page that is out of date.
	Revision    int     `json:"revision"`
	Entries     []entry `json:"entries"`
	PromoCode   string  `json:"promoCode,omitempty"`
	ActivateOn  string  `json:"activateOn,omitempty"`
	LastOrdered string  `json:"lastOrdered,omitempty"`
}

// entry is a service and then its add-ons, which the API makes into one order.
type entry struct {
	// ID is the cart's revision when the entry was added.
	ID int `json:"id"`
	// Name is for when the API will no longer quote the product.
	Name  string               `json:"name"`
	Items []apiclient.CartItem `json:"items"`
}

func (c cart) request() apiclient.OrderRequest {
	request := apiclient.OrderRequest{PromoCode: c.PromoCode}
	for _, e := range c.Entries {
		request.Items = append(request.Items, e.Items...)
	}
	if c.ActivateOn != "" {
		request.Activation = &apiclient.CartActivation{Type: "Scheduled", ScheduledAt: c.ActivateOn}
	}
	return request
}

// ordered is the empty cart that follows c. It has a key of its own, so the same things can be ordered again.
func (c cart) ordered() cart { return cart{Owner: c.Owner, Key: rand.Text(), LastOrdered: c.Key} }

func (c cart) encode() string {
	var packed bytes.Buffer
	// None of these can fail: the level is valid, the types are plain and the writer is memory.
	deflate, _ := flate.NewWriter(&packed, flate.BestCompression)
	_ = json.NewEncoder(deflate).Encode(c)
	_ = deflate.Close()
	return base64.RawURLEncoding.EncodeToString(packed.Bytes())
}

func decodeCart(encoded string) (c cart, err error) {
	inflate := flate.NewReader(base64.NewDecoder(base64.RawURLEncoding, strings.NewReader(encoded)))
	err = json.NewDecoder(io.LimitReader(inflate, maxFormBytes)).Decode(&c)
	return c, err
}

// cart gives the cart that came with the request, or a new one if there is none of this customer's.
func (v *visit) cart() cart {
	var encoded strings.Builder
	for _, name := range cartCookies {
		encoded.WriteString(v.cookies.get(name))
	}
	if c, err := decodeCart(encoded.String()); err == nil && c.Owner == v.session.userID {
		return c
	}
	return cart{Owner: v.session.userID, Key: rand.Text()}
}

// keepCart stores a cart only until the browser closes, since it can hold an EID and porting data.
func (v *visit) keepCart(c cart) error {
	c.Revision++
	encoded := c.encode()
	if len(encoded) > cartCookieBytes*len(cartCookies) {
		return errCartFull
	}
	for _, name := range cartCookies {
		piece := encoded[:min(len(encoded), cartCookieBytes)]
		if encoded = encoded[len(piece):]; piece == "" {
			// Another tab may have written this cookie since the request was sent.
			v.cookies.expire(name)
		} else {
			v.cookies.set(name, piece, untilBrowserCloses)
		}
	}
	return nil
}
