package salesforcesim_test

import (
	"crypto/rand"
	"crypto/rsa"
	"maps"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestWrongSecretGetsNoToken(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	r := o.requestToken(url.Values{"grant_type": {"client_credentials"}, "client_id": {salesforcesim.DefaultClientID}, "client_secret": {"guess"}})
	assert.Equal(t, http.StatusBadRequest, r.status)
	assert.Equal(t, "invalid_client", decode[map[string]string](t, r)["error"])
}

func TestAssertionsAreChecked(t *testing.T) {
	t.Parallel()
	key, err := rsa.GenerateKey(rand.Reader, 1024)
	require.NoError(t, err)
	otherKey, err := rsa.GenerateKey(rand.Reader, 1024)
	require.NoError(t, err)
	o := start(t, salesforcesim.Config{PublicKey: &key.PublicKey})

	logIn := func(key *rsa.PrivateKey, changes jwt.MapClaims) reply {
		claims := jwt.MapClaims{
			"iss": salesforcesim.DefaultClientID, "sub": salesforcesim.DefaultUsername,
			"aud": "https://login.salesforce.com", "exp": time.Now().Add(3 * time.Minute).Unix(),
		}
		maps.Copy(claims, changes)
		assertion, err := jwt.NewWithClaims(jwt.SigningMethodRS256, claims).SignedString(key)
		require.NoError(t, err)
		return o.requestToken(url.Values{"grant_type": {"urn:ietf:params:oauth:grant-type:jwt-bearer"}, "assertion": {assertion}})
	}

	granted := decode[map[string]string](t, logIn(key, nil))
	assert.Equal(t, o.url, granted["instance_url"])
	assert.NotContains(t, granted, "expires_in")

	assert.Contains(t, logIn(otherKey, nil).body, "invalid_grant")
	for _, bad := range []jwt.MapClaims{
		{"iss": "other"}, {"sub": "other"}, {"aud": "https://test.salesforce.com"},
		{"exp": time.Now().Add(-time.Minute).Unix()}, {"exp": time.Now().Add(time.Hour).Unix()},
	} {
		assert.Contains(t, logIn(key, bad).body, "invalid_grant", bad)
	}
}

func TestExpiredSessionsStayExpired(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{})
	o.fault(sim.Fault{System: sim.Salesforce, Mode: sim.ExpireToken, Count: 1})
	for range 2 {
		assert.Equal(t, "INVALID_SESSION_ID", errorCode(t, o.soql("SELECT Id FROM Account")))
	}
	o.logIn()
	assert.Equal(t, http.StatusOK, o.soql("SELECT Id FROM Account").status)
}

func TestAllowanceRunsOut(t *testing.T) {
	t.Parallel()
	o := start(t, salesforcesim.Config{DailyCalls: 1})
	assert.Equal(t, "api-usage=1/1", o.call(http.MethodGet, api+"/limits", nil).header.Get("Sforce-Limit-Info"))
	assert.Equal(t, "REQUEST_LIMIT_EXCEEDED", errorCode(t, o.soql("SELECT Id FROM Account")))
}
