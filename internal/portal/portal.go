// Package portal serves the customer's pages. It is a client of the JSON API and holds no business
// rule: it turns forms into API calls and replies into pages. All that it remembers is in cookies.
package portal

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// Options is what the portal works with.
type Options struct {
	// API is the handler of /api, which the portal calls in this process.
	API       http.Handler
	BrandName string
	// PublicURL is where customers reach the portal. If it is HTTPS, cookies are Secure.
	PublicURL string
	// BillingURL is WHMCS's base: the one other site that a form may lead to.
	BillingURL string
	// Zone is the business time zone, in which times are shown.
	Zone   *time.Location
	Logger *slog.Logger
	// NameRoute, if set, is told each request's route before the API is called, for metrics.
	NameRoute func(ctx context.Context, route string)
}

type portal struct {
	Options
	// sites holds an apiclient.Site for each view.Language.
	sites         sync.Map
	secure        bool
	contentPolicy string
	origins       *http.CrossOriginProtection
}

// New returns the handler of every page.
func New(options Options) (http.Handler, error) {
	own, ownErr := originOf(options.PublicURL)
	billing, billingErr := originOf(options.BillingURL)
	if err := errors.Join(ownErr, billingErr); err != nil {
		return nil, err
	}
	p := &portal{
		Options: options,
		secure:  own.Scheme == "https",
		// Staff may give a product a picture on any HTTPS site.
		contentPolicy: "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' https:; connect-src 'self'; " +
			"base-uri 'none'; frame-ancestors 'none'; form-action 'self' " + billing.String(),
		origins: http.NewCrossOriginProtection(),
	}
	if err := p.origins.AddTrustedOrigin(own.String()); err != nil {
		return nil, err
	}
	return p.routes(), nil
}

func originOf(address string) (*url.URL, error) {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Scheme == "" || parsed.Host == "" {
		return nil, fmt.Errorf("portal: %q is not an absolute URL", address)
	}
	return &url.URL{Scheme: parsed.Scheme, Host: parsed.Host}, nil
}

func (p *portal) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /static/{name}", view.ServeAsset)
	mux.Handle("GET /colors.css", p.forAnyone(serveColors))
	mux.Handle("GET /documents/{name}", p.forAnyone(showDocument))
	mux.Handle("/", p.forAnyone(showNotFound))

	mux.Handle("GET /signup", p.forAnyone(showSignup))
	mux.Handle("POST /signup", p.forAnyone(signUp))
	mux.Handle("GET /login", p.forAnyone(showLogin))
	mux.Handle("POST /login", p.forAnyone(logIn))
	mux.Handle("POST /logout", p.forAnyone(logOut))
	mux.Handle("GET /forgot-password", p.forAnyone(showForgotPassword))
	mux.Handle("POST /forgot-password", p.forAnyone(askForReset))
	mux.Handle("GET /reset-password", p.forAnyone(showResetPassword))
	mux.Handle("POST /reset-password", p.forAnyone(resetPassword))
	mux.Handle("GET /confirm-email", p.forAnyone(showConfirmEmail))
	mux.Handle("POST /confirm-email", p.forAnyone(confirmEmail))

	mux.Handle("GET /{$}", p.forAnyone(showDashboard))
	mux.Handle("GET /account", p.forCustomer(showAccount))
	mux.Handle("GET /account/profile", p.forCustomer(showProfile))
	mux.Handle("POST /account/profile", p.forCustomer(saveProfile))
	mux.Handle("GET /account/email", p.forCustomer(showChangeEmail))
	mux.Handle("POST /account/email", p.forCustomer(askToChangeEmail))
	mux.Handle("GET /account/address", p.forCustomer(showAddress))
	mux.Handle("POST /account/address", p.forCustomer(saveAddress))
	mux.Handle("GET /account/password", p.forCustomer(showChangePassword))
	mux.Handle("POST /account/password", p.forCustomer(changePassword))

	mux.Handle("GET /catalog", p.forAnyone(showCatalog))
	mux.Handle("GET /catalog/{sku}", p.forAnyone(showProduct))
	mux.Handle("POST /catalog/{sku}", p.forCustomer(addToCart))
	mux.Handle("GET /cart", p.forCustomer(showCart))
	mux.Handle("POST /cart", p.forCustomer(saveCartTerms))
	mux.Handle("POST /cart/remove", p.forCustomer(removeFromCart))
	mux.Handle("GET /checkout", p.forCustomer(showCheckout))
	mux.Handle("POST /checkout", p.forCustomer(placeOrder))

	mux.Handle("GET /orders", p.forCustomer(showOrders))
	mux.Handle("GET /orders/{id}", p.forCustomer(showOrder))
	mux.Handle("GET /orders/{id}/events", p.forCustomer(streamOrder))
	for name, action := range orderActions {
		mux.Handle("GET /orders/{id}/"+name, p.forCustomer(action.confirm))
		mux.Handle("POST /orders/{id}/"+name, p.forCustomer(action.carryOut))
	}
	mux.Handle("GET /requests/{id}", p.forCustomer(showRequest))

	mux.Handle("GET /subscriptions", p.forCustomer(showSubscriptions))
	mux.Handle("GET /subscriptions/{id}", p.forCustomer(showSubscription))
	for name, action := range actions {
		mux.Handle("GET /subscriptions/{id}/"+name, p.forCustomer(action.confirm))
		mux.Handle("POST /subscriptions/{id}/"+name, p.forCustomer(action.carryOut))
	}

	mux.Handle("GET /billing/invoices", p.forCustomer(showInvoices))
	mux.Handle("GET /billing/invoices/{id}", p.forCustomer(showInvoice))
	mux.Handle("POST /billing/sso", p.forCustomer(enterBilling))
	return mux
}
