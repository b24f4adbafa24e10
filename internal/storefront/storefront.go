// Package storefront keeps the catalog and each Account's eligibility in memory, so that
// browsing costs no Salesforce call and goes on while Salesforce is down.
package storefront

import (
	"context"
	"log/slog"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

const maxAccounts = 10_000

// Storefront is safe for concurrent use.
type Storefront struct {
	salesforce     *salesforce.Client
	logger         *slog.Logger
	eligibilityTTL time.Duration
	catalog        cached[*catalog.Catalog]
	accounts       *otter.Cache[string, *account]
	// notices is nil until Follow is called.
	notices *db.Store
}

type account struct {
	eligibility cached[catalog.Eligibility]
	unfollow    func()
}

// New returns an empty Storefront.
func New(sf *salesforce.Client, catalogTTL, eligibilityTTL time.Duration, logger *slog.Logger) *Storefront {
	s := &Storefront{salesforce: sf, logger: logger, eligibilityTTL: eligibilityTTL}
	s.catalog = cached[*catalog.Catalog]{ttl: catalogTTL, load: s.loadCatalog}
	s.accounts = otter.Must(&otter.Options[string, *account]{
		MaximumSize: maxAccounts,
		OnDeletion:  func(evicted otter.DeletionEvent[string, *account]) { evicted.Value.unfollow() },
	})
	return s
}

// Follow makes any process's announcement of db.CatalogTopic clear everything, and of
// db.EligibilityTopic that Account, for as long as store is open. Call it once, before any other use.
func (s *Storefront) Follow(store *db.Store) {
	s.notices = store
	store.OnNotice(db.CatalogTopic, func() {
		s.catalog.clear()
		for account := range s.accounts.Values() {
			account.eligibility.clear()
		}
	})
}

// Catalog returns every product. The pointer stays the same until the catalog is read again,
// and nobody may change what it points to. It fails only if there has never been a good copy.
func (s *Storefront) Catalog(ctx context.Context) (*catalog.Catalog, error) {
	return s.catalog.get(ctx)
}

// Eligibility returns what an Account's premises can have.
func (s *Storefront) Eligibility(ctx context.Context, accountID string) (catalog.Eligibility, error) {
	entry, _ := s.accounts.GetIfPresent(accountID)
	if entry == nil {
		entry = s.addAccount(accountID)
	}
	return entry.eligibility.get(ctx)
}

func (s *Storefront) addAccount(id string) *account {
	fresh := &account{unfollow: func() {}, eligibility: cached[catalog.Eligibility]{
		ttl:  s.eligibilityTTL,
		load: func(ctx context.Context) (catalog.Eligibility, error) { return s.loadEligibility(ctx, id) },
	}}
	if s.notices != nil {
		fresh.unfollow = s.notices.OnNotice(db.EligibilityTopic(id), fresh.eligibility.clear)
	}
	entry, added := s.accounts.SetIfAbsent(id, fresh)
	if !added {
		fresh.unfollow()
	}
	return entry
}

func (s *Storefront) loadCatalog(ctx context.Context) (*catalog.Catalog, error) {
	records, err := s.salesforce.Products(ctx)
	if err != nil {
		s.logger.WarnContext(ctx, "could not read the catalog", "error", err)
		return nil, err
	}
	products, faults := catalog.New(records)
	for _, fault := range faults {
		s.logger.WarnContext(ctx, "product left out of the catalog", "error", fault)
	}
	return products, nil
}

func (s *Storefront) loadEligibility(ctx context.Context, accountID string) (catalog.Eligibility, error) {
	account, err := s.salesforce.Account(ctx, accountID)
	if err != nil {
		s.logger.WarnContext(ctx, "could not read an Account's eligibility", "accountId", accountID, "error", err)
	}
	return account.Eligibility, err
}
