package catalog_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
)

const today calendar.Date = "2027-01-15"

func hidden(r *catalog.Record)  { r.Visible = false }
func retired(r *catalog.Record) { r.Active = false }
func broken(r *catalog.Record)  { r.ConfigOptionsJSON = "{" }

func valid(from, until calendar.Date) edit {
	return func(r *catalog.Record) { r.ValidFrom, r.ValidUntil = from, until }
}

func whmcsID(id int) edit { return func(r *catalog.Record) { r.WHMCSProductID = id } }

func sound(t *testing.T, records ...catalog.Record) *catalog.Catalog {
	t.Helper()
	c, faults := catalog.New(records)
	require.Empty(t, faults)
	return c
}

func skus(products []catalog.Product) []string {
	var list []string
	for _, product := range products {
		list = append(list, product.SKU)
	}
	return list
}

func TestOnSaleIsActiveVisiblePricedAndValid(t *testing.T) {
	c := sound(t,
		record("ALWAYS", "VPN"),
		record("ONLY-TODAY", "VPN", valid(today, today)),
		record("ENDED", "VPN", valid("", today.AddDays(-1))),
		record("COMING", "VPN", valid(today.AddDays(1), "")),
		record("HIDDEN", "VPN", hidden),
		record("RETIRED", "VPN", retired, broken),
		record("UNPRICED", "VPN", func(r *catalog.Record) { r.PriceBookEntryID, r.PriceNumeral = "", "" }),
	)

	assert.Equal(t, []string{"ALWAYS", "ONLY-TODAY"}, skus(c.OnSale(today)))
	assert.Equal(t, []string{"ALWAYS", "COMING"}, skus(c.OnSale(today.AddDays(1))))
}

func TestSortOrderDoesNotDependOnTheQuery(t *testing.T) {
	at := func(n int) edit { return func(r *catalog.Record) { r.SortOrder = &n } }
	records := []catalog.Record{record("Z", "", at(0)), record("B", "", at(9)), record("C", "", at(9)), record("Y", "", at(10)), record("A", "")}
	random := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		random.Shuffle(len(records), func(i, j int) { records[i], records[j] = records[j], records[i] })
		assert.Equal(t, []string{"Z", "B", "C", "Y", "A"}, skus(sound(t, records...).OnSale(today)))
	}
}

func TestOnlyInternetServicesMustFitThePremises(t *testing.T) {
	needs := func(dwelling, tier, region string) edit {
		return func(r *catalog.Record) { r.Dwelling, r.Tier, r.Region = dwelling, tier, region }
	}
	c := sound(t,
		record("ANY", "Internet", needs("Any", "", " any ")),
		record("HOME-1G", "Internet", needs("Home", "1G", "")),
		record("KANTO", "Internet", needs("Any", "Any", "Tokyo, 神奈川、JP-12")),
		record("VPN", "VPN", needs("Home", "1G", "Tokyo")),
	)

	for premises, want := range map[catalog.Eligibility][]string{
		{}:                                  {"ANY", "VPN"},
		{Dwelling: "Home", Tier: "100Mb"}:   {"ANY", "VPN"},
		{Dwelling: "Apartment", Tier: "1G"}: {"ANY", "VPN"},
		{Dwelling: "home", Tier: "１Ｇ"}:      {"ANY", "HOME-1G", "VPN"},
		{Region: "東京都"}:                     {"ANY", "KANTO", "VPN"},
		{Region: "Chiba-ken"}:               {"ANY", "KANTO", "VPN"},
		{Dwelling: "Any", Tier: "1G", Region: "京都"}: {"ANY", "VPN"},
	} {
		assert.Equal(t, want, skus(c.For(premises, today)), "%+v", premises)
	}
}

