package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/doctor"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

// diagnosis is what doctor said: for each check that did not pass, its findings or why it was skipped.
type diagnosis struct{ failed, skipped map[string]string }

// diagnose runs kaitsu doctor --json. A failed check must say how to mend it, and set the exit code.
func diagnose(t *testing.T, s *harness.Sandbox, settings map[string]string) diagnosis {
	t.Helper()
	result := s.RunWith(settings, "doctor", "--json")
	var report doctor.Report
	require.NoError(t, json.Unmarshal([]byte(result.Stdout), &report))

	d := diagnosis{map[string]string{}, map[string]string{}}
	for _, check := range report.Checks {
		if check.Status == doctor.Skipped {
			d.skipped[check.Name] = check.Note
		}
		assert.Equal(t, check.Status == doctor.Failed, len(check.Findings) > 0, check.Name)
		for _, finding := range check.Findings {
			assert.NotEmpty(t, finding.Remedy, check.Name)
			d.failed[check.Name] += fmt.Sprintf("%s: %s. %s\n", finding.Subject, finding.Problem, finding.Remedy)
		}
	}
	assert.Len(t, report.Checks, 17, "no check is left out, whatever fails")
	assert.Equal(t, len(d.failed) == 0, report.OK)
	assert.Equal(t, min(len(d.failed), 1), result.Code)
	return d
}

// assertFails checks that exactly these checks failed, each in words that match its pattern.
func (d diagnosis) assertFails(t *testing.T, patterns map[string]string) {
	t.Helper()
	for name, pattern := range patterns {
		assert.Regexp(t, "(?s)"+pattern, d.failed[name], name)
	}
	assert.Len(t, d.failed, len(patterns), "%q", d.failed)
}

