package portal

import (
	"context"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

func showCatalog(ctx context.Context, v *visit) error {
	list := v.public.GetCatalog
	if v.session.open() {
		list = v.api.GetPersonalizedCatalog
	}
	catalog, err := read[apiclient.Catalog](list(ctx))
	if err != nil {
		return err
	}
	return v.show(v.frame().Catalog(catalog))
}

// service reads the path's product. Fees and add-ons have no page, since they come with a service.
func (v *visit) service(ctx context.Context) (apiclient.Product, error) {
	product, err := read[apiclient.Product](v.public.GetProduct(ctx, v.r.PathValue("sku")))
	if err != nil {
		return apiclient.Product{}, err
	}
	if product.ItemType != apiclient.ItemTypeService {
		return apiclient.Product{}, errNotFound
	}
	return product, nil
}
