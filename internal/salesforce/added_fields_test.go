package salesforce_test

import (
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/orgtest"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// undeployed names the added fields that the client takes the org to lack.
func undeployed(t *testing.T, client *salesforce.Client) []string {
	t.Helper()
	findings, err := client.Undeployed(t.Context())
	require.NoError(t, err)
	var paths []string
	for _, finding := range findings {
		paths = append(paths, finding.Subject)
	}
	return paths
}

// upgradable is one address that leads first to an org with the released package, and after deploy
// to its twin with the current one. The same steps give the same ids in both.
type upgradable struct {
	released, current *orgtest.Org
	config            salesforce.Config
	deployed          atomic.Bool
}

func startUpgradable(t *testing.T) *upgradable {
	t.Helper()
	t.Parallel()
	u := &upgradable{
		released: orgtest.Start(t, salesforcesim.Config{ReleasedPackage: true}),
		current:  orgtest.Start(t, salesforcesim.Config{}),
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		org := u.released
		if u.deployed.Load() {
			org = u.current
		}
		org.Handler().ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	u.config = u.released.Config
	u.config.LoginURL = server.URL
	return u
}

func (u *upgradable) client(t *testing.T) *salesforce.Client {
	t.Helper()
	client, err := salesforce.New(u.config, upstream.NewCaller(upstream.Salesforce, time.Minute, upstream.Hooks{}))
	require.NoError(t, err)
	return client
}

func TestOrgWithTheReleasedPackageWorksAfterOneDescribe(t *testing.T) {
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{ReleasedPackage: true})
	client := org.Client()

	created, err := client.CreateOrders(t.Context(), fullCart(org, client))
	require.NoError(t, err)
	_, err = client.Order(t.Context(), created[0].ID)
	require.NoError(t, err)
	require.NoError(t, client.UpdateActivation(t.Context(), created[0].ID, salesforce.Activation{Status: ordering.ActivationActivated}))

	assert.Equal(t, 1, org.Calls("query", "describe:"))
	assert.Contains(t, undeployed(t, client), "Product2.Activation_Holds__c")
	assertSound(t, client)
}

func TestAFailedDescribeIsNeverTakenForAMissingField(t *testing.T) {
	org, client := start(t)
	for _, mode := range []sim.Mode{sim.Down, sim.Refuse, sim.RateLimit, sim.LoseReply, sim.HTMLError, sim.Truncate, sim.Forbidden} {
		org.Fault(sim.Fault{System: sim.Salesforce, Match: "describe:", Mode: mode, Count: 1})
		_, err := client.Products(t.Context())
		require.Error(t, err, mode)
		assert.NotEqual(t, upstream.Uncertain, upstream.KindOf(err), mode)
	}
	assert.Empty(t, undeployed(t, client))

	_, err := scriptedDescribe(t, `{}`, nil).Undeployed(t.Context())
	assert.Equal(t, upstream.Unavailable, upstream.KindOf(err), "a description with no fields")
}

func TestADeployIsNoticedOnceTheDescriptionIsOld(t *testing.T) {
	org := startUpgradable(t)
	org.config.DescribeTTL = time.Nanosecond
	client := org.client(t)
	require.NotEmpty(t, undeployed(t, client))

	org.deployed.Store(true)

	assert.Empty(t, undeployed(t, client))
}

func TestADeployIsNoticedAtOnceFromAnEditedProduct(t *testing.T) {
	org := startUpgradable(t)
	order := org.current.PlaceOrder(org.current.Client(), "k")
	client := org.client(t)
	require.NotEmpty(t, undeployed(t, client))
	org.deployed.Store(true)

	_, err := client.Order(t.Context(), order.ID)
	require.NoError(t, err)
	assert.NotEmpty(t, undeployed(t, client), "no product has been edited yet")

	require.NoError(t, org.current.Backdate(order.Lines[0].Product.ID, time.Now().Add(time.Second)))
	_, err = client.Order(t.Context(), order.ID)
	require.NoError(t, err)
	assert.Empty(t, undeployed(t, client))
}

func TestARemovedFieldCostsOneFailedCall(t *testing.T) {
	org := startUpgradable(t)
	org.deployed.Store(true)
	client := org.client(t)
	require.Empty(t, undeployed(t, client))
	org.deployed.Store(false)

	_, err := client.Products(t.Context())
	require.ErrorContains(t, err, "INVALID_FIELD")
	_, err = client.Products(t.Context())
	assert.NoError(t, err)
}

func TestAnAddedFieldThatTheMappingFileNamesMustExist(t *testing.T) {
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{})
	client := withMappingFile(t, org, "fields: {Product2: {Activation_Holds__c: Activation_Hodls__c}}")

	_, err := client.Products(t.Context())

	assert.ErrorContains(t, err, "INVALID_FIELD")
}

func TestAReleasedMappingFileMayUseTheNameOfAnAddedField(t *testing.T) {
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{
		ReleasedPackage: true, Rename: map[string]string{"Product2.Portal_Description__c": "Portal_Description_JA__c"},
	})
	client := withMappingFile(t, org, "fields: {Product2: {Portal_Description__c: Portal_Description_JA__c}}")

	products, err := client.Products(t.Context())

	require.NoError(t, err)
	assert.NotEmpty(t, products[0].Description)
	assertSound(t, client)
}
