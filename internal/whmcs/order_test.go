package whmcs_test

import (
	"slices"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/money"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/sample"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func field(t *testing.T, fields []whmcs.Field, name string) whmcs.Field {
	t.Helper()
	i := slices.IndexFunc(fields, func(f whmcs.Field) bool { return f.Name == name })
	require.GreaterOrEqual(t, i, 0, name)
	return fields[i]
}

func TestOrderFromPlacingToActive(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		ctx, id := t.Context(), w.signUp(t, "hanako@example.com")
		none, err := w.Orders(ctx, id)
		require.NoError(t, err)
		assert.Empty(t, none)

		products, err := w.Products(ctx)
		require.NoError(t, err)
		plan, fee := product(t, "SIM-DATA-5GB").WHMCSID, product(t, "SIM-ACTIVATION").WHMCSID
		marker := field(t, products[plan].Fields, sample.FieldOrderMarker).ID
		placed, err := w.AddOrder(ctx, whmcs.NewOrder{
			ClientID: id, Gateway: whmcssim.Gateway, Notes: "sfOrderId=801 A&B",
			Lines: []whmcs.NewLine{
				{ProductID: fee, Cycle: catalog.OneTime, Price: new(money.Yen(3000))},
				{ProductID: plan, Cycle: catalog.Monthly, Fields: map[int]string{marker: "注文-801"}},
			},
		})
		require.NoError(t, err)
		invoice, err := w.Invoice(ctx, placed.InvoiceID)
		require.NoError(t, err)
		assert.Equal(t, money.Yen(3000+1100), invoice.Total)

		require.NoError(t, w.AcceptOrder(ctx, placed.OrderID, false))
		requireRefused(t, w.AcceptOrder(ctx, placed.OrderID, false), whmcs.ErrNotPending)
		requireRefused(t, w.CancelOrder(ctx, placed.OrderID), whmcs.ErrNotPending)
		orders, err := w.Orders(ctx, id)
		require.NoError(t, err)
		assert.Equal(t, []whmcs.Order{{
			ID: placed.OrderID, ClientID: id, InvoiceID: placed.InvoiceID, Status: whmcs.OrderActive, Notes: "sfOrderId=801 A&B",
			InvoiceStatus: whmcs.InvoiceUnpaid,
		}}, orders)

		services, err := w.Services(ctx, id)
		require.NoError(t, err)
		require.Len(t, services, 2)
		if services[0].ProductID != fee {
			slices.Reverse(services)
		}
		assert.Equal(t, catalog.OneTime, services[0].Cycle)
		assert.Equal(t, catalog.Monthly, services[1].Cycle)
		assert.Equal(t, whmcs.ServiceActive, services[1].Status)
		assert.Equal(t, placed.OrderID, services[1].OrderID)
		assert.Equal(t, money.Yen(1100), services[1].Recurring)
		assert.Equal(t, "注文-801", field(t, services[1].Fields, sample.FieldOrderMarker).Value)
	})
}

func TestCancelledOrder(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		id := w.signUp(t, "hanako@example.com")
		placed := w.order(t, id, "VPN-USA")
		require.NoError(t, w.CancelOrder(t.Context(), placed.OrderID))

		order, err := w.Order(t.Context(), placed.OrderID)
		require.NoError(t, err)
		assert.Equal(t, whmcs.OrderCancelled, order.Status)
		assert.False(t, w.onlyService(t, id).Status.Live())

		for _, unknown := range []int{0, placed.OrderID + 1} {
			_, err = w.Order(t.Context(), unknown)
			requireRefused(t, err, whmcs.ErrNotFound)
		}
	})
}

func TestServiceIsItsOwnersAndKeepsItsNotes(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		ctx, owner := t.Context(), w.signUp(t, "hanako@example.com")
		w.order(t, owner, "SIM-DATA-5GB")
		serviceID := w.onlyService(t, owner).ID
		for _, other := range []int{0, w.signUp(t, "taro@example.com")} {
			_, err := w.Service(ctx, other, serviceID)
			requireRefused(t, err, whmcs.ErrNotFound)
		}

		for _, line := range []string{"A&B <1>", "\nO'Neil"} {
			service, err := w.Service(ctx, owner, serviceID)
			require.NoError(t, err)
			require.NoError(t, w.UpdateService(ctx, serviceID, service.Notes+line, nil))
		}
		service, err := w.Service(ctx, owner, serviceID)
		require.NoError(t, err)
		require.NoError(t, w.UpdateService(ctx, serviceID, "", map[int]string{field(t, service.Fields, sample.FieldICCID).ID: "****5676"}))

		service, err = w.Service(ctx, owner, serviceID)
		require.NoError(t, err)
		assert.Equal(t, "A&B <1>\nO'Neil", service.Notes)
		assert.Equal(t, "****5676", field(t, service.Fields, sample.FieldICCID).Value)
	})
}

