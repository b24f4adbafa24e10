package freebit_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/caarlos0/env/v11"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/sandbox/freebitsim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	today    = calendar.Date("2030-01-05")
	otherEID = "89033023000000000000987654321048"
)

var (
	esim  = ordering.SIM{Type: ordering.ESIM, EID: "89049032000000000000123456789060"}
	voice = catalog.SIMSettings{PlanCode: "VOICE_10G", Kind: "E0", ContractLine: "5G"}
)

func settings(t *testing.T, url string) freebit.Config {
	t.Helper()
	cfg, err := env.ParseAsWithOptions[freebit.Config](env.Options{Environment: map[string]string{
		"FREEBIT_URL": url, "FREEBIT_OEM_ID": "oem", "FREEBIT_OEM_KEY": "oem-secret",
		"FREEBIT_MASTER_ACCOUNT": "master", "FREEBIT_MASTER_PASSWORD": "master-secret", "FREEBIT_LOOKUPS": "true",
	}})
	require.NoError(t, err)
	require.Empty(t, cfg.Validate())
	return cfg
}

func connect(cfg freebit.Config) *freebit.Client {
	return freebit.New(cfg, upstream.NewCaller(upstream.Freebit, time.Minute, upstream.Hooks{}))
}

// carrier is a simulated Freebit, with a client connected to it.
type carrier struct {
	*freebit.Client

	cfg   freebit.Config
	sim   *freebitsim.Simulator
	board *sim.Switchboard
	// elapsed is the simulator's clock, which stands still until finishWork.
	elapsed *atomic.Int64
}

func newCarrier(t *testing.T, cfg freebitsim.Config) carrier {
	t.Helper()
	c := carrier{board: &sim.Switchboard{}, elapsed: &atomic.Int64{}}
	cfg.OEMID, cfg.OEMKey, cfg.MasterAccount, cfg.MasterPassword = "oem", "oem-secret", "master", "master-secret"
	cfg.Now = func() time.Time { return today.Time(time.UTC).Add(time.Duration(c.elapsed.Load())) }
	var err error
	c.sim, err = freebitsim.Open(t.TempDir(), c.board, cfg)
	require.NoError(t, err)
	server := httptest.NewServer(c.sim.Handler())
	t.Cleanup(func() {
		server.Close()
		require.NoError(t, c.sim.Close())
	})
	c.cfg = settings(t, server.URL+freebitsim.BasePath)
	c.Client = connect(c.cfg)
	return c
}

func (c carrier) finishWork() { c.elapsed.Add(int64(time.Minute)) }

func (c carrier) line(t *testing.T, account string) freebit.Line {
	t.Helper()
	line, err := c.Line(t.Context(), account)
	require.NoError(t, err)
	return line
}

func (c carrier) open(t *testing.T, card ordering.SIM) freebit.Line {
	t.Helper()
	account, err := c.Activate(t.Context(), card, voice, today)
	require.NoError(t, err)
	require.Equal(t, freebit.StateWaiting, c.line(t, account).State, "accepted is not live")
	c.finishWork()
	return c.line(t, account)
}

func serving(t *testing.T, login, others http.HandlerFunc) *freebit.Client {
	t.Helper()
	mux := http.NewServeMux()
	mux.Handle("/authOem/", login)
	mux.Handle("/", others)
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return connect(settings(t, server.URL))
}

func reply(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func replying(t *testing.T, status int, body string) *freebit.Client {
	t.Helper()
	return serving(t, reply(http.StatusOK, `{"resultCode":"100","authKey":"session-secret"}`), reply(status, body))
}
