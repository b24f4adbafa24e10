package app

import (
	"context"
	"crypto/subtle"
	"net/http"
	"net/http/pprof"
	"time"

	"github.com/kaitsu/kaitsu/api"
	"github.com/kaitsu/kaitsu/internal/portal"
	"github.com/kaitsu/kaitsu/internal/storefront"
	"github.com/kaitsu/kaitsu/internal/telemetry"
)

// publicHandler serves customers and Salesforce.
func (s *System) publicHandler(front *storefront.Storefront, ready *readiness, closing <-chan struct{}) (http.Handler, error) {
	cfg := s.Config
	apiHandler, err := api.New(cfg.API, api.Deps{
		Store: s.Store, Starter: s.Starter, Salesforce: s.Salesforce, WHMCS: s.WHMCS, Freebit: s.Freebit,
		Brand: cfg.Brand, Documents: &cfg.Documents,
		Storefront: front, Zone: cfg.Business.Zone, MNPMinDays: cfg.Business.MNPMinDays, Logger: s.Logger, Closing: closing,
		PortingHours: cfg.Business.PortingHours,
	})
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.Handle("/api/", apiHandler)
	mux.HandleFunc("GET /healthz", healthz)
	mux.Handle("GET /readyz", ready.handler(false))

	if cfg.Service.Portal {
		pages, err := portal.New(portal.Options{
			API: apiHandler, NameRoute: telemetry.SetRoute, BrandName: cfg.Service.BrandName, PublicURL: cfg.Service.PublicURL,
			BillingURL: cfg.WHMCS.URL, Zone: cfg.Business.Zone, Logger: s.Logger,
		})
		if err != nil {
			return nil, err
		}
		mux.Handle("/", pages)
	}
	return s.Telemetry.HTTP(withHSTS(cfg.Service.PublicURL, mux)), nil
}

// opsHandler serves operators and their tools, on a port that is not for the public.
func (s *System) opsHandler(ready *readiness) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", healthz)
	mux.Handle("GET /readyz", ready.handler(true))
	mux.Handle("GET /metrics", s.Telemetry.MetricsHandler())

	service := s.Config.Service
	if service.OpsToken == "" {
		return mux
	}
	var origins []string
	if service.TemporalUIURL != "" {
		origins = []string{service.TemporalUIURL}
	}
	mux.Handle("/codec/", s.Config.Keys.CodecHandler(service.OpsToken, origins))
	mux.Handle("GET /debug/pprof/", operatorsOnly(service.OpsToken, pprof.Index))
	mux.Handle("GET /debug/pprof/profile", operatorsOnly(service.OpsToken, pprof.Profile))
	return mux
}

func operatorsOnly(token string, next http.HandlerFunc) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+token)) != 1 {
			http.Error(w, "send KAITSU_OPS_TOKEN as a bearer token", http.StatusUnauthorized)
			return
		}
		next(w, r)
	})
}

func (s *System) gauges(ctx context.Context) (telemetry.Gauges, error) {
	backlog, err := s.Store.Backlog(ctx, time.Now().Add(-s.Config.Waits.StuckAfter))
	if err != nil {
		return telemetry.Gauges{}, err
	}
	items, err := s.Attention().Items(ctx)
	byCause := map[string]int64{}
	for _, item := range items {
		byCause[string(item.Cause)]++
	}
	used, limit := s.Salesforce.Allowance()
	return telemetry.Gauges{
		StuckOrders: backlog.StuckOrders, FailedOrders: backlog.FailedOrders, StuckRequests: backlog.StuckRequests,
		Attention: byCause, SalesforceCallsLeft: limit - used, SalesforceCallsLimit: limit,
	}, err
}
