package ordering_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

func TestATopUpIsAPackageOrSoManyGigabytes(t *testing.T) {
	byPackage, err := ordering.ChooseTopUp(products, "ｓｉｍ-topup-5gb", nil, today)
	require.NoError(t, err)
	assert.Equal(t, ordering.TopUp{SKU: "SIM-TOPUP-5GB", Name: "sim-topup-5gb", MB: 5120, Price: 2000}, byPackage)

	byAmount, err := ordering.ChooseTopUp(products, "", new(50), today)
	require.NoError(t, err)
	assert.Equal(t, ordering.TopUp{SKU: "SIM-TOPUP-1GB", Name: "sim-topup-1gb × 50", MB: 51200, Price: 27500}, byAmount)
}

func TestBadTopUpsAreRefused(t *testing.T) {
	sizeless := productsWith("SIM-TOPUP-1GB", func(r *catalog.Record) { r.SIMSettingsJSON = "" })
	ambiguous := productsWith("SIM-TOPUP-5GB", func(r *catalog.Record) { r.SIMSettingsJSON = `{"topUpMb":1024}` })
	for _, tt := range []struct {
		products    *catalog.Catalog
		packageCode string
		amount      *int
		want        codes
	}{
		{products, "", nil, codes{"packageCode": "REQUIRED"}},
		{products, "VPN-USA", nil, codes{"packageCode": "UNKNOWN_PACKAGE"}},
		{products, "SIM-TOPUP-1GB", new(1), codes{"amount": "CONFLICTING_TOPUP"}},
		{products, "", new(0), codes{"amount": "OUT_OF_RANGE"}},
		{products, "", new(-1), codes{"amount": "OUT_OF_RANGE"}},
		{products, "", new(51), codes{"amount": "OUT_OF_RANGE"}},
		{sizeless, "SIM-TOPUP-1GB", nil, codes{"packageCode": "UNKNOWN_PACKAGE"}},
		{sizeless, "", new(1), codes{"amount": "NOT_SOLD_BY_AMOUNT"}},
		{ambiguous, "", new(1), codes{"amount": "NOT_SOLD_BY_AMOUNT"}},
	} {
		_, err := ordering.ChooseTopUp(tt.products, tt.packageCode, tt.amount, today)
		assert.Equal(t, tt.want, problemCodes(t, err))
	}
}

func TestACancellationMonthIsFromNowToTwoYearsOn(t *testing.T) {
	for typed, want := range map[string]string{
		"2026-12": "2026-12", "令和9年3月": "2027-03", "2028/12": "2028-12", "2026-11": "", "2029-01": "", "soon": "", "": "",
	} {
		month, err := ordering.CancellationMonth(typed, today)
		assert.Equal(t, want, month, typed)
		assert.Equal(t, want == "", err != nil, typed)
	}
}
