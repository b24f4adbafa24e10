//go:build compat

package compat

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

// This client is Kaitsu's own caller: a front end that has nothing but the OpenAPI file to go by.
func TestAGeneratedTypeScriptClientPlacesAnOrder(t *testing.T) {
	t.Parallel()
	require.FileExists(t, "client/order.test.ts") // Go's test cache then notices when it changes
	s := harness.Shared(t)
	customer := s.Customer()

	runNode(t, nil, "node_modules/.bin/openapi-typescript", s.App+"/api/openapi.json", "--output", "client/kaitsu.ts")
	runNode(t, nil, "node_modules/.bin/tsc", "--project", "client")
	runScript(t, "client/build/order.test.js", []string{
		"KAITSU_URL=" + s.App, "CUSTOMER_EMAIL=" + customer.Email, "CUSTOMER_PASSWORD=" + customer.Password,
	})

	assert.Len(t, customer.SalesforceOrders(), 1)
}
