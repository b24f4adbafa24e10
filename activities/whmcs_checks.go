package activities

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/accounts"
	"github.com/kaitsu/kaitsu/internal/homeline"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// CheckOrder repeats, just before billing, what checkout checked and time may have changed:
// the customer, the pay method, the single-Internet rule, the promo code and the prices.
func (a *Activities) CheckOrder(ctx context.Context, order ordering.Order) error {
	record, err := a.wantedOrder(ctx, order.ID)
	if err != nil {
		return err
	}
	user, err := a.customer(ctx, record)
	if err != nil {
		return err
	}
	err = a.checkBeforeBilling(ctx, order, record, user)
	return a.unlessOwnBillingIsWhy(ctx, order.ID, user.WHMCSClientID, err)
}

func (a *Activities) checkBeforeBilling(ctx context.Context, order ordering.Order, record db.Order, user db.User) error {
	if err := a.checkSIMBeforeBilling(ctx, record); err != nil {
		return err
	}
	// The card comes last, so that a customer is asked for one only when nothing else is wrong.
	if err := a.checkPrices(ctx, order); err != nil {
		return err
	}
	if err := a.checkPromoTermsAreKnown(ctx, order, record, user.WHMCSClientID); err != nil {
		return err
	}
	if _, err := a.discountFor(ctx, order, record, user.WHMCSClientID); err != nil {
		return err
	}
	if order.IsInternet() {
		services, err := a.deps.WHMCS.Services(ctx, user.WHMCSClientID)
		if err != nil {
			return err
		}
		if err := a.checkSingleInternet(ctx, order, services); err != nil {
			return err
		}
	}
	if !order.NeedsPaymentMethod() {
		return nil
	}
	hasPayMethod, err := a.deps.WHMCS.HasPayMethod(ctx, user.WHMCSClientID)
	if err != nil {
		return refusedAs(ordering.CodeCustomerNotMapped, "read the client's pay methods", err)
	}
	if !hasPayMethod {
		return ordering.Fail(ordering.CodePaymentMethodMissing, "WHMCS client %d has no pay method, or only an expired card.", user.WHMCSClientID)
	}
	return nil
}

// HasPaymentMethod reports whether a paused order's customer has added one.
func (a *Activities) HasPaymentMethod(ctx context.Context, orderID string) (bool, error) {
	record, err := a.wantedOrder(ctx, orderID)
	if err != nil {
		return false, err
	}
	user, err := a.customer(ctx, record)
	if err != nil {
		return false, err
	}
	return a.deps.WHMCS.HasPayMethod(ctx, user.WHMCSClientID)
}

func (a *Activities) checkSingleInternet(ctx context.Context, order ordering.Order, services []whmcs.Service) error {
	products, err := a.deps.Storefront.Catalog(ctx)
	if err != nil {
		return err
	}
	internet := slices.Clone(products.InternetServiceIDs())
	if line, ok := order.ServiceLine(); ok {
		internet = append(internet, line.Product.WHMCSProductID)
	}
	existing, err := homeline.Existing(ctx, a.deps.Store, services, internet)
	if err != nil {
		return err
	}
	if existing != nil {
		return ordering.Fail(ordering.CodeInternetServiceExists, "The customer has Internet service %d in WHMCS, which is %s.", existing.ID, existing.Status)
	}
	return nil
}

func (a *Activities) checkPrices(ctx context.Context, order ordering.Order) error {
	products, err := a.whmcsProducts(ctx)
	if err != nil {
		return err
	}
	if a.priceFault(order, products) == nil {
		return nil
	}
	// No order fails on a cached price: staff may just have mended it.
	a.priceList.InvalidateAll()
	if products, err = a.whmcsProducts(ctx); err != nil {
		return err
	}
	return a.priceFault(order, products)
}

func (a *Activities) priceFault(order ordering.Order, products map[int]whmcs.Product) error {
	for _, line := range order.Lines {
		sku := line.Product.SKU
		id := line.Product.WHMCSProductID
		product, known := products[id]
		price, priced := product.Price(line.Cycle)
		surcharges := product.Surcharges(line.Cycle, line.WHMCSOptions())
		switch setupFee := product.SetupFee(line.Cycle); {
		case !known:
			return ordering.Fail(ordering.CodeProductMappingMissing, "%s is mapped to WHMCS product %d, which does not exist.", sku, id)
		case !priced:
			return ordering.Fail(ordering.CodePriceMismatch, "%s is billed %s, but WHMCS product %d has no price for that cycle.", sku, line.Cycle, id)
		case price != line.UnitPrice && !a.deps.Business.BillOrderPrice:
			return ordering.Fail(ordering.CodePriceMismatch, "%s costs %s on the Order and %s in WHMCS (product %d).", sku, line.UnitPrice, price, id)
		case setupFee > 0:
			return ordering.Fail(ordering.CodePriceMismatch, "WHMCS would add a setup fee of %s to %s (product %d).", setupFee, sku, id)
		case len(surcharges) > 0 && !a.deps.Business.BillOrderPrice:
			return ordering.Fail(ordering.CodePriceMismatch, "WHMCS would add %s to %s for the option %s (product %d).", surcharges[0].Amount, sku, surcharges[0].Choice, id)
		}
	}
	return nil
}

func (a *Activities) whmcsProducts(ctx context.Context) (map[int]whmcs.Product, error) {
	return a.priceList.Get(ctx, struct{}{}, otter.LoaderFunc[struct{}, map[int]whmcs.Product](
		func(ctx context.Context, _ struct{}) (map[int]whmcs.Product, error) {
			return a.deps.WHMCS.Products(ctx)
		}))
}

// gatewayGoodFor is how long the gateway seen at checkout saves a first attempt a call.
const gatewayGoodFor = 24 * time.Hour

// gatewayForOrder is the client's default gateway, else the configured one.
func (a *Activities) gatewayForOrder(ctx context.Context, record db.Order, user db.User) (string, error) {
	if record.Gateway != nil && record.Attempts <= 1 && time.Since(record.CreatedAt) < gatewayGoodFor {
		return cmp.Or(*record.Gateway, a.deps.Business.Gateway), nil
	}
	profile, err := a.clientInYen(ctx, user)
	return cmp.Or(profile.DefaultGateway, a.deps.Business.Gateway), err
}

// clientInYen reads a client who is about to be billed, and returns a Failure if that would be in another currency.
func (a *Activities) clientInYen(ctx context.Context, user db.User) (whmcs.Profile, error) {
	profile, err := accounts.Accounts{Store: a.deps.Store, WHMCS: a.deps.WHMCS}.Profile(ctx, user)
	if err != nil {
		return whmcs.Profile{}, err
	}
	return profile, checkCurrency(profile.ID, profile.Currency)
}
