package audit

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEachAmountAboveWhatWasAgreedIsReported(t *testing.T) {
	t.Parallel()
	const gigabytePrice = 550
	priced := func() file {
		f := soundFile()
		f.salesforceOrders[0].Items[0].UnitPrice = 1100
		f.services[0].Recurring = 1100
		for i := range f.invoices {
			f.invoices[i].Currency = "JPY"
		}
		return f
	}
	assert.Empty(t, priced().judgeAmounts(gigabytePrice))

	cheaper := priced()
	cheaper.invoices[0].Total = 990
	assert.Empty(t, cheaper.judgeAmounts(gigabytePrice))

	for name, breach := range map[string]func(*file){
		"tax on top":                 func(f *file) { f.invoices[0].Total = 1210 },
		"tax paid from the balance":  func(f *file) { f.paidFromBalance = map[int]int{21: 110} },
		"a dearer renewal":           func(f *file) { f.services[0].Recurring = 1200 },
		"a promo code that is shown": func(f *file) { f.salesforceOrders[0].PromoCode = "HALF" },
		"an order in dollars":        func(f *file) { f.invoices[0].Currency = "USD" },
		"a dearer top-up":            func(f *file) { f.invoices[1].Total = 605 },
		"a top-up in dollars":        func(f *file) { f.invoices[1].Currency = "USD" },
	} {
		f := priced()
		breach(&f)
		assert.Len(t, f.judgeAmounts(gigabytePrice), 1, name)
	}
}
