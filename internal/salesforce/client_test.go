package salesforce_test

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/sandbox/orgtest"
	"github.com/kaitsu/kaitsu/internal/sandbox/salesforcesim"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

type values = salesforcesim.Values

func start(t *testing.T) (*orgtest.Org, *salesforce.Client) {
	t.Helper()
	t.Parallel()
	org := orgtest.Start(t, salesforcesim.Config{})
	return org, org.Client()
}

// scripted is a client of a server that lets anyone in and describes its objects, for replies that
// the simulated org never gives.
func scripted(t *testing.T, reply http.HandlerFunc) *salesforce.Client {
	t.Helper()
	return scriptedDescribe(t, `{"fields":[{"name":"Id"}]}`, reply)
}

// scriptedDescribe is scripted, with the description to give of every object.
func scriptedDescribe(t *testing.T, description string, reply http.HandlerFunc) *salesforce.Client {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if strings.HasSuffix(r.URL.Path, "/token") {
			fmt.Fprintf(w, `{"access_token":"t","instance_url":"http://%s"}`, r.Host)
			return
		}
		body, err := io.ReadAll(r.Body)
		assert.NoError(t, err)
		var parts []string
		for _, object := range describedObject.FindAllSubmatch(body, -1) {
			parts = append(parts, fmt.Sprintf(`{"referenceId":%q,"httpStatusCode":200,"body":%s}`, object[1], description))
		}
		if len(parts) == 0 {
			reply(w, r)
			return
		}
		fmt.Fprintf(w, `{"compositeResponse":[%s]}`, strings.Join(parts, ","))
	}))
	t.Cleanup(server.Close)
	client, err := salesforce.New(salesforce.Config{LoginURL: server.URL, APIVersion: "66.0"}, upstream.NewCaller(upstream.Salesforce, time.Minute, upstream.Hooks{}))
	require.NoError(t, err)
	return client
}

var describedObject = regexp.MustCompile(`/sobjects/(\w+)/describe`)

func failure(t *testing.T, err error) *upstream.Error {
	t.Helper()
	var vendorErr *upstream.Error
	require.ErrorAs(t, err, &vendorErr)
	return vendorErr
}

// row reads one record as staff see it.
func row(t *testing.T, org *orgtest.Org, format string, args ...any) values {
	t.Helper()
	var rows []values
	require.NoError(t, org.Query(fmt.Sprintf(format, args...), &rows))
	require.Len(t, rows, 1)
	delete(rows[0], "attributes")
	return rows[0]
}

func TestJWTBearerLogin(t *testing.T) {
	t.Parallel()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	org := orgtest.Start(t, salesforcesim.Config{PublicKey: &key.PublicKey, Audience: "https://test.salesforce.com"})
	org.Config.ClientSecret, org.Config.Username = "", salesforcesim.DefaultUsername
	org.Config.PrivateKey = string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)}))

	org.Config.JWTAudience = "https://login.salesforce.com"
	_, err = org.Client().Products(t.Context())
	assert.EqualError(t, err, "salesforce login: misconfigured (invalid_grant)")

	org.Config.JWTAudience = "https://test.salesforce.com"
	client := org.Client()
	_, err = client.Products(t.Context())
	require.NoError(t, err)
	findings, err := client.CheckTopics(t.Context())
	require.NoError(t, err, "the same session serves Pub/Sub")
	assert.Empty(t, findings)
}

func TestWrongSecretIsAnOperatorsProblem(t *testing.T) {
	org, _ := start(t)
	org.Config.ClientSecret = "wrong"
	_, err := org.Client().OpenCase(t.Context(), salesforce.Case{Key: "k"})
	assert.EqualError(t, err, "salesforce login: misconfigured (invalid_client)")
}

func TestFailedLoginNeverLeavesAWriteInDoubt(t *testing.T) {
	org, client := start(t)
	for _, mode := range []sim.Mode{sim.Down, sim.LoseReply, sim.HTMLError, sim.Truncate} {
		org.Fault(sim.Fault{System: sim.Salesforce, Op: "login", Mode: mode, Count: 1})
		_, err := client.OpenCase(t.Context(), salesforce.Case{Key: "k"})
		assert.Equal(t, upstream.Unavailable, upstream.KindOf(err), mode)
	}
	assert.Zero(t, org.Calls("write", ""))
}

