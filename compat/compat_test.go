//go:build compat

// Package compat runs clients that other people wrote for the real vendors against Kaitsu's simulators.
// They are evidence that the simulators speak the vendors' protocols, and not just Kaitsu's reading of them.
//
//	(cd compat && npm ci) && go test -tags compat ./compat/...
package compat

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"net"
	"net/http/httptest"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/sandbox/whmcssim"
)

func TestJSforce(t *testing.T) {
	t.Parallel()
	runScript(t, "jsforce.test.js", startSalesforce(t))
}

func TestPubSubAPIClient(t *testing.T) {
	t.Parallel()
	runScript(t, "pubsub.test.js", startSalesforce(t))
}

func TestWHMCSClient(t *testing.T) {
	t.Parallel()
	cfg := whmcssim.Config{Identifier: "compat", Secret: rand.Text()}
	billing, err := whmcssim.Open(t.TempDir(), &sim.Switchboard{}, cfg)
	require.NoError(t, err)
	server := httptest.NewServer(billing.Handler())
	t.Cleanup(func() {
		server.Close()
		assert.NoError(t, billing.Close())
	})
	runScript(t, "whmcs.test.js", []string{"WHMCS_URL=" + server.URL, "WHMCS_IDENTIFIER=" + cfg.Identifier, "WHMCS_SECRET=" + cfg.Secret})
}

// startSalesforce serves an org on loopback, and returns the settings that reach it.
func startSalesforce(t *testing.T) []string {
	t.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	certificate, _, err := sim.Certificate(t.TempDir())
	require.NoError(t, err)
	pubSub, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)

	// The Pub/Sub client takes the login URL for its JWT's audience, so the org must know it first.
	server := httptest.NewUnstartedServer(nil)
	loginURL := "http://" + server.Listener.Addr().String()
	org, err := salesforcesim.Open(t.TempDir(), &sim.Switchboard{},
		salesforcesim.Config{PageSize: 5, PublicKey: &key.PublicKey, Audience: loginURL})
	require.NoError(t, err)
	server.Config.Handler = org.Handler()
	server.Start()
	served := make(chan error, 1)
	go func() { served <- org.ServePubSub(pubSub, certificate) }()
	t.Cleanup(func() {
		server.Close()
		assert.NoError(t, org.Close())
		assert.NoError(t, <-served)
	})

	return []string{
		"SF_LOGIN_URL=" + loginURL,
		"SF_CLIENT_ID=" + salesforcesim.DefaultClientID,
		"SF_CLIENT_SECRET=" + salesforcesim.DefaultClientSecret,
		"SF_USERNAME=" + salesforcesim.DefaultUsername,
		"SF_PRIVATE_KEY=" + string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})),
		"SF_PUBSUB_ADDRESS=" + pubSub.Addr().String(),
	}
}

// runScript runs a file of Node tests.
func runScript(t *testing.T, script string, settings []string) {
	t.Helper()
	require.FileExists(t, script) // Go's test cache then notices when it changes
	// The Pub/Sub client leaves its streams open when it is closed, which would keep Node running.
	runNode(t, settings, "--test-reporter=spec", "--test-force-exit", script)
}

// runNode passes on nothing of the environment but PATH, so that no proxy setting or real
// credential can lead a client away from the simulator.
func runNode(t *testing.T, settings []string, args ...string) {
	t.Helper()
	require.DirExists(t, "node_modules", "run `npm ci` in compat/ first")
	require.FileExists(t, "package-lock.json") // for the test cache too

	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	node := exec.CommandContext(ctx, "node", args...)
	node.Env = append(settings, "PATH="+os.Getenv("PATH"))
	node.Stdout = t.Output()
	node.Stderr = t.Output()
	require.NoError(t, node.Run())
}
