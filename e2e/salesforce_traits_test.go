package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/demo"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// slowVendors keeps a busy machine from reading as a vendor that does not answer.
var slowVendors = map[string]string{"KAITSU_VENDOR_TIMEOUT": "1m"}

func livableTraitsBut(except string) []string {
	var names []string
	for _, trait := range sandbox.Traits() {
		if trait.Livable && trait.Name != except {
			names = append(names, trait.Name)
		}
	}
	return names
}

func countRecords(t *testing.T, s *harness.Sandbox, object string) int {
	t.Helper()
	records, err := drive.Query[struct{ ID string }](t.Context(), s.Salesforce, "SELECT Id FROM "+object)
	require.NoError(t, err)
	return len(records)
}

// The platform-event mode needs the current package, so no org has both of those traits.
func TestTheWholeJourneyWithEveryLivableTrait(t *testing.T) {
	t.Parallel()
	for _, except := range []string{"released-package", "platform-events"} {
		t.Run("but "+except, func(t *testing.T) {
			t.Parallel()
			s := harness.Private(t, harness.Options{Traits: livableTraitsBut(except)})

			printed := s.RunWith(slowVendors, "doctor", "--try", "C-1001")
			require.Zero(t, printed.Code, printed.Stdout)
			assert.Contains(t, printed.Stdout, "INTERNET-HOME-1G-SILVER, SIM-DATA-5GB, VPN-USA accepted and rolled back")
			assert.Contains(t, printed.Stdout, "a rollback does not undo")
			assert.Zero(t, countRecords(t, s, "Order")+countRecords(t, s, "OrderItem"))

			awaitListener(t, s, s.Ops)
			var steps strings.Builder
			require.NoError(t, demo.Run(t.Context(), s.Driver, &steps), steps.String())
			newJourneyIn(t, s).place(drive.Internet()).approve().awaitActivated()
		})
	}
}

func TestDoctorNamesEachSalesforceTraitThatStopsKaitsu(t *testing.T) {
	t.Parallel()
	const fields, topics = "Salesforce fields and price book", "Salesforce topics"
	s := harness.Private(t, harness.Options{NoApp: true, Settings: slowVendors, Traits: []string{
		"private-accounts", "record-types", "inactive-flow", "jwt-access-tokens", "spent-events",
	}})

	diagnose(t, s, nil).assertFails(t, map[string]string{
		fields: "Controlled by Parent.*sharing rule.*" + `"Corporate Sales".*Status: Pending Review, Approved.*Add the values`,
		topics: "JWT-based access tokens, which Pub/Sub refuses.*Turn off.*" +
			"Order_Request_Provisioning: the Flow is inactive.*Activate it.*event deliveries are spent.*SF_EVENTS_MODE=platform",
	})

	tried := s.RunWith(nil, "doctor", "--try", "C-1001")
	assert.Contains(t, tried.Stdout, "(INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY): order_1")
}

func TestOnlyATrialMeetsAValidationRule(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{NoApp: true, Settings: slowVendors, Traits: []string{"validation-rule"}})
	board := s.System.Simulators.Board

	diagnose(t, s, nil).assertFails(t, nil)
	assert.False(t, slices.ContainsFunc(board.Calls(""), func(call sim.Call) bool { return call.Op == "write" }))

	tried := s.RunWith(nil, "doctor", "--try", "C-1001")
	assert.Equal(t, 1, tried.Code)
	assert.Regexp(t, "VPN-USA: .*activated, row 1: An activated Order needs an Opportunity.*\n.*Fix: Change the validation rule", tried.Stdout)
	assert.Zero(t, countRecords(t, s, "Order"))

	unknown := s.RunWith(nil, "doctor", "--try", "C-0")
	assert.Equal(t, 1, unknown.Code)
	assert.Contains(t, unknown.Stdout, "Give --try the Customer Number")
}
