package portal

import (
	"crypto/rand"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The tests that need the API are in e2e.

func newPortal(t *testing.T, publicURL string) http.Handler {
	t.Helper()
	handler, err := New(Options{
		API: http.NotFoundHandler(), BrandName: "Mihon", PublicURL: publicURL, BillingURL: "https://billing.example.com/whmcs/",
		Zone: time.UTC, Logger: slog.New(slog.DiscardHandler),
	})
	require.NoError(t, err)
	return handler
}

func get(handler http.Handler, path string) *http.Response {
	reply := httptest.NewRecorder()
	handler.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, path, nil))
	return reply.Result()
}

func TestCookiesAreSecureWhenThePublicURLIs(t *testing.T) {
	for publicURL, name := range map[string]string{"https://my.example.com/": "__Host-kaitsu_csrf", "http://127.0.0.1:8080": "kaitsu_csrf"} {
		set := get(newPortal(t, publicURL), "/login").Cookies()
		require.Len(t, set, 1)
		assert.Equal(t, name, set[0].Name)
		assert.Equal(t, name[0] == '_', set[0].Secure)
		assert.True(t, set[0].HttpOnly)
		assert.Equal(t, http.SameSiteLaxMode, set[0].SameSite)
	}
}

func TestFormsMayLeadOnlyHereAndToBilling(t *testing.T) {
	policy := get(newPortal(t, "https://my.example.com"), "/login").Header.Get("Content-Security-Policy")
	assert.Regexp(t, `; form-action 'self' https://billing\.example\.com$`, policy)
	assert.NotContains(t, policy, "unsafe")
}

func TestAReplyThatIsNotTheAPIsGivesTheFailurePage(t *testing.T) {
	assert.Equal(t, http.StatusInternalServerError, get(newPortal(t, "https://my.example.com"), "/catalog").StatusCode)
}

func TestNewRefusesAURLWithoutAHost(t *testing.T) {
	_, err := New(Options{PublicURL: "my.example.com", BillingURL: "https://billing.example.com"})
	assert.ErrorContains(t, err, `"my.example.com" is not an absolute URL`)
}

func TestRedirectsStayOnTheSite(t *testing.T) {
	for _, target := range []string{"", "orders", "https://example.com", "//example.com", `/\example.com`, "/\t/example.com", `/./\example.com`, "javascript:0"} {
		assert.Equal(t, "/", localPath(target), "%q", target)
	}
	assert.Equal(t, "/orders?page=2", localPath("/orders?page=2"))
}

// cartVisit is a visit that carries the cookies of an earlier reply.
func cartVisit(earlier *httptest.ResponseRecorder) (*visit, *httptest.ResponseRecorder) {
	request, reply := httptest.NewRequest(http.MethodGet, "/cart", nil), httptest.NewRecorder()
	for _, cookie := range earlier.Result().Cookies() {
		request.AddCookie(cookie)
	}
	return new(portal).newVisit(reply, request), reply
}

func TestACartSpreadsOverItsCookiesUntilTheyAreFull(t *testing.T) {
	v, reply := cartVisit(httptest.NewRecorder())
	c, spread := v.cart(), false
	for {
		c.Entries = append(c.Entries, entry{Name: rand.Text()}) // random text does not compress
		if err := v.keepCart(c); err != nil {
			require.ErrorIs(t, err, errCartFull)
			break
		}
		v, reply = cartVisit(reply)
		require.Equal(t, c.Entries, v.cart().Entries)
		spread = v.cookies.get("cart2") != ""
	}
	assert.True(t, spread)
	assert.Empty(t, reply.Result().Cookies(), "a cart that does not fit leaves the last one as it was")
}

func TestADamagedCartIsAnEmptyOne(t *testing.T) {
	whole := cart{Entries: []entry{{Name: "VPN"}}}.encode()
	for _, damaged := range []string{"not-a-cart", whole[:len(whole)/2]} {
		earlier := httptest.NewRecorder()
		cookies{w: earlier}.set("cart", damaged, untilBrowserCloses)
		v, _ := cartVisit(earlier)
		assert.Empty(t, v.cart().Entries)
		assert.NotEmpty(t, v.cart().Key)
	}
}
