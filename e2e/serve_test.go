package e2e

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sealing"
)

func TestServeStartingAndStopping(t *testing.T) {
	t.Parallel()
	// A write that was cut off would wait out this settle time, and so never finish within the test.
	s := harness.Private(t, harness.Options{NoApp: true, Settings: map[string]string{"KAITSU_VENDOR_TIMEOUT": "1m", "KAITSU_SETTLE_TIME": "1h"}})

	t.Run("names a misspelt setting", func(t *testing.T) {
		s := s.In(t)
		misspelt := map[string]string{"KAITSU_TRUSTED_PROXY": "127.0.0.1", "SF_EVENT_ENABLED": "true"}

		diagnose(t, s, misspelt).assertFails(t, map[string]string{
			"settings": "KAITSU_TRUSTED_PROXY: .*KAITSU_TRUSTED_PROXIES.*SF_EVENT_ENABLED: .*SF_EVENTS_ENABLED",
		})
		s.Serve(misspelt, "--only", "api").AwaitOutput(`"nearest":"SF_EVENTS_ENABLED"`)
	})

	t.Run("refuses a wrong key, although no column is sealed yet", func(t *testing.T) {
		s := s.In(t)
		s.Serve(nil, "--only", "api")
		sameID, _, _ := strings.Cut(s.Env["KAITSU_ENCRYPTION_KEYS"], ":")

		for _, id := range []string{sameID, "another"} {
			result := s.RunWith(map[string]string{"KAITSU_ENCRYPTION_KEYS": sealing.NewKey(id)}, "serve")

			assert.Equal(t, 1, result.Code)
			assert.Contains(t, result.Stderr, "KAITSU_ENCRYPTION_KEYS does not open this database")
		}
	})

	t.Run("goes unready while it still serves", func(t *testing.T) {
		s := s.In(t)
		replica := s.Serve(map[string]string{"KAITSU_SHUTDOWN_DELAY": "1h"}, "--only", "api")

		go func() { _ = replica.Stop(harness.Patience) }() // the test's end kills it

		harness.Await(t,
			func() int { return s.Do(http.MethodGet, replica.App+"/readyz", nil).Status },
			func(status int) bool { return status == http.StatusServiceUnavailable })
		s.Do(http.MethodGet, replica.App+"/api/catalog", nil).Expect(http.StatusOK)
	})

	t.Run("lets a slow vendor write finish", func(t *testing.T) {
		s := s.In(t)
		replica := s.Serve(nil)
		j := newJourneyIn(t, s)
		j.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.Slow, Seconds: 25})
		j.place(drive.VPN()).approve().AwaitFault(sim.Slow)

		require.Zero(t, replica.Interrupt().Code)

		assert.Empty(t, j.Calls(sim.WHMCS, "AcceptOrder"), "a stopping worker sends no new write")
		s.Serve(nil)
		j.awaitActivated()
		assert.Len(t, j.Calls(sim.WHMCS, "AddOrder"), 1)
	})
}
