package api

import (
	"context"
	"encoding/json"
	"net/http"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// listing is the public catalog, encoded once for each language, copy of the catalog and day.
type listing struct {
	products *catalog.Catalog
	day      calendar.Date
	body     []byte
	etag     string
}

func (s *server) getCatalog(ctx context.Context, c *call) error {
	current, err := s.currentListing(ctx, c.language())
	if err != nil {
		return err
	}
	header := c.Response().Header()
	header.Set(echo.HeaderCacheControl, "no-cache") // keep it, but ask each time: a price can change at any moment
	header.Add(echo.HeaderVary, "Accept-Language")
	header.Set("ETag", current.etag)
	if strings.Contains(c.Request().Header.Get("If-None-Match"), current.etag) {
		return c.NoContent(http.StatusNotModified)
	}
	header.Set(echo.HeaderContentLength, strconv.Itoa(len(current.body)))
	return c.JSONBlob(http.StatusOK, current.body)
}

func (s *server) currentListing(ctx context.Context, lang language) (*listing, error) {
	products, err := s.Storefront.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	today := s.today()
	if last := s.listing[lang].Load(); last != nil && last.products == products && last.day == today {
		return last, nil
	}
	body, err := json.Marshal(catalogOf(products.OnSale(today), products, today, lang))
	if err != nil {
		return nil, err
	}
	fresh := &listing{products: products, day: today, body: body, etag: strconv.Quote(fingerprint(string(body))[:32])}
	s.listing[lang].Store(fresh)
	return fresh, nil
}

func (s *server) getPersonalizedCatalog(ctx context.Context, c *call) error {
	products, err := s.Storefront.Catalog(ctx)
	if err != nil {
		return err
	}
	var premises catalog.Eligibility
	if c.user.AccountID != "" {
		premises, err = fromAccount(ctx, s, c.user, func(id string) (catalog.Eligibility, error) { return s.Storefront.Eligibility(ctx, id) })
		if err != nil {
			return err
		}
	}
	today := s.today()
	personal := catalogOf(products.For(premises, today), products, today, c.language())
	if why, none := ordering.WhyNoInternet(products.OnSale(today), premises); none {
		if c.user.AccountID == "" {
			why = errAccountNotLinked.problem()
		}
		personal.NoInternet = &wire.CatalogNotice{Code: why.Code, Message: why.Message(c.language())}
	}
	return c.JSON(http.StatusOK, personal)
}

func (s *server) getProduct(ctx context.Context, c *call) error {
	products, err := s.Storefront.Catalog(ctx)
	if err != nil {
		return err
	}
	today := s.today()
	product, onSale := products.BySKU(c.Param("sku"), today)
	if !onSale {
		return errNotFound
	}
	return c.JSON(http.StatusOK, productOf(product, ordering.OfferOf(product, products, today), c.language()))
}

func catalogOf(shown []catalog.Product, products *catalog.Catalog, today calendar.Date, lang language) wire.Catalog {
	return wire.Catalog{Products: mapped(shown, func(product catalog.Product) wire.Product {
		return productOf(product, ordering.OfferOf(product, products, today), lang)
	})}
}

func productOf(p catalog.Product, offer ordering.Offer, lang language) wire.Product {
	p = p.In(lang)
	product := wire.Product{
		ID: p.ID, SKU: p.SKU, Name: p.Name, Category: wire.Category(p.Category), ItemType: wire.ItemType(p.ItemType),
		Price: wire.Yen(p.Price), BillingCycle: wire.BillingCycle(p.Cycle), MaxQuantity: p.MaxQuantity,
		Description: p.Description, FeatureBullets: p.FeatureBullets, HeroImageURL: p.HeroImageURL, Tags: p.Tags,
		RequiresPaymentMethod: p.RequiresPaymentMethod, NeedsSIM: offer.NeedsSIM, CanPortIn: offer.CanPortIn, DataMB: p.SIM.TopUpMB,
		Options:           mapped(p.Options, optionOf),
		AddOns:            mapped(offer.AddOns, func(addOn catalog.Product) wire.Extra { return extraOf(addOn.In(lang)) }),
		InstallationPlans: mapped(offer.Installations, func(i ordering.Installation) wire.InstallationPlan { return installationPlanOf(i, lang) }),
	}
	if offer.ActivationFee != nil {
		product.ActivationFee = new(extraOf(offer.ActivationFee.In(lang)))
	}
	return product
}

func optionOf(option catalog.Option) wire.ProductOption {
	return wire.ProductOption{Name: option.Name, Default: option.Default, Values: append([]string{}, option.Values...)}
}

func extraOf(p catalog.Product) wire.Extra {
	return wire.Extra{
		SKU: p.SKU, Name: p.Name, Description: p.Description,
		Price: wire.Yen(p.Price), BillingCycle: wire.BillingCycle(p.Cycle), MaxQuantity: p.MaxQuantity,
	}
}

func installationPlanOf(i ordering.Installation, lang language) wire.InstallationPlan {
	return wire.InstallationPlan{
		InstallmentPlan: string(i.Plan), Months: i.Months, WeekendInstall: i.Weekend,
		SKU: i.Fee.SKU, Name: i.Fee.In(lang).Name, Price: wire.Yen(i.Fee.Price), BillingCycle: wire.BillingCycle(i.Fee.Cycle),
		Total: wire.Yen(i.Fee.Price) * wire.Yen(max(i.Months, 1)),
	}
}
