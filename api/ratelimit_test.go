package api

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/auth"
)

func TestForwardedAddressesAreBelievedOnlyFromProxies(t *testing.T) {
	t.Parallel()
	proxies, err := parseRanges([]string{"10.0.0.0/8", " 2001:db8::1", ""})
	require.NoError(t, err)
	for _, c := range []struct {
		peer      string
		forwarded []string
		want      string
	}{
		{"192.0.2.1:80", []string{"198.51.100.7"}, "192.0.2.1"},
		{"10.0.0.1:80", nil, "10.0.0.1"},
		{"10.0.0.1:80", []string{"198.51.100.7"}, "198.51.100.7"},
		{"10.0.0.1:80", []string{"203.0.113.9, 198.51.100.7, 10.0.0.2"}, "198.51.100.7"},
		{"10.0.0.1:80", []string{"203.0.113.9", "198.51.100.7:4711"}, "198.51.100.7"},
		{"10.0.0.1:80", []string{"198.51.100.7, unknown"}, "10.0.0.1"},
		{"[::ffff:10.0.0.1]:80", []string{"2001:db8:5::5"}, "2001:db8:5::5"},
		{"[2001:db8::1]:80", []string{"198.51.100.7"}, "198.51.100.7"},
	} {
		request := &http.Request{RemoteAddr: c.peer, Header: http.Header{"X-Forwarded-For": c.forwarded}}
		assert.Equal(t, c.want, sourceAddress(request, proxies).String(), "%+v", c)
	}
}

// addUser stores a user whose signup has finished.
func addUser(t *testing.T, store *db.Store, email, password string) db.User {
	t.Helper()
	passwords, err := auth.NewPasswords()
	require.NoError(t, err)
	hash, err := passwords.Hash(t.Context(), password)
	require.NoError(t, err)
	user, _, err := store.AcceptSignup(t.Context(), db.User{Email: email, PasswordHash: hash, AccountID: "account of " + email}, db.Signup{})
	require.NoError(t, err)
	require.NoError(t, store.SetWHMCSClient(t.Context(), user.ID, 1))
	return user
}

func TestGuessingPasswords(t *testing.T) {
	t.Parallel()
	cfg, deps := testConfig(), testDeps(t, io.Discard)
	cfg.TrustedProxies = []string{"192.0.2.1"}
	replicas := []http.Handler{testAPI(t, cfg, deps), testAPI(t, cfg, deps)}
	hanako := addUser(t, deps.Store, "hanako@example.com", "right")
	turn := 0
	login := func(from, email, password string) *httptest.ResponseRecorder {
		turn++
		return send(replicas[turn%2], "POST", "/api/auth/login", fmt.Sprintf(`{"email":%q,"password":%q}`, email, password), "X-Forwarded-For", from)
	}
	// spend uses up a counter, without the cost of hashing each guess.
	spend := func(c counter, attempts int) {
		_, err := deps.Store.AddToCounter(t.Context(), c.key, attempts, c.window)
		require.NoError(t, err)
	}

	t.Run("one subscriber is stopped, and cannot lock the owner out", func(t *testing.T) {
		for i := range guessesByAddressAndAccount.attempts {
			problemIn(t, login("2001:db8::"+strconv.Itoa(i+1), "Hanako@example.com", "wrong"), 401, "INVALID_CREDENTIALS")
		}
		for range guessesByAccount.attempts {
			stopped := login("2001:db8::ffff", "hanako@example.com", "right")
			problemIn(t, stopped, 429, "RATE_LIMITED")
			assert.NotEmpty(t, stopped.Header().Get("Retry-After"))
		}
		assert.Equal(t, 200, login("198.51.100.1", "hanako@example.com", "right").Code)
	})

	t.Run("the right password is not counted", func(t *testing.T) {
		spend(guessesByAddressAndAccount.of("198.51.100.2", guessTarget(hanako)), guessesByAddressAndAccount.attempts-1)
		for range 2 {
			assert.Equal(t, 200, login("198.51.100.2", "hanako@example.com", "right").Code)
		}
	})

	t.Run("one address cannot go from account to account", func(t *testing.T) {
		spend(guessesByAddress.of("198.51.100.3"), guessesByAddress.attempts-1)
		problemIn(t, login("198.51.100.3", "a@example.com", "wrong"), 401, "INVALID_CREDENTIALS")
		problemIn(t, login("198.51.100.3", "b@example.com", "wrong"), 429, "RATE_LIMITED")
	})

	t.Run("many addresses cannot share one account, known or not", func(t *testing.T) {
		spend(guessesByAccount.of("nobody@example.com"), guessesByAccount.attempts-1)
		problemIn(t, login("198.51.100.4", "nobody@example.com", "wrong"), 401, "INVALID_CREDENTIALS")
		problemIn(t, login("198.51.100.5", "nobody@example.com", "wrong"), 429, "RATE_LIMITED")
	})
}
