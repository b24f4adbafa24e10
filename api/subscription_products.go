package api

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// catalogPatience is how long a subscription waits for a catalog that this process has never read.
const catalogPatience = 2 * time.Second

// catalogIfAny gives an empty catalog while Salesforce has not answered since start-up. The
// storefront logs that, and subscriptions are worth showing with only what WHMCS knows of them.
func (s *server) catalogIfAny(ctx context.Context) *catalog.Catalog {
	ctx, cancel := context.WithTimeout(ctx, catalogPatience)
	defer cancel()
	products, err := s.Storefront.Catalog(ctx)
	if err != nil {
		return &catalog.Catalog{}
	}
	return products
}

func (sub subscription) nameIn(lang language) string {
	if lang == japanese {
		return cmp.Or(sub.product.Japanese.Name, sub.Name)
	}
	return sub.Name
}

// isDebt reports whether the subscription is a fee paid in instalments, and no service at all.
func (sub subscription) isDebt() bool { return ordering.InstallmentsOf(sub.product.SKU) > 0 }

// debt is nil unless instalments are still to be paid.
func (sub subscription) debt(lang language) *wire.Debt {
	left := ordering.InstallmentsLeft(ordering.InstallmentsOf(sub.product.SKU), sub.Registered, sub.NextDue)
	if left == 0 || !sub.Status.Live() {
		return nil
	}
	return &wire.Debt{ID: sub.ID, Name: sub.nameIn(lang), PaymentsLeft: left, LeftToPay: wire.Yen(sub.Recurring) * wire.Yen(left)}
}

// belongsTo reports whether an add-on or a fee goes with a service. A customer has one home
// line, so Hikari Denwa goes with it even if staff added it in a later order.
func (sub subscription) belongsTo(service subscription) bool {
	if sub.ID == service.ID {
		return false
	}
	if service.product.IsInternetService() && sub.product.Category == catalog.Internet {
		return true
	}
	return sub.OrderID != 0 && sub.OrderID == service.OrderID
}

// cancellationEffects says what else ends with a service, and what stays to be paid.
// It asks WHMCS only for a kind of service that can have add-ons or instalments.
func (s *server) cancellationEffects(ctx context.Context, c *call, service subscription) (*wire.CancellationEffects, error) {
	if service.product.ItemType != catalog.Service {
		return nil, nil
	}
	products := s.catalogIfAny(ctx)
	hasAddOns := len(ordering.OfferOf(service.product, products, s.today()).AddOns) > 0
	if !hasAddOns && !service.product.IsInternetService() {
		return nil, nil
	}
	services, err := s.WHMCS.Services(ctx, c.user.WHMCSClientID)
	if err != nil {
		return nil, err
	}
	services = slices.DeleteFunc(services, func(other whmcs.Service) bool { return !other.Status.Live() })

	effects := &wire.CancellationEffects{AlsoEnds: []wire.SubscriptionLink{}, StillOwed: []wire.Debt{}}
	for _, billed := range services {
		other := subscription{Service: billed, product: products.BilledAs(billed.ProductID)}
		if !other.belongsTo(service) {
			continue
		}
		if debt := other.debt(c.language()); debt != nil {
			effects.StillOwed = append(effects.StillOwed, *debt)
		}
		if other.product.ItemType == catalog.AddOn && other.Cycle != catalog.OneTime {
			effects.AlsoEnds = append(effects.AlsoEnds, wire.SubscriptionLink{ID: other.ID, Name: other.nameIn(c.language())})
		}
	}
	return effects, nil
}
