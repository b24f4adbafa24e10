package app

import (
	"github.com/kaitsu/kaitsu/internal/audit"
	"github.com/kaitsu/kaitsu/internal/recovery"
	"github.com/kaitsu/kaitsu/internal/storefront"
)

func (s *System) auditor() *audit.Auditor {
	return &audit.Auditor{
		Store: s.Store, Salesforce: s.Salesforce, WHMCS: s.WHMCS, Freebit: s.Freebit, Workflows: s.Starter,
		Waits: s.Config.Waits, Business: s.Config.Business,
	}
}

// Recovery rebuilds what a restore from a backup has lost.
func (s *System) Recovery() *recovery.Recovery {
	return &recovery.Recovery{
		Store: s.Store, Salesforce: s.Salesforce, WHMCS: s.WHMCS, Freebit: s.Freebit, Starter: s.Starter, Zone: s.Config.Business.Zone,
		Storefront: storefront.New(s.Salesforce, s.Config.Waits.CatalogTTL, s.Config.Waits.EligibilityTTL, s.Logger),
	}
}
