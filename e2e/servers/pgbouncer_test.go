//go:build servers

package servers

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/dbtest"
)

func TestDoctorBehindPgBouncer(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{NoApp: true, Settings: map[string]string{"KAITSU_VENDOR_TIMEOUT": "1m"}})
	direct := dbtest.URL(t)
	pooled := startPgBouncer(t, direct)
	both := map[string]string{"DATABASE_URL": pooled, "DATABASE_DIRECT_URL": direct}
	mismatched := map[string]string{"DATABASE_URL": pooled, "DATABASE_DIRECT_URL": s.Env["DATABASE_URL"]}

	assert.Contains(t, s.RunWith(mismatched, "migrate").Stderr, "does DATABASE_DIRECT_URL name another database?")
	assert.Zero(t, s.RunWith(both, "migrate").Code)
	assert.Contains(t, s.RunWith(both, "doctor").Stdout, "No problems found.")

	for name, settings := range map[string]map[string]string{
		"with no direct URL":                    {"DATABASE_URL": pooled},
		"with a direct URL to another database": mismatched,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result := s.In(t).RunWith(settings, "doctor")

			assert.Equal(t, 1, result.Code)
			assert.Regexp(t, `(?s)FAILED +database\n.*did not reach LISTEN.*Set DATABASE_DIRECT_URL to the same database`, result.Stdout)
			assert.Regexp(t, `ok +migrations`, result.Stdout)
		})
	}
}