func TestEndedSessionIsRenewedOnceForAllCallers(t *testing.T) {
	org, client := start(t)
	readAtOnce := func() {
		var callers sync.WaitGroup
		for range 20 {
			callers.Go(func() {
				_, err := client.AccountByNumber(t.Context(), "C-1001")
				assert.NoError(t, err)
			})
		}
		callers.Wait()
	}
	readAtOnce()
	assert.Equal(t, 1, org.Calls("login", ""))

	org.Fault(sim.Fault{System: sim.Salesforce, Op: "query", Mode: sim.ExpireToken, Count: 1})
	readAtOnce()
	assert.Equal(t, 2, org.Calls("login", ""))
}

func TestSessionThatIsAlwaysRejectedIsTriedTwice(t *testing.T) {
	org, client := start(t)
	org.Fault(sim.Fault{System: sim.Salesforce, Op: "write", Mode: sim.ExpireToken})
	_, err := client.OpenCase(t.Context(), salesforce.Case{Key: "k"})
	assert.Equal(t, upstream.Misconfigured, upstream.KindOf(err))
	assert.Equal(t, 2, org.Calls("write", ""))
}

func TestFaultsGetTheRightKindAndNoResend(t *testing.T) {
	org, client := start(t)
	for mode, want := range map[sim.Mode]struct{ read, write upstream.Kind }{
		sim.Down:      {upstream.Unavailable, upstream.Unavailable},
		sim.RateLimit: {upstream.Unavailable, upstream.Unavailable},
		sim.Forbidden: {upstream.Misconfigured, upstream.Misconfigured},
		sim.Refuse:    {upstream.Misconfigured, upstream.Refused},
		sim.LoseReply: {upstream.Unavailable, upstream.Uncertain},
		sim.HTMLError: {upstream.Unavailable, upstream.Uncertain},
		sim.Truncate:  {upstream.Unavailable, upstream.Uncertain},
	} {
		writes := org.Calls("write", "")
		org.Fault(sim.Fault{System: sim.Salesforce, Match: "create:Case", Mode: mode, Seconds: 7})
		org.Fault(sim.Fault{System: sim.Salesforce, Match: "query:Product2", Mode: mode})
		_, err := client.Products(t.Context())
		assert.Equal(t, want.read, upstream.KindOf(err), mode)
		_, err = client.OpenCase(t.Context(), salesforce.Case{Key: string(mode)})
		assert.Equal(t, want.write, upstream.KindOf(err), mode)
		assert.Equal(t, mode == sim.RateLimit, failure(t, err).RetryAfter == 7*time.Second, mode)
		assert.Equal(t, writes+1, org.Calls("write", ""), mode)
		org.Board.Clear("")
	}
}

func TestUnusualRepliesGetTheRightKind(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		status int
		body   string
		want   string
	}{
		{500, `[{"errorCode":"UNABLE_TO_LOCK_ROW","message":"Hanako"}]`, "unavailable (UNABLE_TO_LOCK_ROW)"},
		{200, `[{"success":false,"errors":[{"statusCode":"UNABLE_TO_LOCK_ROW"}]}]`, "unavailable (UNABLE_TO_LOCK_ROW)"},
		{500, `[{"errorCode":"UNKNOWN_EXCEPTION"}]`, "uncertain (UNKNOWN_EXCEPTION)"},
		{200, `[{"success":false,"errors":[{"statusCode":"UNKNOWN_EXCEPTION"}]}]`, "uncertain (UNKNOWN_EXCEPTION)"},
		{400, `[{"errorCode":"REQUEST_RUNNING_TOO_LONG"}]`, "unavailable (REQUEST_RUNNING_TOO_LONG)"},
		{
			200, `[{"success":false,"errors":[{"statusCode":"INSERT_UPDATE_DELETE_NOT_ALLOWED_DURING_MAINTENANCE"}]}]`,
			"unavailable (INSERT_UPDATE_DELETE_NOT_ALLOWED_DURING_MAINTENANCE)",
		},
		{400, `[{"errorCode":"INVALID_TYPE"}]`, "misconfigured (INVALID_TYPE)"},
		{404, `[{"errorCode":"NOT_FOUND"}]`, "misconfigured (NOT_FOUND)"},
		{400, `[{"errorCode":"hanako@example.com"}]`, "misconfigured (HTTP 400)"},
		{307, ``, "misconfigured (HTTP 307)"},
		{200, `[]`, "uncertain (unreadable reply)"},
		{200, `<html>`, "uncertain (unreadable reply)"},
	} {
		client := scripted(t, func(w http.ResponseWriter, r *http.Request) {
			assert.NotEqual(t, "/elsewhere", r.URL.Path)
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(c.status)
			fmt.Fprint(w, c.body)
		})
		err := client.UpdateActivation(t.Context(), "801", salesforce.Activation{})
		assert.EqualError(t, err, "salesforce update activation: "+c.want, c.body)
	}
}

