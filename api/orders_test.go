package api

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
)

func TestAnOrderTotalsEveryBillingCycle(t *testing.T) {
	t.Parallel()
	order := orderOf("801000000000001AAA", db.OrderView{Items: []db.OrderItem{
		{Cycle: catalog.Monthly, Quantity: 2, UnitPrice: 500},
		{Cycle: catalog.OneTime, Quantity: 1, UnitPrice: 3000},
		{Cycle: catalog.Annually, Quantity: 2, UnitPrice: 9000},
	}}, english, "2030-01-07")

	assert.EqualValues(t, 1000, order.MonthlyTotal)
	assert.EqualValues(t, 3000, order.OneTimeTotal)
	assert.Equal(t, []wire.CycleTotal{{BillingCycle: wire.BillingCycle(catalog.Annually), Total: 18000}}, order.OtherTotals)
}
