package e2e

import (
	"bufio"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// portalAtOnce sends each visitor's request at the same moment, and gives the paths that they end at.
func portalAtOnce(t *testing.T, visitors []*browser.Visitor, request func() *http.Request) []string {
	t.Helper()
	ends := make([]string, len(visitors))
	var all sync.WaitGroup
	for i, visitor := range visitors {
		own := request()
		all.Go(func() {
			if response, err := visitor.Client.Do(own); assert.NoError(t, err) {
				ends[i] = response.Request.URL.Path
				assert.Equal(t, http.StatusOK, response.StatusCode)
				assert.NoError(t, response.Body.Close())
			}
		})
	}
	all.Wait()
	return ends
}

func TestPortalTabsShareOneRenewal(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	visitor := portalVisitor(t, box, box.Customer())
	spent := visitor.Cookie("kaitsu_refresh")
	visitor.SetCookie("kaitsu_access", "")
	tabs, late, later := []*browser.Visitor{visitor, visitor.Copy(), visitor.Copy(), visitor.Copy()}, visitor.Copy(), visitor.Copy()

	assert.Equal(t, []string{"/", "/", "/", "/"}, portalAtOnce(t, tabs, func() *http.Request { return visitor.Request("/", nil) }))
	assert.Equal(t, "/orders", late.Open("/orders").URL.Path)
	renewed := visitor.Cookie("kaitsu_refresh")
	assert.NotEqual(t, spent, renewed)
	for _, tab := range append(tabs, late) {
		assert.Equal(t, renewed, tab.Cookie("kaitsu_refresh"))
	}

	// The session has survived: it renews again, this time in the middle of a form.
	form := visitor.Open("/account/address")
	visitor.SetCookie("kaitsu_access", "no-longer-good")
	assert.Contains(t, form.Press("Save address").Text("main"), "Your address has been saved.")
	assert.NotEqual(t, renewed, visitor.Cookie("kaitsu_refresh"))
	later.Open("/orders")
	assert.Equal(t, visitor.Cookie("kaitsu_refresh"), later.Cookie("kaitsu_refresh"), "a late request gets the newest token")
}

func TestPortalSignOutEndsTheSessionAndTheCart(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	visitor := portalVisitor(t, box, box.Customer())
	visitor.Open("/catalog/VPN-USA").Press("Add to cart")
	copied := visitor.Copy()

	visitor.Open("/account").Press("Sign out")
	for _, name := range []string{"kaitsu_access", "kaitsu_refresh", "kaitsu_cart"} {
		assert.Empty(t, visitor.Cookie(name), name)
	}

	copied.SetCookie("kaitsu_access", "")
	login := copied.Open("/cart")
	require.Equal(t, "/login", login.URL.Path)
	next := box.Prospect().SignUp()
	assert.Contains(t, login.Press("login", "email", next.Email, "password", next.Password).Text("main"), "Your cart is empty")
}

func TestPortalRelaysAnOrdersEvents(t *testing.T) {
	t.Parallel()
	box := harness.Shared(t)
	customer := box.Customer()
	id := customer.Place(drive.VPN())
	visitor := portalVisitor(t, box, customer)
	visitor.SetCookie("kaitsu_access", "no-longer-good")

	stream, err := visitor.Client.Do(visitor.Request("/orders/"+id+"/events", nil))
	require.NoError(t, err)
	defer stream.Body.Close()
	assert.Equal(t, "text/event-stream", stream.Header.Get("Content-Type"))
	assert.NotEqual(t, "no-longer-good", visitor.Cookie("kaitsu_access"), "the stream renews tokens too")

	lines := bufio.NewScanner(stream.Body)
	await := func(status string) {
		for lines.Scan() {
			if strings.Contains(lines.Text(), `"status":"`+status+`"`) {
				return
			}
		}
		require.FailNow(t, "the stream ended", "before %s: %v", status, lines.Err())
	}
	await("Pending Review")
	box.Approve(id)
	await("Activated")
}

func TestPortalRateLimitsSeeTheVisitor(t *testing.T) {
	t.Parallel()
	box := harness.Private(t, harness.Options{RateLimits: true, Settings: map[string]string{"KAITSU_TRUSTED_PROXIES": "127.0.0.1"}})
	customer := box.Prospect().SignUp()
	logIn := func(from, password string) browser.Page {
		visitor := browser.NewVisitor(t, box.App)
		visitor.Header.Set("X-Forwarded-For", from)
		return visitor.Open("/login").Press("login", "email", customer.Email, "password", password)
	}

	for range 10 {
		require.Equal(t, http.StatusUnauthorized, logIn("192.0.2.1", "mistyped").Status)
	}
	limited := logIn("192.0.2.1", customer.Password)
	assert.Equal(t, http.StatusTooManyRequests, limited.Status)
	assert.Contains(t, limited.Text("refusal"), "Too many attempts")
	assert.Equal(t, "/", logIn("192.0.2.2", customer.Password).URL.Path)
}
