// Package api serves Kaitsu's JSON API, which openapi.yaml describes. Reads go straight to the
// database or a vendor. A write that must happen once is checked here, stored
// as a request, and carried out by a workflow.
package api

import (
	"errors"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/accounts"
	"github.com/kaitsu/kaitsu/internal/auth"
	"github.com/kaitsu/kaitsu/internal/brand"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/documents"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/storefront"
	"github.com/kaitsu/kaitsu/internal/whmcs"
	"github.com/kaitsu/kaitsu/starter"
)

// Deps is what the API works with.
type Deps struct {
	Store      *db.Store
	Starter    *starter.Starter
	Salesforce *salesforce.Client
	WHMCS      *whmcs.Client
	Freebit    *freebit.Client
	Storefront *storefront.Storefront
	Brand      brand.Brand
	// Documents are the operator's legal documents. It may be nil.
	Documents *documents.Edition
	// Zone is the business time zone.
	Zone *time.Location
	// MNPMinDays is how many days a port-in's reservation must have left.
	MNPMinDays int
	// PortingHours are when a port-in may be switched.
	PortingHours calendar.Hours
	Logger       *slog.Logger
	// Closing is closed when the process begins to shut down, which ends the order streams.
	Closing <-chan struct{}
}

type server struct {
	Deps
	cfg            Config
	passwords      *auth.Passwords
	sessions       *auth.Sessions
	accounts       accounts.Accounts
	userLimits     userLimits
	proxies        addressRanges
	webhookSources addressRanges
	documents      documents.Edition
	documentLinks  map[language][]wire.DocumentLink
	listing        map[language]*atomic.Pointer[listing]
}

// New returns the handler of everything under /api.
func New(cfg Config, deps Deps) (http.Handler, error) {
	lifetimes := auth.Lifetimes{AccessToken: cfg.AccessTokenTTL, Session: cfg.SessionMaxAge, RefreshGrace: cfg.RefreshGrace}
	s := &server{
		Deps:       deps,
		cfg:        cfg,
		sessions:   auth.NewSessions(deps.Store, cfg.JWTSecret, lifetimes),
		accounts:   accounts.Accounts{Store: deps.Store, Salesforce: deps.Salesforce, WHMCS: deps.WHMCS, Logger: deps.Logger},
		userLimits: newUserLimits(),
	}
	var proxiesErr, sourcesErr, passwordsErr error
	s.proxies, proxiesErr = parseRanges(cfg.TrustedProxies)
	s.webhookSources, sourcesErr = parseRanges(cfg.WebhookAllowedIPs)
	s.passwords, passwordsErr = auth.NewPasswords()
	reference, referenceErr := newReference()
	if err := errors.Join(proxiesErr, sourcesErr, passwordsErr, referenceErr); err != nil {
		return nil, err
	}

	s.listing = map[language]*atomic.Pointer[listing]{english: {}, japanese: {}}
	if deps.Documents != nil {
		s.documents = *deps.Documents
	}
	s.documentLinks = documentLinksOf(s.documents)

	e := echo.New()
	e.HTTPErrorHandler = s.answerError
	e.Use(s.observe, s.recoverPanic)
	if origins := cfg.corsOrigins(); len(origins) > 0 {
		e.Use(allowOrigins(origins))
	}
	routes := e.Group("/api")
	routes.GET("/openapi.json", reference.serveJSON)
	routes.GET("/docs", reference.servePage)
	s.addRoutes(routes)
	return e, nil
}

func (s *server) addRoutes(r *echo.Group) {
	r.POST("/auth/signup", s.forAnyone(s.signup))
	r.POST("/auth/login", s.forAnyone(s.login))
	r.POST("/auth/refresh", s.forAnyone(s.refresh))
	r.POST("/auth/logout", s.forAnyone(s.logout))
	r.POST("/auth/forgot-password", s.forAnyone(s.forgotPassword))
	r.POST("/auth/reset-password", s.forAnyone(s.resetPassword))
	r.POST("/auth/change-password", s.forUser(s.changePassword))
	r.POST("/auth/confirm-email", s.forAnyone(s.confirmEmail))
	r.POST("/auth/sso-link", s.forUser(s.createSSOLink))

	r.GET("/me", s.forUser(s.getMe))
	r.PATCH("/me", s.forUser(s.updateMe))
	r.POST("/me/email", s.forUser(s.askToChangeEmail))
	r.PATCH("/me/address", s.forUser(s.updateAddress))
	r.PATCH("/me/billing", s.forUser(s.updateAddress))
	r.GET("/prefectures", s.forAnyone(listPrefectures))

	r.GET("/billing/payment-methods/summary", s.forUser(s.getPaymentSummary))
	r.GET("/billing/invoices", s.forUser(s.listInvoices))
	r.GET("/billing/invoices/:id", s.forUser(s.getInvoice))

	r.GET("/site", s.forAnyone(s.getSite))
	r.GET("/site/logo", s.forAnyone(s.getLogo))
	r.GET("/documents/:name", s.forAnyone(s.getDocument))

	r.GET("/catalog", s.forAnyone(s.getCatalog))
	r.GET("/catalog/personalized", s.forUser(s.getPersonalizedCatalog))
	r.GET("/catalog/:sku", s.forAnyone(s.getProduct))

	r.POST("/orders/quote", s.forUser(s.quoteOrder))
	r.POST("/orders", s.forUser(s.placeOrder))
	r.GET("/orders", s.forUser(s.listOrders))
	r.GET("/orders/:sfOrderId", s.forBearer(s.getOrder))
	r.GET("/orders/:sfOrderId/events", s.forBearer(s.streamOrder))
	r.POST("/orders/:sfOrderId/withdraw", s.forUser(s.withdrawOrder))
	r.POST("/orders/:sfOrderId/sim-received", s.forUser(s.confirmSIMReceived))
	r.PATCH("/orders/:sfOrderId/mnp", s.forUser(s.updateMNP))
	if s.cfg.WebhookSecret != "" {
		r.POST("/orders/:sfOrderId/fulfill", s.forAnyone(s.fulfillOrder))
	}

	r.GET("/subscriptions", s.forUser(s.listSubscriptions))
	r.GET("/subscriptions/:id", s.forUser(s.getSubscription))
	r.GET("/subscriptions/:id/esim", s.forUser(s.getESIM))
	r.POST("/subscriptions/:id/reissue-esim", s.forUser(s.reissueESIM))
	r.POST("/subscriptions/:id/topup", s.forUser(s.topUp))
	r.POST("/subscriptions/:id/cancellation", s.forUser(s.requestCancellation))
	r.GET("/requests/:requestId", s.forBearer(s.getRequest))
}

func (s *server) today() calendar.Date { return calendar.Today(s.Zone) }
