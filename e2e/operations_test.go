package e2e

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/client"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/dbtest"
	"github.com/kaitsu/kaitsu/internal/sandbox/devserver"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/loopback"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

func TestSeveralMigrationsAtOnceAllSucceed(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{NoApp: true, Settings: map[string]string{"KAITSU_VENDOR_TIMEOUT": "1m"}})
	fresh := map[string]string{"DATABASE_URL": dbtest.URL(t), "TEMPORAL_NAMESPACE": "fresh-" + rand.Text()}
	require.NoError(t, devserver.EnsureNamespace(t.Context(), s.Env["TEMPORAL_ADDRESS"], fresh["TEMPORAL_NAMESPACE"]))
	assert.Contains(t, diagnose(t, s, fresh).failed["search attributes"], "kaitsu migrate")
	unmigrated := s.RunWith(fresh, "serve")
	assert.Equal(t, 1, unmigrated.Code)
	assert.Contains(t, unmigrated.Stderr, "kaitsu migrate")

	var migrations []*harness.Process
	for range 5 {
		migrations = append(migrations, harness.Start(t, "kaitsu", withSettings(s.Env, fresh), "migrate"))
	}

	for _, migration := range migrations {
		assert.Zero(t, migration.Result().Code)
	}
	assert.Empty(t, diagnose(t, s, fresh).failed)
}

func withSettings(under, over map[string]string) map[string]string {
	settings := maps.Clone(under)
	maps.Copy(settings, over)
	return settings
}

func TestTheCallCapHoldsAcrossProcesses(t *testing.T) {
	t.Parallel()
	const perSecond, requests = 3, 18
	s := harness.Private(t, harness.Options{NoApp: true, Settings: map[string]string{"WHMCS_CALL_CAP": strconv.Itoa(perSecond)}})
	replicas := []*harness.Replica{s.Serve(nil), s.Serve(nil, "--only", "api")}
	c := s.Prospect().SignUp()

	began := time.Now()
	harness.Together(t, requests, func(i int) (reply harness.Reply, err error) {
		ctx, cancel := context.WithTimeout(t.Context(), harness.Patience)
		defer cancel()
		// One that queues for too long is told to try again.
		err = drive.Until(ctx, func() error {
			if reply, err = c.Try(harness.Request{Method: http.MethodGet, Path: replicas[i%2].App + "/api/billing/invoices"}); err == nil && reply.Status != http.StatusOK {
				return errors.New(reply.String())
			}
			return err
		})
		return reply, err
	})

	// The first and last of the one-second windows may each be partly outside the run.
	windows := int(time.Since(began).Seconds()) + 2
	calls := len(c.Calls(sim.WHMCS, "GetInvoices"))
	assert.GreaterOrEqual(t, calls, requests)
	assert.LessOrEqual(t, calls, windows*perSecond)
}

func TestKeysRotateUnderAWaitingOrder(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{Settings: map[string]string{"KAITSU_VENDOR_TIMEOUT": "1m"}})
	c := s.Customer()
	waiting, laterEID := c.Place(drive.ESIM(c.EID)), c.NewEID()
	unreviewed := c.Place(drive.ESIM(laterEID))
	c.SetCard(drive.CardNone)
	s.Approve(waiting)
	c.Await(waiting, apiclient.OrderStatusAwaitingPaymentMethod)

	oldKey, newKey := s.Env["KAITSU_ENCRYPTION_KEYS"], strings.TrimSpace(s.Run("keys", "new"))
	newOnly := map[string]string{"KAITSU_ENCRYPTION_KEYS": newKey}
	s.Restart(map[string]string{"KAITSU_ENCRYPTION_KEYS": newKey + "," + oldKey})
	diagnose(t, s, newOnly).assertFails(t, map[string]string{"encryption keys": "kaitsu keys reseal"})

	assert.Regexp(t, `Resealed [1-9]\d* values`, s.Run("keys", "reseal"))
	assert.JSONEq(t, `{"resealed":0}`, s.Run("keys", "reseal", "--json"))
	assert.Empty(t, diagnose(t, s, newOnly).failed)

	// The waiting run's history is under the old key, which must stay until it has closed.
	c.SetCard(drive.CardValid).Await(waiting, apiclient.OrderStatusActivated)
	s.AwaitWorkflow("fulfill-" + waiting)

	s.Restart(newOnly)
	s.Approve(unreviewed)
	c.Await(unreviewed, apiclient.OrderStatusActivated)
	var eids []string
	for _, line := range c.Lines() {
		eids = append(eids, line.EID)
	}
	assert.ElementsMatch(t, []string{c.EID, laterEID}, eids)
	s.Run("reconcile")
}