func TestABrokenProductCostsOnlyItself(t *testing.T) {
	c, faults := catalog.New([]catalog.Record{record("BAD", "VPN", broken), record("", "VPN"), record("GOOD", "VPN")})

	assert.Equal(t, []string{"GOOD"}, skus(c.OnSale(today)))
	require.Len(t, faults, 2)
	assert.ErrorContains(t, faults[0], "product BAD: options JSON")
	assert.ErrorContains(t, faults[1], "has no SKU")
}

func TestASharedSKU(t *testing.T) {
	t.Run("is never guessed", func(t *testing.T) {
		c, faults := catalog.New([]catalog.Record{record("VPN-USA", "VPN"), record("vpn-usa", "VPN")})

		require.Len(t, faults, 1)
		assert.ErrorContains(t, faults[0], "id-VPN-USA and id-vpn-usa share")
		assert.Empty(t, c.OnSale(today))
		_, found := c.BySKU("VPN-USA", today)
		assert.False(t, found)
	})
	t.Run("may pass from one product to the next", func(t *testing.T) {
		c := sound(t,
			record("VPN-USA", "VPN", whmcsID(1), retired),
			record("VPN-USA", "VPN", whmcsID(2), valid("", today)),
			record("VPN-USA", "VPN", whmcsID(3), valid(today.AddDays(1), "")),
		)
		for day, id := range map[calendar.Date]int{today: 2, today.AddDays(1): 3} {
			product, _ := c.BySKU("VPN-USA", day)
			assert.Equal(t, id, product.WHMCSProductID)
		}
	})
}

func TestLookupsFindOnlyWhatIsOnSaleAndUnambiguous(t *testing.T) {
	c := sound(t,
		record("VPN-USA", "VPN", whmcsID(1), func(r *catalog.Record) { r.ID = "001A0000006Vm9rIAC" }),
		record("HIDDEN", "VPN", whmcsID(2), hidden),
		record("TWIN-A", "VPN", whmcsID(3)), record("TWIN-B", "VPN", whmcsID(3)),
		record("UNMAPPED", "VPN"),
	)
	sku := func(product catalog.Product, _ bool) string { return product.SKU }

	assert.Equal(t, "VPN-USA", sku(c.BySKU(" ｖｐｎーｕｓａ", today)))
	assert.Equal(t, "VPN-USA", sku(c.ByID("001A0000006Vm9r", today)))
	assert.Equal(t, "VPN-USA", sku(c.ByWHMCSID(1, today)))
	assert.Empty(t, sku(c.BySKU("HIDDEN", today)))
	assert.Empty(t, sku(c.ByID("id-HIDDEN", today)))
	for _, id := range []int{0, 2, 3} {
		assert.Empty(t, sku(c.ByWHMCSID(id, today)), id)
	}
}

func TestAFeeMayBeHiddenButNotBroken(t *testing.T) {
	c, _ := catalog.New([]catalog.Record{
		record("SIM-ACTIVATION", "SIM", hidden),
		record("VPN-ACTIVATION", "VPN", broken),
		record("OTHER-ACTIVATION", "Other", valid("", today.AddDays(-1))),
	})
	for sku, want := range map[string]error{"SIM-ACTIVATION": nil, "VPN-ACTIVATION": catalog.ErrUnusableFee, "OTHER-ACTIVATION": catalog.ErrNoFee} {
		_, err := c.Fee(sku, today)
		assert.ErrorIs(t, err, want, sku)
	}
}

func TestInternetServiceIDsIncludePlansNoLongerSold(t *testing.T) {
	c, _ := catalog.New([]catalog.Record{
		record("NET-C", "Internet", whmcsID(3), broken), record("NET-B", "Internet", whmcsID(2), retired),
		record("NET-A", "Internet", whmcsID(1)), record("NET-UNMAPPED", "Internet"),
		record("NET-INSTALL-12M", "Internet", whmcsID(4)), record("NET-ADDON", "Internet", whmcsID(5)), record("VPN", "VPN", whmcsID(6)),
	})

	assert.Equal(t, []int{1, 2, 3}, c.InternetServiceIDs())
}
