package bench

import (
	"context"
	"net/http"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox"
)

func (b *bench) catalog(ctx context.Context, report *Report) error {
	s, err := b.openShop(ctx, sandbox.Options{})
	if err != nil {
		return err
	}
	if err := s.awaitListener(ctx); err != nil {
		return err
	}
	health, catalog := s.get("/healthz"), s.get("/api/catalog")
	if err := repeat(ctx, b.reads, b.atOnce, catalog); err != nil {
		return err
	}

	var healths, catalogs samples
	began := time.Now()
	for round := range b.rounds {
		if err := healths.addRate(ctx, b.reads, b.atOnce, health); err != nil {
			return err
		}
		if err := catalogs.addRate(ctx, b.reads, b.atOnce, catalog); err != nil {
			return err
		}
		b.sayf("round %d of %d: /healthz %.0f/s, catalog %.0f/s", round+1, b.rounds, healths.latest(), catalogs.latest())
	}
	report.CatalogFigures = &CatalogFigures{
		HealthzPerSecond: healths.median(), CatalogPerSecond: catalogs.median(),
		CatalogRatio: ratio(catalogs.median(), healths.median()), CatalogVendorCalls: s.vendorCallsSince(began),
	}
	return nil
}

func (s *shop) get(path string) work {
	return func(ctx context.Context, _ int) error {
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.App+path, nil)
		if err != nil {
			return err
		}
		return discard(s.driver.Kaitsu.Do(request))
	}
}