func TestProductsAreSoldOnTheirOwnCycles(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		products, err := w.Products(t.Context())
		require.NoError(t, err)
		for _, want := range sample.Products() {
			own, _ := catalog.ParseCycle(want.Cycle)
			for _, cycle := range []catalog.Cycle{catalog.OneTime, catalog.Monthly, catalog.Triennially} {
				price, sold := products[want.WHMCSID].Price(cycle)
				if assert.Equal(t, cycle == own, sold, "%s %s", want.SKU, cycle) && sold {
					assert.Equal(t, money.Yen(want.Price), price, want.SKU)
				}
			}
		}
	})
}

func TestOddPricesHideNoOtherProduct(t *testing.T) {
	t.Parallel()
	products, err := succeeding(t, `"products":{"product":[
		{"pid":1,"paytype":"recurring","pricing":{"USD":{"monthly":"9.00"}}},
		{"pid":2,"paytype":"recurring","pricing":{"JPY":{"monthly":"99.50"}}},
		{"pid":3,"paytype":"free","pricing":[]},
		{"pid":4,"paytype":"recurring","pricing":{"JPY":{"monthly":1100,"msetupfee":"300.00"}}}]}`).Products(t.Context())
	require.NoError(t, err)
	for id, want := range map[int]bool{1: false, 2: false, 3: true, 4: true} {
		_, sold := products[id].Price(catalog.Monthly)
		assert.Equal(t, want, sold, id)
	}
	assert.Equal(t, money.Yen(300), products[4].SetupFee(catalog.Monthly))
}

func TestAOnceAClientPromotionIsClosedToWhoeverUsedIt(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		ctx, id, vpn := t.Context(), w.signUp(t, "hanako@example.com"), product(t, "VPN-USA").WHMCSID
		require.NoError(t, w.sim.PutPromotion(whmcssim.Promotion{Code: "ONCE", Percent: 5, AppliesTo: []int{vpn}, OncePerClient: true}))
		placed, err := w.AddOrder(ctx, whmcs.NewOrder{
			ClientID: id, Gateway: whmcssim.Gateway, PromoCode: "ONCE", Lines: []whmcs.NewLine{{ProductID: vpn, Cycle: catalog.Monthly}},
		})
		require.NoError(t, err)
		_, err = w.Promotion(ctx, "ONCE", id)
		requireRefused(t, err, whmcs.ErrNotFound)

		require.NoError(t, w.CancelOrder(ctx, placed.OrderID))
		_, err = w.Promotion(ctx, "ONCE", id)
		assert.NoError(t, err, "an undone order gives the code back")
	})
}

func TestPromotion(t *testing.T) {
	t.Parallel()
	underEachReading(t, func(t *testing.T, w installation) {
		require.NoError(t, w.sim.PutPromotion(whmcssim.Promotion{
			Code: "SPRING", Percent: 5, AppliesTo: []int{3, 4}, Requires: []int{5},
			Cycles: []string{"One Time", "Semi-Annually"}, Expiry: "2030-03-31", MaxUses: 9, Uses: 2,
		}))
		promotion, err := w.Promotion(t.Context(), "SPRING", 1)
		require.NoError(t, err)
		assert.Equal(t, ordering.Promotion{
			Code: "SPRING", AppliesTo: []int{3, 4}, Requires: []int{5},
			Discount: ordering.Discount{Kind: ordering.PercentOff, Value: decimal.NewFromInt(5)},
			Cycles:   []catalog.Cycle{catalog.OneTime, catalog.SemiAnnually}, Expiry: "2030-03-31", MaxUses: 9, Uses: 2,
		}, promotion)

		for _, unknown := range []string{"SPRIN", ""} {
			_, err = w.Promotion(t.Context(), unknown, 1)
			requireRefused(t, err, whmcs.ErrNotFound)
		}
	})
}
