package api

import (
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/dbtest"
)

// The tests here reach only as far as the database. Those in e2e/ add workflows and vendors.

func testConfig() Config {
	return Config{
		JWTSecret: strings.Repeat("j", 32), AccessTokenTTL: time.Minute, RateLimits: true,
		RequestWait: time.Second, StreamKeepAlive: time.Minute,
		CORSOrigins:   []string{"https://shop.example.com"},
		WebhookSecret: strings.Repeat("s", 16), WebhookToken: strings.Repeat("t", 16), WebhookAllowedIPs: []string{"192.0.2.1"},
	}
}

func testDeps(t *testing.T, log io.Writer) Deps {
	t.Helper()
	return Deps{Store: dbtest.New(t), Zone: time.UTC, Logger: slog.New(slog.NewJSONHandler(log, nil))}
}

func testAPI(t *testing.T, cfg Config, deps Deps) *echo.Echo {
	t.Helper()
	handler, err := New(cfg, deps)
	require.NoError(t, err)
	require.IsType(t, &echo.Echo{}, handler)
	return handler.(*echo.Echo)
}

// send makes a request from 192.0.2.1. headers are names and values in turn.
func send(handler http.Handler, method, path, body string, headers ...string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(method, path, strings.NewReader(body))
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	reply := httptest.NewRecorder()
	handler.ServeHTTP(reply, request)
	return reply
}

func problemIn(t *testing.T, reply *httptest.ResponseRecorder, status int, code string) wire.Problem {
	t.Helper()
	var problem wire.Problem
	require.NoError(t, json.Unmarshal(reply.Body.Bytes(), &problem), reply.Body.String())
	require.Equal(t, code, problem.Code, reply.Body.String())
	assert.Equal(t, status, reply.Code)
	assert.Equal(t, status, problem.Status)
	assert.Equal(t, "application/problem+json", reply.Header().Get("Content-Type"))
	assert.Equal(t, "no-store", reply.Header().Get("Cache-Control"))
	assert.Equal(t, reply.Header().Get("X-Correlation-Id"), problem.CorrelationID)
	assert.NotEmpty(t, problem.Title)
	assert.NotEmpty(t, problem.Detail)
	return problem
}

func TestTheRoutesAreThoseOfTheOpenAPIFile(t *testing.T) {
	t.Parallel()
	api := testAPI(t, testConfig(), testDeps(t, io.Discard))
	document, err := openapi3.NewLoader().LoadFromData(send(api, "GET", "/api/openapi.json", "").Body.Bytes())
	require.NoError(t, err)
	require.NoError(t, document.Validate(t.Context()))
	page := send(api, "GET", "/api/docs", "").Body.String()
	assert.NotRegexp(t, `(src|href)="(https?:)?//`, page, "the page loads nothing from elsewhere")

	parameter := regexp.MustCompile(`\{(\w+)\}`)
	described := []string{"GET /api/openapi.json", "GET /api/docs"}
	for path, item := range document.Paths.Map() {
		for method, operation := range item.Operations() {
			described = append(described, method+" /api"+parameter.ReplaceAllString(path, ":$1"))
			assert.Contains(t, page, `id="`+operation.OperationID+`"`)
			if operation.Security == nil || len(*operation.Security) > 0 {
				for _, authorization := range []string{"", "Bearer wrong"} {
					reply := send(api, method, "/api"+parameter.ReplaceAllString(path, "1"), "{}", "Authorization", authorization)
					problemIn(t, reply, 401, "UNAUTHENTICATED")
				}
			}
		}
	}
	assert.ElementsMatch(t, described, mapped(api.Routes(), func(r *echo.Route) string { return r.Method + " " + r.Path }))
}

func TestEveryErrorIsAProblem(t *testing.T) {
	t.Parallel()
	var log strings.Builder
	cfg := testConfig()
	cfg.WebhookSecret = ""
	api := testAPI(t, cfg, testDeps(t, &log))
	api.GET("/api/broken", func(echo.Context) error { panic("a secret cause") })

	problemIn(t, send(api, "GET", "/api/hanako@example.com?token=hush", ""), 404, "NOT_FOUND")
	problemIn(t, send(api, "POST", "/api/orders/801000000000001AAA/fulfill", ""), 404, "NOT_FOUND")
	wrongMethod := send(api, "DELETE", "/api/auth/login", "")
	problemIn(t, wrongMethod, 405, "METHOD_NOT_ALLOWED")
	assert.Contains(t, wrongMethod.Header().Get("Allow"), "POST")
	problemIn(t, send(api, "POST", "/api/auth/login", "email=a", "Content-Type", "application/x-www-form-urlencoded"), 415, "UNSUPPORTED_MEDIA_TYPE")
	problemIn(t, send(api, "POST", "/api/auth/login", `{"email":"`+strings.Repeat("a", maxBodyBytes)+`"}`), 413, "BODY_TOO_LARGE")
	problemIn(t, send(api, "POST", "/api/auth/login", `{"email":`), 400, "MALFORMED_JSON")

	panicked := send(api, "GET", "/api/broken", "", "X-Correlation-Id", "trace-1")
	assert.Equal(t, "trace-1", problemIn(t, panicked, 500, "INTERNAL_ERROR").CorrelationID)
	assert.NotContains(t, panicked.Body.String(), "secret")

	assert.Contains(t, log.String(), "a secret cause")
	assert.Contains(t, log.String(), `"route":"/api/auth/login","status":413`)
	assert.NotRegexp(t, "hanako|hush", log.String())
}

