package whmcs_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/sandbox/sample"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

func settings(url string) whmcs.Config {
	return whmcs.Config{URL: url, Identifier: "kaitsu", Secret: "test-secret", CustomerNumberFieldID: 198}
}

func connect(cfg whmcs.Config) *whmcs.Client {
	return whmcs.New(cfg, upstream.NewCaller(upstream.WHMCS, time.Minute, upstream.Hooks{}))
}

// installation is a simulated WHMCS, with a client connected to it.
type installation struct {
	*whmcs.Client

	url   string
	sim   *whmcssim.Simulator
	board *sim.Switchboard
}

func install(t *testing.T, cfg whmcssim.Config) installation {
	t.Helper()
	cfg.Identifier, cfg.Secret = "kaitsu", "test-secret"
	board := &sim.Switchboard{}
	simulator, err := whmcssim.Open(t.TempDir(), board, cfg)
	require.NoError(t, err)
	server := httptest.NewServer(simulator.Handler())
	t.Cleanup(func() {
		server.Close()
		require.NoError(t, simulator.Close())
	})
	return installation{Client: connect(settings(server.URL)), url: server.URL, sim: simulator, board: board}
}

// underEachReading runs a test against each way that a real installation may word its replies.
func underEachReading(t *testing.T, test func(*testing.T, installation)) {
	t.Helper()
	for name, readings := range map[string]whmcssim.Readings{
		"documented lists":         {},
		"keyed lists":              {Lists: whmcssim.KeyedLists, OldestOrdersFirst: true},
		"lone objects":             {Lists: whmcssim.LoneObjects, AcceptLeavesServicesPending: true},
		"missing lists, unescaped": {Lists: whmcssim.MissingLists, PlainText: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, install(t, whmcssim.Config{Readings: readings}))
		})
	}
}

func (w installation) signUp(t *testing.T, email string) int {
	t.Helper()
	id, err := w.AddClient(t.Context(), whmcs.NewClient{FirstName: "Hanako", LastName: "Example", Email: email, CustomerNumber: "C-1"})
	require.NoError(t, err)
	return id
}

func (w installation) order(t *testing.T, clientID int, sku string) whmcs.Placed {
	t.Helper()
	placed, err := w.AddOrder(t.Context(), whmcs.NewOrder{
		ClientID: clientID, Gateway: whmcssim.Gateway,
		Lines: []whmcs.NewLine{{ProductID: product(t, sku).WHMCSID, Cycle: catalog.Monthly}},
	})
	require.NoError(t, err)
	return placed
}

func (w installation) onlyService(t *testing.T, clientID int) whmcs.Service {
	t.Helper()
	services, err := w.Services(t.Context(), clientID)
	require.NoError(t, err)
	require.Len(t, services, 1)
	return services[0]
}

func product(t *testing.T, sku string) sample.Product {
	t.Helper()
	products := sample.Products()
	i := slices.IndexFunc(products, func(p sample.Product) bool { return p.SKU == sku })
	require.GreaterOrEqual(t, i, 0, sku)
	return products[i]
}

func serving(t *testing.T, handler http.HandlerFunc) *whmcs.Client {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return connect(settings(server.URL))
}

func replying(t *testing.T, status int, body string) *whmcs.Client {
	t.Helper()
	return serving(t, func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	})
}

func succeeding(t *testing.T, members string) *whmcs.Client {
	t.Helper()
	return replying(t, http.StatusOK, `{"result":"success",`+members+`}`)
}

func requireRefused(t *testing.T, err, sentinel error) {
	t.Helper()
	require.ErrorIs(t, err, sentinel)
	require.Equal(t, upstream.Refused, upstream.KindOf(err))
}
