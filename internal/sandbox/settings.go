package sandbox

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
)

// vendorPrefixes tell whose settings are whose.
var vendorPrefixes = map[string][]string{
	"salesforce": {"SF_"},
	"whmcs":      {"WHMCS_"},
	"freebit":    {"FREEBIT_"},
	"mail":       {"SMTP_", "SENDGRID_", "KAITSU_MAIL_"},
}

// shortWaits make minutes into seconds. They suit only simulators: a real vendor needs its full
// settle time, and would have its API allowance spent.
var shortWaits = map[string]string{
	"KAITSU_SETTLE_TIME":        "3s",
	"KAITSU_POLL_INTERVAL":      "1s",
	"KAITSU_BACKOFF_MAX":        "5s",
	"KAITSU_RECHECK_MAX":        "5s",
	"KAITSU_RECONCILE_INTERVAL": "10s",
	"KAITSU_TWIN_CHECK_AFTER":   "5s",
	"KAITSU_STUCK_AFTER":        "20s",
	"KAITSU_VENDOR_TIMEOUT":     "10s",
	"KAITSU_HEARTBEAT_TIMEOUT":  "8s",
	"KAITSU_SHUTDOWN_DELAY":     "1s",
	"FREEBIT_SETTLE_TIME":       "3s",
	"FREEBIT_LIVE_TIMEOUT":      "20s",
	"SF_PUBSUB_SILENCE":         "10s",
	"SF_LISTENER_LEASE":         "6s",
}

func checkReal(vendors []string) error {
	for _, vendor := range vendors {
		if vendorPrefixes[vendor] == nil {
			return fmt.Errorf("--real knows %s, not %q", strings.Join(slices.Sorted(maps.Keys(vendorPrefixes)), ", "), vendor)
		}
	}
	return nil
}

// settings are all that kaitsu needs. Only those of real vendors are read from the environment.
func (s *Sandbox) settings() map[string]string {
	env := merge(s.ownSettings(), s.simulated)
	maps.Copy(env, s.providerSettings())
	if len(s.options.Real) == 0 && !s.options.FullWaits {
		maps.Copy(env, shortWaits)
	}

	maps.DeleteFunc(env, func(name, _ string) bool { return s.ofRealVendor(name) })
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); s.ofRealVendor(name) {
			env[name] = value
		}
	}

	maps.Copy(env, s.options.Settings)
	maps.DeleteFunc(env, func(_, value string) bool { return value == "" })
	return env
}

func (s *Sandbox) ofRealVendor(setting string) bool {
	for _, vendor := range s.options.Real {
		for _, prefix := range vendorPrefixes[vendor] {
			if strings.HasPrefix(setting, prefix) {
				return true
			}
		}
	}
	return false
}

func (s *Sandbox) ownSettings() map[string]string {
	callCap := "200"
	if s.options.NoRateLimits {
		callCap = "0"
	}
	return map[string]string{
		"DATABASE_URL":       cmp.Or(s.options.DatabaseURL, "sqlite:"+filepath.Join(s.Dir, "kaitsu.db")),
		"TEMPORAL_ADDRESS":   cmp.Or(s.options.TemporalAddress, s.address(temporalService)),
		"TEMPORAL_NAMESPACE": s.namespace(),

		"KAITSU_ADDR":            s.address(appService),
		"KAITSU_OPS_ADDR":        s.address(opsService),
		"KAITSU_PUBLIC_URL":      s.App,
		"KAITSU_TEMPORAL_UI_URL": s.TemporalUI,
		"KAITSU_ENCRYPTION_KEYS": s.identity.EncryptionKeys,
		"KAITSU_JWT_SECRET":      s.identity.JWTSecret,
		"KAITSU_OPS_TOKEN":       s.identity.OpsToken,
		"KAITSU_RATE_LIMITS":     strconv.FormatBool(!s.options.NoRateLimits),

		"SF_WEBHOOK_TOKEN":       s.identity.WebhookToken,
		"SF_WEBHOOK_SECRET":      s.identity.WebhookSecret,
		"SF_WEBHOOK_ALLOWED_IPS": loopback.Host + "/32",
		"SF_EVENTS_ENABLED":      "true",
		"FREEBIT_LOOKUPS":        "true",
		"KAITSU_MAIL_FROM":       "Kaitsu <hello@kaitsu.example>",
		"KAITSU_MAIL_SUPPORT_CC": "support@kaitsu.example",

		"SF_CALL_CAP":          callCap,
		"WHMCS_CALL_CAP":       callCap,
		"FREEBIT_CALL_CAP":     callCap,
		"KAITSU_MAIL_CALL_CAP": callCap,
	}
}

// merge returns the settings of both, those of over winning.
func merge(under, over map[string]string) map[string]string {
	merged := maps.Clone(under)
	maps.Copy(merged, over)
	return merged
}
