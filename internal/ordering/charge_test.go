package ordering_test

import (
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestADiscountComesOffTheUnitsThatItFits(t *testing.T) {
	t.Parallel()
	order := ordering.Order{PromoCode: "SPRING", Lines: []ordering.Line{
		{Product: catalog.Product{WHMCSProductID: 1}, Quantity: 2, UnitPrice: 2500, Cycle: catalog.Monthly},
		{Product: catalog.Product{WHMCSProductID: 2}, Quantity: 1, UnitPrice: 3000, Cycle: catalog.OneTime},
	}}
	value := decimal.RequireFromString
	for name, c := range map[string]struct {
		discount ordering.Discount
		want     ordering.Charge
	}{
		"a percentage, rounded down": {ordering.Discount{Kind: ordering.PercentOff, Value: value("12.5")}, ordering.Charge{Discount: 624, First: 7376, Renewal: 5000}},
		"off renewals too":           {ordering.Discount{Kind: ordering.PercentOff, Value: value("10"), Recurring: true}, ordering.Charge{Discount: 500, First: 7500, Renewal: 4500}},
		"off one unit":               {ordering.Discount{Kind: ordering.AmountOff, Value: value("300"), OneUnit: true}, ordering.Charge{Discount: 300, First: 7700, Renewal: 5000}},
		"more than the price":        {ordering.Discount{Kind: ordering.AmountOff, Value: value("9000")}, ordering.Charge{Discount: 5000, First: 3000, Renewal: 5000}},
		"a new price":                {ordering.Discount{Kind: ordering.NewPrice, Value: value("1000")}, ordering.Charge{Discount: 3000, First: 5000, Renewal: 5000}},
		"a new price that is higher": {ordering.Discount{Kind: ordering.NewPrice, Value: value("2600")}, ordering.Charge{First: 8000, Renewal: 5000}},
		"a kind that is not known":   {ordering.Discount{Kind: "Free Setup", Value: value("10")}, ordering.Charge{First: 8000, Renewal: 5000}},
	} {
		assert.Equal(t, c.want, order.Charges(ordering.Promotion{AppliesTo: []int{1}, Discount: c.discount}).Total(), name)
	}
}
