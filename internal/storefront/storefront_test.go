package storefront_test

import (
	"log/slog"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/storefront"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const today = "2027-01-01"

type rig struct {
	*testing.T
	front *storefront.Storefront
	org   *salesforcesim.Org
	board *sim.Switchboard
	// elsewhere is another process's view of the database.
	elsewhere *db.Store
	log       strings.Builder
}

func newRig(t *testing.T, orgConfig salesforcesim.Config) *rig {
	t.Helper()
	t.Parallel()
	r := &rig{T: t, board: &sim.Switchboard{}}
	var err error
	r.org, err = salesforcesim.Open(t.TempDir(), r.board, orgConfig)
	require.NoError(t, err)
	server := httptest.NewServer(r.org.Handler())
	t.Cleanup(func() {
		server.Close()
		assert.NoError(t, r.org.Close())
	})
	client, err := salesforce.New(salesforce.Config{
		LoginURL: server.URL, ClientID: salesforcesim.DefaultClientID, ClientSecret: salesforcesim.DefaultClientSecret,
		APIVersion: "66.0", PriceBook: "Portal",
	}, upstream.NewCaller(upstream.Salesforce, time.Minute, upstream.Hooks{}))
	require.NoError(t, err)

	databaseURL, keys := dbtest.URL(t), dbtest.Keys(t)
	r.elsewhere = dbtest.Open(t, databaseURL, keys)
	r.front = storefront.New(client, time.Hour, time.Hour, slog.New(slog.NewTextHandler(&r.log, nil)))
	r.front.Follow(dbtest.Open(t, databaseURL, keys))
	return r
}

func (r *rig) idOf(object, condition string) string {
	var found []struct{ ID string }
	require.NoError(r, r.org.Query("SELECT Id FROM "+object+" WHERE "+condition, &found))
	require.Len(r, found, 1)
	return found[0].ID
}

func (r *rig) catalog() *catalog.Catalog {
	products, err := r.front.Catalog(r.Context())
	require.NoError(r, err)
	return products
}

func (r *rig) tier(accountID string) string {
	premises, err := r.front.Eligibility(r.Context(), accountID)
	require.NoError(r, err)
	return premises.Tier
}

func (r *rig) eventually(condition func() bool) {
	require.Eventually(r, condition, time.Minute, 10*time.Millisecond)
}

func TestSimultaneousMissesMakeOneCall(t *testing.T) {
	r := newRig(t, salesforcesim.Config{})
	account := r.idOf("Account", "Customer_Number__c = 'C-1001'")

	var visitors sync.WaitGroup
	for range 50 {
		visitors.Go(func() {
			assert.NotEmpty(t, r.catalog().OnSale(today))
			assert.Equal(t, "1G", r.tier(account))
		})
	}
	visitors.Wait()
	assert.Len(t, r.board.Calls("query:Product2"), 1)
	assert.Len(t, r.board.Calls("query:Account"), 1)
}

func TestEveryPageIsReadAndABrokenProductCostsOnlyItself(t *testing.T) {
	r := newRig(t, salesforcesim.Config{PageSize: 4})
	require.NoError(t, r.org.Update(salesforcesim.Values{"Portal_ConfigOptions_JSON__c": `{"accessMode":`}, r.idOf("Product2", "StockKeepingUnit = 'VPN-UK'")))

	products := r.catalog()
	assert.Len(t, products.OnSale(today), 19)
	_, listed := products.BySKU("VPN-UK", today)
	assert.False(t, listed)
	assert.Regexp(t, "left out.*VPN-UK", r.log.String())
	assert.Greater(t, len(r.board.Calls("query:Product2")), 4)
}

func TestAnotherProcessClearsTheCaches(t *testing.T) {
	r := newRig(t, salesforcesim.Config{})
	hanako, taro := r.idOf("Account", "Customer_Number__c = 'C-1001'"), r.idOf("Account", "Customer_Number__c = 'C-1002'")
	before := r.catalog()
	require.Equal(t, []string{"1G", "100Mb"}, []string{r.tier(hanako), r.tier(taro)})
	require.NoError(t, r.org.Update(salesforcesim.Values{"Internet_Tier__c": "100Mb"}, hanako))
	require.NoError(t, r.org.Update(salesforcesim.Values{"Internet_Tier__c": "1G"}, taro))

	require.NoError(t, r.elsewhere.Announce(t.Context(), db.EligibilityTopic(hanako)))
	r.eventually(func() bool { return r.tier(hanako) == "100Mb" })
	assert.Equal(t, "100Mb", r.tier(taro), "another Account keeps its copy")
	assert.Same(t, before, r.catalog())

	require.NoError(t, r.elsewhere.Announce(t.Context(), db.CatalogTopic))
	r.eventually(func() bool { return r.tier(taro) == "1G" && r.catalog() != before })
}

func TestTheLastGoodCopyIsServedWhileSalesforceIsDown(t *testing.T) {
	r := newRig(t, salesforcesim.Config{})
	down := sim.Fault{System: sim.Salesforce, Mode: sim.Down}
	require.NoError(t, r.board.Add(down))
	_, err := r.front.Catalog(t.Context())
	require.Equal(t, upstream.Unavailable, upstream.KindOf(err), "there is no copy yet")

	r.board.Clear("")
	good := r.catalog()
	require.NoError(t, r.board.Add(down))
	require.NoError(t, r.elsewhere.Announce(t.Context(), db.CatalogTopic))
	calls := len(r.board.Calls("query:Product2"))
	r.eventually(func() bool {
		assert.Same(t, good, r.catalog())
		return len(r.board.Calls("query:Product2")) > calls
	})

	r.board.Clear("")
	r.eventually(func() bool { return r.catalog() != good })
}
