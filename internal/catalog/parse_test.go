package catalog_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/fuzztest"
)

type edit func(*catalog.Record)

func record(sku, category string, edits ...edit) catalog.Record {
	r := catalog.Record{
		ID: "id-" + sku, SKU: sku, Name: sku, Category: category, Active: true, Visible: true,
		PriceBookEntryID: "entry-" + sku, PriceNumeral: "1100.0",
	}
	for _, apply := range edits {
		apply(&r)
	}
	return r
}

func options(json string) edit { return func(r *catalog.Record) { r.ConfigOptionsJSON = json } }

func parse(t *testing.T, r catalog.Record) catalog.Product {
	t.Helper()
	product, err := catalog.Parse(r)
	require.NoError(t, err)
	return product
}

func TestTheSKUDecidesItemTypeAndDefaultCycle(t *testing.T) {
	for _, tt := range []struct {
		sku      string
		itemType catalog.ItemType
		cycle    catalog.Cycle
	}{
		{"VPN-USA", catalog.Service, catalog.Monthly},
		{"INTERNET-INSTALL-12M", catalog.Installation, catalog.OneTime},
		{"sim-activation", catalog.Installation, catalog.OneTime},
		{"INTERNET-ADDON-DENWA", catalog.AddOn, catalog.Monthly},
		{"SIM-TOPUP-1GB", catalog.TopUp, catalog.OneTime},
	} {
		product := parse(t, record(tt.sku, ""))
		assert.Equal(t, tt.itemType, product.ItemType, tt.sku)
		assert.Equal(t, tt.cycle, product.Cycle, tt.sku)
	}
}

func TestParseFillsDefaultsAndKeepsWhatIsSet(t *testing.T) {
	bare := parse(t, record("GIFT", "Hardware"))
	assert.Equal(t, catalog.Other, bare.Category)
	assert.Equal(t, 1, bare.MaxQuantity)
	assert.True(t, bare.RequiresPaymentMethod)
	assert.EqualValues(t, 1100, bare.Price)

	set := parse(t, record("SIM-A", "eSIM", func(r *catalog.Record) {
		r.BillingCycle, r.MaxQuantity, r.RequiresPaymentMethod = "Annually", new(5), new(false)
		r.FeatureBullets, r.Tags, r.SIMSettingsJSON = "Fast, cheap\r\n\r\n 5G ", "a, b、c", `{"planCode":"P1","simKind":"E3"}`
	}))
	assert.Equal(t, catalog.SIM, set.Category)
	assert.Equal(t, catalog.Annually, set.Cycle)
	assert.Equal(t, 5, set.MaxQuantity)
	assert.False(t, set.RequiresPaymentMethod)
	assert.Equal(t, []string{"Fast, cheap", "5G"}, set.FeatureBullets)
	assert.Equal(t, []string{"a", "b", "c"}, set.Tags)
	assert.True(t, set.SIM.DataOnly())
}

func TestProvisioningFlow(t *testing.T) {
	for _, tt := range []struct {
		sku, category, flow string
		activates           bool
	}{
		{"SIM-A", "SIM", "", true},
		{"SIM-A", "SIM", "Billing", false},
		{"ROUTER", "Other", "SIM", true},
		{"VPN-USA", "VPN", "", false},
		{"SIM-ACTIVATION", "SIM", "", false},
		{"SIM-ADDON-VOICEMAIL", "SIM", "SIM", false},
	} {
		product := parse(t, record(tt.sku, tt.category, func(r *catalog.Record) { r.ProvisioningFlow = tt.flow }))
		assert.Equal(t, tt.activates, product.ActivatesSIM, "%+v", tt)
	}
}

func TestParseCycleTakesEveryVendorSpelling(t *testing.T) {
	for spelling, want := range map[string]catalog.Cycle{
		"One-time": catalog.OneTime, "One Time": catalog.OneTime, "onetime": catalog.OneTime, " Monthly": catalog.Monthly,
		"Semi-Annually": catalog.SemiAnnually, "Triennially": catalog.Triennially, "weekly": "", "": "",
	} {
		got, ok := catalog.ParseCycle(spelling)
		assert.Equal(t, want, got, spelling)
		assert.Equal(t, want != "", ok, spelling)
	}
}

func TestOptionsKeepTheirOrder(t *testing.T) {
	product := parse(t, record("A", "", options(`{
		"speed": {"values": ["1G"]},
		"accessMode": {"default": "HGW", "values": ["PPPoE", "HGW"], "whmcsOptionId": "11", "whmcsValues": {"PPPoE": 103, "HGW": "101"}},
		"colour": {"default": "red"},
		"ports": {"values": [2, 4], "whmcsOptionId": 12}}`)))

	assert.Equal(t, []catalog.Option{
		{Name: "speed", Default: "1G", Values: []string{"1G"}},
		{Name: "accessMode", Default: "HGW", Values: []string{"PPPoE", "HGW"}, WHMCSOptionID: 11, WHMCSValues: map[string]string{"PPPoE": "103", "HGW": "101"}},
		{Name: "colour", Default: "red", Values: []string{"red"}},
		{Name: "ports", Values: []string{"2", "4"}, WHMCSOptionID: 12},
	}, product.Options)
}

func TestABrokenRecordIsNamedAndNotListed(t *testing.T) {
	for cause, breakIt := range map[string]edit{
		"not a whole number":    func(r *catalog.Record) { r.PriceNumeral = "1100.5" },
		"negative":              func(r *catalog.Record) { r.PriceNumeral = "-1" },
		"billing cycle":         func(r *catalog.Record) { r.BillingCycle = "Weekly" },
		"provisioning flow":     func(r *catalog.Record) { r.ProvisioningFlow = "Magic" },
		"SIM settings JSON":     func(r *catalog.Record) { r.SIMSettingsJSON = "{" },
		"not an object":         options(`["a"]`),
		"options JSON":          options(`{"a":{"values":["x"]}`),
		"text after":            options(`{} {}`),
		"is there twice":        options(`{"a":{"values":["x"]},"A":{"values":["y"]}}`),
		"no values":             options(`{"a":{}}`),
		"not among its values":  options(`{"a":{"default":"z","values":["x"]}}`),
		"is not an id":          options(`{"a":{"values":["x"],"whmcsOptionId":1.5}}`),
		`whmcsValues lacks "y"`: options(`{"a":{"values":["x","y"],"whmcsValues":{"x":1}}}`),
	} {
		product, err := catalog.Parse(record("VPN-USA", "VPN", breakIt))
		assert.ErrorContains(t, err, "product VPN-USA")
		assert.ErrorContains(t, err, cause)
		assert.False(t, product.Listed, cause)
		assert.Equal(t, catalog.VPN, product.Category, cause)
	}
}

func FuzzOptions(f *testing.F) {
	fuzztest.Add(f,
		`{"a":{"default":"x","values":["x",2],"whmcsOptionId":11,"whmcsValues":{"x":1,"2":"2"}}}`,
		`{"a":{"values":[null]},"b":{"default":-1}}`)
	f.Fuzz(func(t *testing.T, json string) {
		product, err := catalog.Parse(record("A", "", options(json)))
		require.Equal(t, err == nil, product.Listed)
		for _, option := range product.Options {
			require.NotEmpty(t, option.Values)
			if option.Default != "" {
				require.Contains(t, option.Values, option.Default)
			}
		}
	})
}
