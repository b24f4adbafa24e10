// Package harness runs sandboxes for black-box tests. A test binary calls Main, and then a test reads:
//
//	t.Parallel()
//	customer := harness.Shared(t).Customer()
//	customer.Break(sim.Fault{System: sim.WHMCS, Op: "AddOrder", Mode: sim.LoseReply, Count: 1})
//	order := customer.Activate(drive.VPN())
//	assert.Len(t, customer.BillingOrders(), 1)
//
// Methods fail the test instead of returning errors, so call them from its own goroutine; from others,
// use Try or the embedded drive clients. Every reply from the API is checked against api/openapi.yaml.
package harness

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/sandbox"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// Patience bounds every wait. It is far more than anything takes, so that a busy machine fails no test.
const Patience = 2 * time.Minute

// parallelism is for tests that mostly wait, where go test would run as many as there are cores.
// More than this queue for seconds at the dev server's one database connection.
const parallelism = "10"

var (
	// scratch is the test binary's own folder.
	scratch string
	// closeShared is set once the shared sandbox has started.
	closeShared = func() error { return nil }
)

// Main runs a package's tests, and then stops the shared sandbox. Call it from TestMain.
func Main(m *testing.M) {
	if err := flag.Set("test.parallel", parallelism); err != nil {
		panic(err)
	}
	flag.Parse()

	var err error
	if scratch, err = os.MkdirTemp("", "kaitsu-e2e-"); err != nil {
		panic(err)
	}
	status := m.Run()
	if err := errors.Join(closeShared(), saveHistories()); err != nil {
		fmt.Println("after the tests:", err)
		status = 1
	}
	if status == 0 {
		_ = os.RemoveAll(scratch)
	} else {
		fmt.Println("The sandboxes' data and logs are kept in", scratch)
	}
	os.Exit(status)
}

// noDailyAudit keeps a test that runs over midnight from meeting the findings of what it has broken.
var noDailyAudit = map[string]string{"KAITSU_AUDIT_INTERVAL": "876000h"}

var startShared = sync.OnceValues(func() (*sandbox.Sandbox, error) {
	if scratch == "" {
		return nil, errors.New("TestMain must call harness.Main")
	}
	ctx, dir := context.Background(), filepath.Join(scratch, "shared")
	databaseURL, drop, err := dbtest.Create(ctx, dir)
	if err != nil {
		return nil, err
	}
	// On a busy machine the steps of one test can lie further apart than the usual grace.
	settings := map[string]string{"KAITSU_REFRESH_GRACE": Patience.String()}
	box, err := sandbox.Start(ctx, sandbox.Options{Dir: dir, DatabaseURL: databaseURL, NoRateLimits: true, Settings: merge(noDailyAudit, settings)})
	if err != nil {
		return nil, errors.Join(err, drop())
	}
	closeShared = func() error {
		collectHistories(box)
		return errors.Join(box.Close(), drop())
	}
	return box, nil
})

// Sandbox is one test's view of a running system.
type Sandbox struct {
	// Driver has the addresses and settings, and clients for Salesforce, WHMCS and the /sim routes.
	*drive.Driver
	// System is the sandbox itself: its folder, simulators and dev server. It is nil for one that Attach found.
	System *sandbox.Sandbox

	t testing.TB
	// options are set if the sandbox is the test's own.
	options *sandbox.Options
}

// Shared returns the sandbox that all tests share. It has no rate limits. Use it for whatever
// concerns only the test's own customers: no unaimed fault, no change to a sample product.
func Shared(t testing.TB) *Sandbox {
	t.Helper()
	box, err := startShared()
	require.NoError(t, err, "start the shared sandbox")
	return view(t, box)
}

// Options shape a private sandbox.
type Options struct {
	// Settings override Kaitsu's. An empty value unsets one.
	Settings map[string]string
	// Traits names those of sandbox.Traits that the vendors have.
	Traits []string
	// Tweaks change the simulators.
	Tweaks sandbox.Tweaks
	// NoApp leaves Kaitsu out, for the test to start with Serve.
	NoApp bool
	// RateLimits keeps the API's rate limits and the caps on vendor calls.
	RateLimits bool
	// Documents turns on the sample legal documents, so that the portal's checkout asks for agreement.
	Documents bool
	// OwnTemporal starts a dev server that the test may stop. Otherwise it gets a namespace on the shared one.
	OwnTemporal bool
	// OwnPostgres starts a PostgreSQL server for Kaitsu's database, as BackUp needs.
	OwnPostgres bool
	// Restore fills the data folder and the database before the first start.
	Restore func(dir, databaseURL string)
}