func TestMessagesFollowAcceptLanguage(t *testing.T) {
	t.Parallel()
	api := testAPI(t, testConfig(), testDeps(t, io.Discard))
	kana := regexp.MustCompile(`\p{Hiragana}`)
	for header, wantJapanese := range map[string]bool{
		"": false, "ja": true, "ja-JP,en;q=0.5": true, "ja;q=0.4,en-GB;q=0.9": false, "fr,ja;q=0.1": true, "fr": false, "*": false, ";;;": false,
	} {
		problem := problemIn(t, send(api, "POST", "/api/auth/login", `{"email":"x"}`, "Accept-Language", header), 422, "VALIDATION_FAILED")
		for _, message := range []string{problem.Title, problem.Detail, problem.Fields["email"], problem.Fields["password"]} {
			assert.Equal(t, wantJapanese, kana.MatchString(message), "%q gave %q", header, message)
		}
	}
}

func TestOnlyListedOriginsMayCallFromABrowser(t *testing.T) {
	t.Parallel()
	api := testAPI(t, testConfig(), testDeps(t, io.Discard))
	preflight := func(origin string) http.Header {
		return send(api, "OPTIONS", "/api/orders", "", "Origin", origin, "Access-Control-Request-Method", "POST").Header()
	}
	allowed := preflight("https://shop.example.com")
	assert.Equal(t, "https://shop.example.com", allowed.Get("Access-Control-Allow-Origin"))
	assert.Contains(t, allowed.Get("Access-Control-Allow-Headers"), "Idempotency-Key")
	assert.Empty(t, preflight("https://shop.example.com.example.net").Get("Access-Control-Allow-Origin"))

	refused := send(api, "GET", "/api/me", "", "Origin", "https://shop.example.com")
	assert.Equal(t, "https://shop.example.com", refused.Header().Get("Access-Control-Allow-Origin"), "a script must be able to read a problem")
}

func TestAnItemTypeOfTheOrgsOwnIsShownAsTheSKUs(t *testing.T) {
	t.Parallel()
	assert.Equal(t, wire.ItemTypeInstallation, orderItemOf(db.OrderItem{SKU: "SIM-ACTIVATION", ItemType: "Fee"}).ItemType)
	assert.Equal(t, wire.ItemTypeAddOn, orderItemOf(db.OrderItem{SKU: "VPN-USA", ItemType: "Add-on"}).ItemType)
}

func TestConfigNamesEveryBadSetting(t *testing.T) {
	t.Parallel()
	require.Empty(t, testConfig().Validate())

	bad := Config{WebhookSecret: "short", TrustedProxies: []string{"10.0.0.0/8", " proxy"}, CORSOrigins: []string{"https://shop.example.com/"}}
	setting := regexp.MustCompile(`^[A-Z_]+`)
	assert.ElementsMatch(t, []string{
		"KAITSU_JWT_SECRET", "KAITSU_ACCESS_TOKEN_TTL", "KAITSU_REQUEST_WAIT", "KAITSU_STREAM_KEEPALIVE",
		"KAITSU_TRUSTED_PROXIES", "KAITSU_CORS_ORIGINS", "SF_WEBHOOK_SECRET", "SF_WEBHOOK_TOKEN", "SF_WEBHOOK_ALLOWED_IPS",
	}, mapped(bad.Validate(), func(err error) string { return setting.FindString(err.Error()) }))
}

func TestTodayIsInTheBusinessTimeZone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // its clock starts at midnight UTC on 2000-01-01
		s := &server{Deps: Deps{Zone: time.FixedZone("JST", 9*60*60)}}
		time.Sleep(15*time.Hour - time.Second)
		assert.EqualValues(t, "2000-01-01", s.today())
		time.Sleep(time.Second)
		assert.EqualValues(t, "2000-01-02", s.today())
	})
}