func TestDiagnoseFindsACustomerNumberThatIsNotText(t *testing.T) {
	t.Parallel()
	findings, err := scriptedDescribe(t, `{"fields":[{"name":"Customer_Number__c","type":"double"}]}`, func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"done":true}`)
	}).Diagnose(t.Context())
	require.NoError(t, err)
	require.NotEmpty(t, findings)
	assert.Equal(t, "Account.Customer_Number__c", findings[0].Subject)
	assert.Contains(t, findings[0].Problem, "looks Accounts up by text")
}

func TestRolledBackRowsAreNotTakenForOrders(t *testing.T) {
	t.Parallel()
	client := scripted(t, func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"compositeResponse":[
			{"httpStatusCode":400,"referenceId":"order_1","body":[{"errorCode":"PROCESSING_HALTED"}]},
			{"httpStatusCode":200,"referenceId":"lines_1","body":[{"id":"802","success":true,"errors":[]}]},
			{"httpStatusCode":400,"referenceId":"numbers","body":[{"errorCode":"QUERY_TIMEOUT"}]}]}`)
	})
	_, err := client.CreateOrders(t.Context(), ordering.Checkout{Orders: []ordering.Order{{Lines: []ordering.Line{{}}}}})
	assert.EqualError(t, err, "salesforce create orders: unavailable (QUERY_TIMEOUT)")
}

func TestCallsCarryTheCorrelationIDAndTrackTheAllowance(t *testing.T) {
	t.Parallel()
	// One describe, then two queries.
	org := orgtest.Start(t, salesforcesim.Config{DailyCalls: 3})
	client, ctx := org.Client(), correlation.With(t.Context(), "abc-123")
	for range 2 {
		_, err := client.Products(ctx)
		require.NoError(t, err)
	}
	used, limit := client.Allowance()
	assert.Equal(t, []int{3, 3}, []int{used, limit})
	assert.Equal(t, "abc-123", org.Board.Calls("query:Product2")[0].CorrelationID)

	_, err := client.Products(ctx)
	assert.EqualError(t, err, "salesforce read products: unavailable (REQUEST_LIMIT_EXCEEDED)")
}

func TestValidateNamesEveryBadSetting(t *testing.T) {
	t.Parallel()
	missing := t.TempDir() + "/missing"
	problems := errors.Join(salesforce.Config{
		LoginURL: "http://example.com", PrivateKey: "not a key", APIVersion: "66", FieldMap: missing,
		EventsEnabled: true, PubSubAddress: "example.com", PubSubCAFile: missing,
	}.Validate()...)
	for _, setting := range []string{
		"SF_LOGIN_URL", "SF_CLIENT_ID", "SF_USERNAME", "SF_PRIVATE_KEY must", "SF_API_VERSION", "SF_PRICE_BOOK", "SF_FIELD_MAP",
		"SF_PUBSUB_ADDRESS", "SF_PUBSUB_CA_FILE", "SF_PUBSUB_SILENCE", "SF_LISTENER_LEASE",
	} {
		assert.ErrorContains(t, problems, setting)
	}
	assert.NotContains(t, problems.Error(), "not a key")
	assert.ErrorContains(t, errors.Join(salesforce.Config{}.Validate()...), "SF_CLIENT_SECRET is required")
	assert.ErrorContains(t, errors.Join(salesforce.Config{ClientSecret: "s", PrivateKey: "k"}.Validate()...), "set only one")
}
