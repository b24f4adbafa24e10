package e2e

import (
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func skusIn(reply harness.Reply) []string {
	var skus []string
	for _, product := range harness.Decode[apiclient.Catalog](reply.Expect(http.StatusOK)).Products {
		skus = append(skus, product.SKU)
	}
	return skus
}

func homePlansFor(c *harness.Customer) []string {
	return slices.DeleteFunc(skusIn(c.Get("/catalog/personalized")), func(sku string) bool {
		return !strings.HasPrefix(sku, "INTERNET-HOME") && !strings.HasPrefix(sku, "INTERNET-APT")
	})
}

func priceBookEntryOf(t *testing.T, s *harness.Sandbox, sku string) drive.PriceBookEntry {
	t.Helper()
	entries, err := s.Salesforce.PriceBook(t.Context())
	require.NoError(t, err)
	return harness.Only(t, slices.DeleteFunc(entries, func(entry drive.PriceBookEntry) bool { return entry.Product2.SKU != sku }))
}

func editProduct2(t *testing.T, s *harness.Sandbox, sku string, fields drive.Fields) {
	t.Helper()
	require.NoError(t, s.Salesforce.Update(t.Context(), "Product2", priceBookEntryOf(t, s, sku).Product2.ID, fields))
}

func TestTheCatalogListsWhatIsOnSaleInOrder(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	listing := s.Do(http.MethodGet, "/catalog", nil)
	assert.Equal(t, []string{
		"INTERNET-HOME-1G-SILVER", "INTERNET-HOME-1G-PLATINUM", "INTERNET-APT-1G-SILVER", "INTERNET-APT-100M-SILVER", "INTERNET-ADDON-DENWA",
		"INTERNET-INSTALL-SINGLE", "INTERNET-INSTALL-12M", "INTERNET-INSTALL-24M",
		"INTERNET-INSTALL-SINGLE-WEEKEND", "INTERNET-INSTALL-12M-WEEKEND", "INTERNET-INSTALL-24M-WEEKEND",
		"SIM-DATA-5GB", "SIM-VOICE-10GB", "SIM-ACTIVATION", "SIM-TOPUP-1GB", "VPN-USA", "VPN-UK", "VPN-ACTIVATION",
		"INTERNET-HOME-1G-GOLD", "SIM-VOICE-20GB",
	}, skusIn(listing))
	s.Do(http.MethodGet, "/catalog", nil, "If-None-Match", listing.Header.Get("ETag")).Expect(http.StatusNotModified)
	for _, notOnSale := range []string{"INTERNET-HOME-1G-CLASSIC", "SIM-DATA-20GB-SPRING", "NONE"} {
		s.Do(http.MethodGet, "/catalog/"+notOnSale, nil).Refused(http.StatusNotFound, "NOT_FOUND")
	}
}

func TestAProductSaysHowItCanBeOrdered(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	product := func(sku string) apiclient.Product {
		return harness.Decode[apiclient.Product](s.Do(http.MethodGet, "/catalog/"+sku, nil).Expect(http.StatusOK))
	}

	home := product("internet-home-1g-silver")
	assert.EqualValues(t, 4800, home.Price)
	assert.Contains(t, home.Options, apiclient.ProductOption{Name: "accessMode", Default: "IPoE-HGW", Values: []string{"IPoE-HGW", "IPoE-BYOR", "PPPoE"}})
	assert.Equal(t, "INTERNET-ADDON-DENWA", harness.Only(t, home.AddOns).SKU)
	assert.Nil(t, home.ActivationFee)
	var plans []string
	for _, plan := range home.InstallationPlans {
		plans = append(plans, fmt.Sprint(plan.InstallmentPlan, " ", plan.WeekendInstall, plan.Months, plan.Price))
	}
	assert.Equal(t, []string{
		"One-time false 0 22800", "12-Month false 12 1900", "24-Month false 24 950",
		"One-time true 0 26400", "12-Month true 12 2200", "24-Month true 24 1100",
	}, plans)

	data, voice, vpn := product("SIM-DATA-5GB"), product("SIM-VOICE-10GB"), product("VPN-UK")
	assert.Equal(t, []bool{true, true, false}, []bool{data.NeedsSIM, voice.NeedsSIM, vpn.NeedsSIM})
	assert.Equal(t, []bool{false, true, false}, []bool{data.CanPortIn, voice.CanPortIn, vpn.CanPortIn})
	assert.EqualValues(t, 3300, voice.ActivationFee.Price)
	assert.Equal(t, 5, vpn.MaxQuantity)
}

func TestTheCatalogIsPersonalizedUntilTheAddressChanges(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	unsurveyed := s.Prospect(func(a *drive.Account) { a.Dwelling, a.Tier, a.Region = "", "", "" }).SignUp()
	assert.Empty(t, homePlansFor(unsurveyed))
	assert.Subset(t, skusIn(unsurveyed.Get("/catalog/personalized")), []string{"SIM-DATA-5GB", "VPN-USA"})

	c := s.Prospect().SignUp()
	house := []string{"INTERNET-HOME-1G-SILVER", "INTERNET-HOME-1G-PLATINUM", "INTERNET-HOME-1G-GOLD"}
	assert.Equal(t, house, homePlansFor(c))

	require.NoError(t, s.Salesforce.Update(t.Context(), "Account", c.ID, drive.Fields{"Dwelling_Type__c": "Apartment", "Internet_Tier__c": "100Mb"}))
	c.SaveAddress()
	harness.Await(t, func() []string { return homePlansFor(c) }, func(plans []string) bool { return slices.Equal(plans, []string{"INTERNET-APT-100M-SILVER"}) })
}

func TestACachedCatalogCostsNoCallAndOutlastsAnOutage(t *testing.T) {
	t.Parallel()
	// With no listener, nothing but this test can clear the cache.
	s := harness.Private(t, harness.Options{Settings: map[string]string{"SF_EVENTS_ENABLED": "false"}})
	c := s.Prospect().SignUp()
	reads := func() []int {
		products, err := s.Sim.Calls(t.Context(), "query:Product2")
		require.NoError(t, err)
		return []int{len(products), len(c.Calls(sim.Salesforce, "query:Account"))}
	}
	paths := []string{"/catalog", "/catalog/personalized", "/catalog/VPN-USA"}
	browse := func() {
		for _, reply := range harness.Together(t, 30, func(i int) (harness.Reply, error) {
			return c.Try(harness.Request{Method: http.MethodGet, Path: paths[i%len(paths)]})
		}) {
			reply.Expect(http.StatusOK)
		}
	}

	browse()
	browse()
	assert.Equal(t, []int{1, 2}, reads(), "the Account was also read at signup")

	s.Break(sim.Fault{System: sim.Salesforce, Mode: sim.Down})
	c.SaveAddress()
	browse()
	assert.Len(t, homePlansFor(c), 3)
	c.AwaitFault(sim.Down)
}

func TestProductChangesReachEveryReplica(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Tweaks: sandbox.Tweaks{Salesforce: func(cfg *salesforcesim.Config) { cfg.PageSize = 5 }}})
	replica := s.Serve(nil, "--only", "api")
	apps := []string{s.App, replica.App}
	const onSale = 20
	for _, app := range apps {
		require.Len(t, skusIn(s.Do(http.MethodGet, app+"/api/catalog", nil)), onSale, "every page was read")
	}

	// The hour's margin is for a test that runs across midnight in Tokyo.
	tokyo := time.Now().In(time.FixedZone("JST", 9*60*60))
	day := func(offset time.Duration) string { return tokyo.Add(offset).Format(time.DateOnly) }
	editProduct2(t, s, "VPN-USA", drive.Fields{"Portal_Valid_From__c": day(0), "Portal_Valid_Until__c": day(time.Hour)})
	editProduct2(t, s, "VPN-UK", drive.Fields{"Portal_Valid_Until__c": day(-24 * time.Hour)})
	editProduct2(t, s, "SIM-DATA-5GB", drive.Fields{"Portal_Valid_From__c": day(25 * time.Hour)})
	editProduct2(t, s, "SIM-VOICE-10GB", drive.Fields{"eSIM_Settings_JSON__c": `{"planCode":`})

	gone := []string{"VPN-UK", "SIM-DATA-5GB", "SIM-VOICE-10GB"}
	for _, app := range apps {
		skus := harness.Await(t, func() []string { return skusIn(s.Do(http.MethodGet, app+"/api/catalog", nil)) },
			func(skus []string) bool { return len(skus) == onSale-len(gone) })
		for _, sku := range gone {
			assert.NotContains(t, skus, sku)
		}
	}
	log, err := os.ReadFile(s.System.LogFile())
	require.NoError(t, err)
	assert.Regexp(t, "left out of the catalog.*SIM-VOICE-10GB", string(log))
}