// Private starts a sandbox for this test alone, with its own database and simulators.
func Private(t testing.TB, options Options) *Sandbox {
	t.Helper()
	dir := Folder(t)
	databaseURL, drop, err := dbtest.Create(t.Context(), dir)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, drop()) })
	if options.OwnPostgres {
		databaseURL = startPostgres(t, dir)
	}
	if options.Restore != nil {
		options.Restore(dir, databaseURL)
	}

	full := &sandbox.Options{
		Dir: dir, DatabaseURL: databaseURL, Traits: options.Traits, Documents: options.Documents,
		NoApp: options.NoApp, NoRateLimits: !options.RateLimits, Settings: merge(noDailyAudit, options.Settings), Tweaks: options.Tweaks,
	}
	if !options.OwnTemporal {
		full.TemporalAddress = Shared(t).Env["TEMPORAL_ADDRESS"]
	}
	box, err := sandbox.Start(t.Context(), *full)
	require.NoError(t, err, "start a private sandbox")

	s := view(t, box)
	s.options = full
	t.Cleanup(func() {
		collectHistories(s.System)
		require.NoError(t, s.System.Close())
		if !options.OwnTemporal {
			require.NoError(t, deleteSchedules(s.Env), "delete the Schedules of a private sandbox")
		}
	})
	return s
}

// Attach returns a view of a sandbox that runs in another process, once it has written dir/sandbox.json.
func Attach(t testing.TB, dir string) *Sandbox {
	t.Helper()
	var manifest drive.Manifest
	Eventually(t, func() error {
		text, err := os.ReadFile(filepath.Join(dir, "sandbox.json"))
		if err != nil {
			return err
		}
		return json.Unmarshal(text, &manifest)
	})
	return watched(t, drive.New(manifest), filepath.Join(dir, "kaitsu.log"))
}

func view(t testing.TB, box *sandbox.Sandbox) *Sandbox {
	s := watched(t, box.Driver(), box.LogFile())
	s.System = box
	return s
}

func watched(t testing.TB, driver *drive.Driver, logFile string) *Sandbox {
	driver.Kaitsu = contractClient(t, driver.Kaitsu)
	t.Cleanup(func() {
		driver.Kaitsu.CloseIdleConnections()
		if t.Failed() {
			showTroubles(t, logFile)
		}
	})
	return &Sandbox{Driver: driver, t: t}
}

// In returns the same sandbox for a subtest, which its failures then fail.
func (s *Sandbox) In(t testing.TB) *Sandbox {
	within := *s
	within.t = t
	return &within
}

// Restart stops a private sandbox and starts it again on its data and ports, so its customers carry
// on. settings are added to those it had. Faults and the log of calls are lost.
func (s *Sandbox) Restart(settings map[string]string) {
	s.t.Helper()
	s.restart(settings, func() {})
}

func (s *Sandbox) restart(settings map[string]string, whileDown func()) {
	s.t.Helper()
	require.NotNil(s.t, s.options, "only a private sandbox can be restarted")
	require.NoError(s.t, s.System.Close())
	s.Kaitsu.CloseIdleConnections()
	whileDown()

	s.options.Settings = merge(s.options.Settings, settings)
	box, err := sandbox.Start(s.t.Context(), *s.options)
	require.NoError(s.t, err, "start the sandbox again")
	s.System, s.Env = box, box.Driver().Env
}

// Folder makes a folder that, unlike t.TempDir, is kept if any test fails.
func Folder(t testing.TB) string {
	t.Helper()
	require.NotEmpty(t, scratch, "TestMain must call harness.Main")
	dir, err := os.MkdirTemp(scratch, regexp.MustCompile(`\W+`).ReplaceAllString(t.Name(), "-")+"-") //nolint:usetesting // as above
	require.NoError(t, err)
	return dir
}

func merge(under, over map[string]string) map[string]string {
	merged := map[string]string{}
	maps.Copy(merged, under)
	maps.Copy(merged, over)
	return merged
}