func TestDoctor(t *testing.T) {
	t.Parallel()
	// The caps are on, so that counting a call would show in the database.
	s := harness.Private(t, harness.Options{NoApp: true, RateLimits: true, Settings: map[string]string{"KAITSU_VENDOR_TIMEOUT": "1m"}})
	board := s.System.Simulators.Board

	t.Run("passes on the sandbox and writes nothing", func(t *testing.T) {
		s := s.In(t)
		before := s.Dump()

		printed := s.Run("doctor")

		assert.Len(t, strings.Split(printed, "\nok "), 17, printed)
		assert.Contains(t, printed, "No problems found.")
		assert.Equal(t, before, s.Dump())
		calls := board.Calls("")
		require.NotEmpty(t, calls)
		for _, call := range calls {
			assert.Regexp(t, `^(Get\w+|query|describe|login|auth|topic|schema)$`, call.Op, "%+v", call)
		}
		mail, err := s.Sim.Mail(t.Context(), "")
		require.NoError(t, err)
		assert.Empty(t, mail)
	})

	t.Run("names each wrong secret, tries it once, and prints none", func(t *testing.T) {
		s := s.In(t)
		const wrong = "not-the-secret"
		earlier := len(board.Calls(""))

		d := diagnose(t, s, map[string]string{"SF_CLIENT_SECRET": wrong, "WHMCS_SECRET": wrong, "FREEBIT_OEM_KEY": wrong, "SMTP_PASSWORD": wrong})

		d.assertFails(t, map[string]string{
			"Salesforce login": "invalid_client.*SF_CLIENT_SECRET", "WHMCS login": "Authentication Failed.*WHMCS_SECRET",
			"Freebit login": "206.*FREEBIT_OEM_KEY", "mail": "535.*SMTP_PASSWORD",
		})
		assert.NotContains(t, fmt.Sprint(d), wrong)
		assert.Len(t, slices.DeleteFunc(board.Calls("")[earlier:], func(call sim.Call) bool { return call.System != sim.WHMCS }), 1)
	})

	t.Run("reports bad settings and checks the rest", func(t *testing.T) {
		s := s.In(t)
		empty := t.TempDir()

		d := diagnose(t, s, map[string]string{
			"KAITSU_SETTLE_TIME": "soon", "KAITSU_TIME_ZONE": "Tokyo", "KAITSU_ENCRYPTION_KEYS": "", "FREEBIT_URL": "",
			"DATABASE_URL": "sqlite:" + filepath.Join(empty, "kaitsu.db"), "TEMPORAL_NAMESPACE": "no-such-namespace",
			"WHMCS_PAYMENT_METHOD": "cheque", "SF_PRICE_BOOK": "Web", "KAITSU_MAIL_TEMPLATES": filepath.Join(empty, "templates"),
		})

		d.assertFails(t, map[string]string{
			"settings":                         "KAITSU_SETTLE_TIME.*KAITSU_TIME_ZONE.*FREEBIT_URL.*KAITSU_ENCRYPTION_KEYS",
			"database":                         "kaitsu.db.*`kaitsu migrate`",
			"Temporal":                         "no-such-namespace.*TEMPORAL_NAMESPACE",
			"Salesforce fields and price book": `"Web".*SF_PRICE_BOOK`,
			"Salesforce products":              "nothing is on sale",
			"WHMCS gateway":                    `"cheque".*stripe`,
			"mail":                             "KAITSU_MAIL_TEMPLATES",
		})
		assert.Contains(t, d.skipped, "Freebit login")
		made, err := os.ReadDir(empty)
		require.NoError(t, err)
		assert.Empty(t, made)
	})

	t.Run("names an unmapped product and a price that differs", func(t *testing.T) {
		s := s.In(t)
		entries, err := s.Salesforce.PriceBook(t.Context())
		require.NoError(t, err)
		edits := map[string]drive.Fields{
			"VPN-UK":               {"WHMCS_Product_Id__c": nil},
			"VPN-ACTIVATION":       {"WHMCS_Product_Id__c": 999},
			"INTERNET-ADDON-DENWA": {"Portal_Billing_Cycle__c": "One-time"},
			"SIM-DATA-5GB":         {"eSIM_Settings_JSON__c": nil},
			"SIM-VOICE-10GB":       {"Portal_ConfigOptions_JSON__c": "{"},
			"SIM-DATA-20GB-SPRING": {"WHMCS_Product_Id__c": nil},
			"SIM-TOPUP-1GB":        {"WHMCS_Product_Id__c": nil},
		}
		for _, entry := range entries {
			if fields := edits[entry.Product2.SKU]; fields != nil {
				require.NoError(t, s.Salesforce.Update(t.Context(), "Product2", entry.Product2.ID, fields))
			}
		}
		const vpnUSA, prices = 301, "prices against WHMCS"
		require.NoError(t, s.Sim.SetPrice(t.Context(), vpnUSA, 2750))

		d := diagnose(t, s, nil)

		d.assertFails(t, map[string]string{
			"Salesforce products": "SIM-VOICE-10GB.*SIM-DATA-5GB: it has no Freebit plan code",
			prices: `DENWA: it is billed onetime.*VPN-USA: it costs \D*2,?500 in Salesforce and \D*2,?750 in WHMCS.*` +
				"VPN-UK: it is mapped to no WHMCS product.*VPN-ACTIVATION: .* 999, which does not exist",
		})
		assert.NotRegexp(t, "SPRING|TOPUP", d.failed[prices], "an expired product and a top-up need no WHMCS product")
		assert.NotContains(t, diagnose(t, s, map[string]string{"WHMCS_BILL_ORDER_PRICE": "true"}).failed[prices], "VPN-USA")
	})

	t.Run("gives up on vendors that do not answer", func(t *testing.T) {
		s := s.In(t)
		for _, system := range []sim.System{sim.Salesforce, sim.WHMCS, sim.Freebit} {
			s.Break(sim.Fault{System: system, Mode: sim.HoldBefore})
		}

		d := diagnose(t, s, map[string]string{"KAITSU_VENDOR_TIMEOUT": "1s"})

		assert.Regexp(t, "(timeout|deadline exceeded).*SF_LOGIN_URL", d.failed["Salesforce login"])
		assert.Regexp(t, "(timeout|deadline exceeded).*WHMCS_URL", d.failed["WHMCS login"])
		assert.Regexp(t, "(timeout|deadline exceeded).*FREEBIT_URL", d.failed["Freebit login"])
	})
}

func TestDoctorNamesWhatAVendorsSetUpLacks(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{NoApp: true, Settings: map[string]string{"KAITSU_VENDOR_TIMEOUT": "1m"}, Tweaks: sandbox.Tweaks{
		Salesforce: func(org *salesforcesim.Config) {
			org.Omit, org.NoChangeEvents = []string{"Order.Activation_Error_Code__c", "Product2.Portal_Tags__c"}, true
			org.RenameValues = map[string]map[string]string{"Order.Status": {"Reactivate": "Again"}}
		},
		WHMCS: func(billing *whmcssim.Config) { billing.DeniedActions = []string{"GetPaymentMethods", "GetCredits"} },
	}})

	d := diagnose(t, s, nil)

	d.assertFails(t, map[string]string{
		"Salesforce fields and price book": `Product2.Portal_Tags__c: the field does not exist.*"Reactivate".*Order.Activation_Error_Code__c.*SF_FIELD_MAP`,
		"Salesforce topics":                "/data/OrderChangeEvent.*Change Data Capture",
		"WHMCS permissions":                "GetPaymentMethods: .*GetCredits: ",
	})
	assert.Equal(t, "mend the fields first", d.skipped["Salesforce products"])
}