func TestHousekeepingPrunesOnlyWhatHasExpired(t *testing.T) {
	t.Parallel()
	s, ctx := harness.Private(t, harness.Options{}), t.Context()
	c := s.Customer()
	old, recent := c.Place(drive.VPN()), c.Place(drive.VPN())
	store := dbtest.Open(t, s.Env["DATABASE_URL"], s.Keys())
	user, err := store.UserByEmail(ctx, c.Email)
	require.NoError(t, err)
	for name, lifetime := range map[string]time.Duration{"expired": -time.Minute, "current": time.Hour} {
		_, err := store.AddToCounter(ctx, "nonce/"+name, 1, lifetime)
		require.NoError(t, errors.Join(err, store.AddRefreshToken(ctx, user.ID, name, lifetime), store.AddResetToken(ctx, user.ID, name, lifetime)))
	}
	_, err = s.Database().ExecContext(ctx, `UPDATE order_events SET created_at = $1 WHERE order_id = $2`, time.Now().UTC().AddDate(0, 0, -31), old)
	require.NoError(t, err)

	require.NoError(t, s.Temporal().ScheduleClient().GetHandle(ctx, "kaitsu-housekeeping").Trigger(ctx, client.ScheduleTriggerOptions{}))

	dump := harness.Await(t, s.Dump, func(dump string) bool {
		return !strings.Contains(dump, "order_events: "+old) && !strings.Contains(dump, "expired")
	})
	for _, kept := range []string{"counters: nonce/current", "refresh_tokens: current", "reset_tokens: current", "order_events: " + recent} {
		assert.Contains(t, dump, kept)
	}
	assert.NotEmpty(t, c.Order(old).Timeline)
}

func TestTheSandboxUsesARealVendorOnlyWhenTold(t *testing.T) {
	t.Parallel()
	// Another sandbox's simulator stands in for the real WHMCS.
	elsewhere := harness.Private(t, harness.Options{NoApp: true})
	signUpWith := func(flags ...string) (email string) {
		data := harness.Folder(t)
		process := harness.Start(t, "kaitsu-sandbox", elsewhere.Env,
			append(flags, "--port", "0", "--data", data, "--temporal-address", elsewhere.Env["TEMPORAL_ADDRESS"])...)
		process.AwaitOutput("Press Ctrl-C")
		c := harness.Attach(t, data).Prospect().SignUp()
		c.AwaitMail("/login")
		assert.Zero(t, process.Interrupt().Code)
		return c.Email
	}
	calls := elsewhere.System.Simulators.Board.Calls

	signUpWith()
	assert.Empty(t, calls(""))

	email := signUpWith("--real", "whmcs")
	assert.Len(t, calls("AddClient "+email), 1)
	assert.Empty(t, slices.DeleteFunc(calls(""), func(call sim.Call) bool { return call.System == sim.WHMCS }), "the other vendors stay simulated")
}

func TestTemporalGetsTheAPIKeyAndCertificateOnlyOverTrustedTLS(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	certificate, certFile, err := sim.Certificate(dir)
	require.NoError(t, err)
	listener, err := loopback.Listen(t.Context())
	require.NoError(t, err)
	var callers sync.Map
	server := grpc.NewServer(
		grpc.Creds(credentials.NewTLS(&tls.Config{Certificates: []tls.Certificate{certificate}, ClientAuth: tls.RequestClientCert})),
		grpc.UnknownServiceHandler(func(_ any, stream grpc.ServerStream) error {
			from, _ := peer.FromContext(stream.Context())
			sent, _ := metadata.FromIncomingContext(stream.Context())
			callers.Store(fmt.Sprint(sent["authorization"], sent["temporal-namespace"], len(from.AuthInfo.(credentials.TLSInfo).State.PeerCertificates)), true)
			return status.Error(codes.PermissionDenied, "Request unauthorized.")
		}))
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	s := harness.Shared(t)
	connect := func(settings map[string]string) (finding string, seen []string) {
		callers.Clear()
		cloud := map[string]string{"TEMPORAL_ADDRESS": listener.Addr().String(), "TEMPORAL_NAMESPACE": "shop.a1b2c", "KAITSU_VENDOR_TIMEOUT": "1m"}
		finding = diagnose(t, s, withSettings(cloud, settings)).failed["Temporal"]
		for caller := range callers.Range {
			seen = append(seen, caller.(string))
		}
		return finding, seen
	}

	finding, seen := connect(map[string]string{
		"TEMPORAL_API_KEY_FILE": savedOnWindows(t, "api-key", "the-key\n"), "TEMPORAL_TLS_SERVER_CA_CERT_PATH": certFile,
	})
	assert.Contains(t, seen, "[Bearer the-key] [shop.a1b2c] 0")
	assert.Contains(t, finding, "TEMPORAL_API_KEY")

	_, seen = connect(map[string]string{
		"TEMPORAL_TLS_SERVER_CA_CERT_PATH": certFile,
		"TEMPORAL_TLS_CLIENT_CERT_PATH":    certFile, "TEMPORAL_TLS_CLIENT_KEY_PATH": filepath.Join(dir, "loopback.key"),
	})
	assert.Contains(t, seen, "[] [shop.a1b2c] 1")

	finding, seen = connect(map[string]string{"TEMPORAL_API_KEY": "the-key"})
	assert.Empty(t, seen)
	assert.Contains(t, finding, "certificate", "a key turns TLS on, and goes to no server that is not trusted")
}
