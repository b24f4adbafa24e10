package e2e

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

const nextPassword = "a new password"

// mailedToken waits for the mail that links to path, and returns the link's token.
func mailedToken(c *harness.Customer, path string) string {
	return regexp.MustCompile(`token=(\w+)`).FindStringSubmatch(c.AwaitMail(path + "?token=").Text)[1]
}

// resetRequest asks for a reset mail, and returns the call that sets nextPassword with it.
func resetRequest(s *harness.Sandbox, c *harness.Customer) harness.Request {
	s.Do(http.MethodPost, "/auth/forgot-password", apiclient.ForgotPasswordRequest{Email: c.Email}).Expect(http.StatusNoContent)
	body := apiclient.ResetPasswordRequest{Token: mailedToken(c, "/reset-password"), Password: nextPassword}
	return harness.Request{Method: http.MethodPost, Path: "/auth/reset-password", Body: body}
}

func resetPassword(s *harness.Sandbox, c *harness.Customer) {
	reset := resetRequest(s, c)
	s.Do(reset.Method, reset.Path, reset.Body).Expect(http.StatusNoContent)
}

func readOrdersAt(s *harness.Sandbox, app, accessToken string) harness.Reply {
	return s.Do(http.MethodGet, app+"/api/orders", nil, "Authorization", "Bearer "+accessToken)
}

// readToEnd returns nil once the server has ended the stream, and an error if the reader's patience ran out first.
func (r *eventReader) readToEnd() error {
	for r.lines.Scan() {
		continue
	}
	return r.lines.Err()
}

// twoReplicas is a sandbox with its rate limits on. Customers reach the first replica unless they name the second.
type twoReplicas struct {
	*harness.Sandbox
	second *harness.Replica
}

func (r twoReplicas) app(turn int) string { return []string{r.App, r.second.App}[turn%2] }

func TestAccountsOnTwoReplicas(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{RateLimits: true, Settings: map[string]string{
		"KAITSU_REFRESH_GRACE": "10m", "KAITSU_MAX_OPEN_ORDERS": "4", "KAITSU_MAX_OPEN_ORDERS_FLAGGED": "2",
	}})
	second := s.Serve(nil, "--only", "api")

	for name, test := range map[string]func(*testing.T, twoReplicas){
		"ending a session ends its tokens and streams":          endingASessionEndsItsTokensAndStreams,
		"a login that a reset overtakes gets no session":        aLoginThatAResetOvertakesGetsNoSession,
		"tabs that refresh together get the same tokens":        tabsThatRefreshTogetherGetTheSameTokens,
		"a reset clears the count of wrong passwords":           aResetClearsTheCountOfWrongPasswords,
		"signups with a wrong number block nobody":              signupsWithAWrongNumberBlockNobody,
		"open orders are capped, and lower while flagged":       openOrdersAreCapped,
		"sign-in events are logged with user and source":        signInEventsAreLogged,
		"an access token of the release works until signed out": anAccessTokenOfTheReleaseWorks,
	} {
		t.Run(name, func(t *testing.T) { test(t, twoReplicas{s.In(t), second}) })
	}
}

func endingASessionEndsItsTokensAndStreams(t *testing.T, s twoReplicas) {
	c := s.Customer()
	events := s.second.App + "/api/orders/" + c.Place(drive.VPN()) + "/events"

	for name, end := range map[string]func(apiclient.Session){
		"logout": func(session apiclient.Session) {
			other := sessionIn(tryLogin(s.Sandbox, c.Email, c.Password))
			s.Do(http.MethodPost, "/auth/logout", apiclient.RefreshRequest{RefreshToken: session.RefreshToken}).Expect(http.StatusNoContent)
			readOrdersAt(s.Sandbox, s.second.App, other.AccessToken).Expect(http.StatusOK)
		},
		"reset": func(apiclient.Session) {
			resetPassword(s.Sandbox, c)
			c.Password = nextPassword
			assert.Contains(t, c.AwaitMail("password was reset").Text, "If it was not you")
		},
		"password change": func(apiclient.Session) {
			change := apiclient.ChangePasswordRequest{CurrentPassword: c.Password, NewPassword: "a changed password"}
			readOrdersAt(s.Sandbox, s.second.App, sessionIn(c.Post("/auth/change-password", change)).AccessToken).Expect(http.StatusOK)
			c.Password = change.NewPassword
			assert.Contains(t, c.AwaitMail("password was changed").Text, "If it was not you")
		},
		"sign-out": func(apiclient.Session) { s.Run("users", "sign-out", c.Email) },
		"lock": func(apiclient.Session) {
			assert.Contains(t, s.Run("users", "lock", c.CustomerNumber), "locked")
			tryLogin(s.Sandbox, c.Email, c.Password).Refused(http.StatusForbidden, "ACCOUNT_LOCKED")
			tryLogin(s.Sandbox, c.Email, "a guess").Refused(http.StatusUnauthorized, "INVALID_CREDENTIALS")
			s.Run("users", "unlock", c.Email)
		},
	} {
		session := sessionIn(tryLogin(s.Sandbox, c.Email, c.Password))
		require.NoError(t, c.Resume(t.Context(), session))
		stream := readEvents(t, c, events, 0)

		end(session)

		for turn := range 2 {
			assert.Equal(t, http.StatusUnauthorized, readOrdersAt(s.Sandbox, s.app(turn), session.AccessToken).Status, name)
		}
		assert.Equal(t, http.StatusUnauthorized, tryRefresh(s.Sandbox, session).Status, name)
		assert.NoError(t, stream.readToEnd(), "the stream outlasted a %s", name)
	}
}

func aLoginThatAResetOvertakesGetsNoSession(t *testing.T, s twoReplicas) {
	c := s.Prospect().SignUp()
	reset := resetRequest(s.Sandbox, c)

	// Logins queue for hashing, so some read the old password before the reset and finish after it.
	replies := harness.Together(t, 9, func(i int) (harness.Reply, error) {
		if i == 0 {
			return s.Try(reset)
		}
		login := apiclient.LoginRequest{Email: c.Email, Password: c.Password}
		return s.Try(harness.Request{Method: http.MethodPost, Path: s.app(i) + "/api/auth/login", Body: login})
	})

	replies[0].Expect(http.StatusNoContent)
	for _, login := range replies[1:] {
		if login.Status != http.StatusOK {
			login.Refused(http.StatusUnauthorized, "INVALID_CREDENTIALS")
			continue
		}
		readOrdersAt(s.Sandbox, s.App, sessionIn(login).AccessToken).Expect(http.StatusUnauthorized)
		tryRefresh(s.Sandbox, sessionIn(login)).Expect(http.StatusUnauthorized)
	}
}

func tabsThatRefreshTogetherGetTheSameTokens(t *testing.T, s twoReplicas) {
	c := s.Prospect().SignUp()
	refresh := apiclient.RefreshRequest{RefreshToken: sessionIn(tryLogin(s.Sandbox, c.Email, c.Password)).RefreshToken}

	replies := harness.Together(t, 6, func(i int) (harness.Reply, error) {
		return s.Try(harness.Request{Method: http.MethodPost, Path: s.app(i) + "/api/auth/refresh", Body: refresh})
	})

	for _, reply := range replies {
		assert.Equal(t, sessionIn(replies[0]), sessionIn(reply))
	}
	tryRefresh(s.Sandbox, sessionIn(replies[0])).Expect(http.StatusOK)

	// The portal needs no affinity either. Cookies do not depend on the port, so both replicas get them.
	visitor := portalVisitor(t, s.Sandbox, c)
	visitor.SetCookie("kaitsu_access", "")
	turn := 0
	ends := portalAtOnce(t, []*browser.Visitor{visitor.Copy(), visitor.Copy(), visitor.Copy(), visitor}, func() *http.Request {
		turn++
		replica, err := url.Parse(s.app(turn))
		require.NoError(t, err)
		request := visitor.Request("/orders", nil)
		request.URL.Host = replica.Host
		return request
	})
	assert.Equal(t, []string{"/orders", "/orders", "/orders", "/orders"}, ends)
}

func aResetClearsTheCountOfWrongPasswords(_ *testing.T, s twoReplicas) {
	c := s.Prospect().SignUp()
	for range 10 {
		tryLogin(s.Sandbox, c.Email, "a guess").Expect(http.StatusUnauthorized)
	}
	tryLogin(s.Sandbox, c.Email, c.Password).Expect(http.StatusTooManyRequests)

	resetPassword(s.Sandbox, c)

	s.Do(http.MethodPost, s.second.App+"/api/auth/login", apiclient.LoginRequest{Email: c.Email, Password: nextPassword}).Expect(http.StatusOK)
}

func signupsWithAWrongNumberBlockNobody(_ *testing.T, s twoReplicas) {
	c := s.Prospect()
	mistaken := c.SignupRequest()
	mistaken.SFNumber = "NO-SUCH-NUMBER"
	for range 15 {
		sendSignup(s.Sandbox, mistaken).Refused(http.StatusUnprocessableEntity, "CUSTOMER_NUMBER_NOT_FOUND")
	}
	c.SignUp()
}

func openOrdersAreCapped(t *testing.T, s twoReplicas) {
	account := s.Prospect().Account
	account.Email = drive.NewAccount().Email
	c := s.Person(account).SignUp().SetCard(drive.CardValid).SaveAddress()
	tooMany := func(cart apiclient.OrderRequest) {
		c.Post("/orders", cart).Refused(http.StatusConflict, "TOO_MANY_OPEN_ORDERS")
	}

	tooMany(drive.Cart(drive.VPN(), drive.VPN(), drive.VPN()))
	replies := harness.Together(t, 6, func(i int) (harness.Reply, error) {
		return c.Try(harness.Request{
			Method: http.MethodPost, Path: s.app(i) + "/api/orders", Body: drive.Cart(drive.VPN(), drive.VPN()), Header: []string{"Idempotency-Key", fmt.Sprint(i)},
		})
	})
	refused := 0
	for _, reply := range replies {
		if reply.Status == http.StatusConflict {
			refused++
		}
	}
	assert.Equal(t, 5, refused)
	placed := harness.AwaitLen(t, c.SalesforceOrders, 2)
	c.Await(placed[0].ID, apiclient.OrderStatusPendingReview)

	s.Run("users", "approve", c.Email)
	harness.Await(t, func() harness.Reply { return c.Post("/orders", drive.Cart(drive.VPN(), drive.VPN())) },
		func(reply harness.Reply) bool { return reply.Status == http.StatusCreated })
	tooMany(drive.Cart(drive.VPN()))

	s.Edit(placed[0].ID, drive.Fields{"Status": drive.Rejected})
	c.Await(placed[0].ID, apiclient.OrderStatusCancelled)
	c.Place(drive.VPN())
}

func signInEventsAreLogged(t *testing.T, s twoReplicas) {
	c := s.Prospect().SignUp()
	auth := s.second.App + "/api/auth/"
	s.Do(http.MethodPost, auth+"login", apiclient.LoginRequest{Email: c.Email, Password: "a guess"}).Expect(http.StatusUnauthorized)
	session := sessionIn(s.Do(http.MethodPost, auth+"login", apiclient.LoginRequest{Email: c.Email, Password: c.Password}))
	tryRefresh(s.Sandbox, session).Expect(http.StatusOK)
	outlastRefreshGrace(t, s.Sandbox, session)
	s.Do(http.MethodPost, auth+"refresh", apiclient.RefreshRequest{RefreshToken: session.RefreshToken}).Expect(http.StatusUnauthorized)

	for _, event := range []string{"wrong password", "login", "refresh token reuse"} {
		s.second.AwaitOutput(fmt.Sprintf(`"event":%q,"userId":%q,"sourceAddress":"127.0.0.1"`, event, session.User.ID))
	}
	assert.NotContains(t, s.second.Output(), c.Email)
}

// The release's access tokens name no session, and its refresh tokens have no start.
func anAccessTokenOfTheReleaseWorks(t *testing.T, s twoReplicas) {
	c := s.Prospect().SignUp()
	session := sessionIn(tryLogin(s.Sandbox, c.Email, c.Password))
	_, err := s.Database().ExecContext(t.Context(), `UPDATE refresh_tokens SET started_at = NULL WHERE user_id = $1`, session.User.ID)
	require.NoError(t, err)
	released, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.RegisteredClaims{
		Issuer: "kaitsu", Subject: session.User.ID, IssuedAt: jwt.NewNumericDate(time.Now()), ExpiresAt: jwt.NewNumericDate(time.Now().Add(time.Hour)),
	}).SignedString([]byte(s.Env["KAITSU_JWT_SECRET"]))
	require.NoError(t, err)

	readOrdersAt(s.Sandbox, s.second.App, released).Expect(http.StatusOK)
	session = sessionIn(tryRefresh(s.Sandbox, session))
	s.Do(http.MethodPost, "/auth/logout", apiclient.RefreshRequest{RefreshToken: session.RefreshToken}).Expect(http.StatusNoContent)
	readOrdersAt(s.Sandbox, s.second.App, released).Expect(http.StatusUnauthorized)
}

func TestARequestThatALogoutOvertakesDoesNothing(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Customer()
	session := sessionIn(tryLogin(s, c.Email, c.Password))
	const cart = `{"items":[{"sku":"VPN-USA"}]}`

	// The server asks for the body only once it has accepted the token.
	connection, err := net.Dial("tcp", strings.TrimPrefix(s.App, "http://"))
	require.NoError(t, err)
	defer connection.Close()
	_, err = fmt.Fprintf(connection, "POST /api/orders HTTP/1.1\r\nHost: kaitsu\r\nAuthorization: Bearer %s\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n",
		session.AccessToken, len(cart))
	require.NoError(t, err)
	replies := bufio.NewReader(connection)
	reply, err := http.ReadResponse(replies, nil)
	require.NoError(t, err)
	require.Equal(t, http.StatusContinue, reply.StatusCode)

	s.Do(http.MethodPost, "/auth/logout", apiclient.RefreshRequest{RefreshToken: session.RefreshToken}).Expect(http.StatusNoContent)

	_, err = fmt.Fprint(connection, cart)
	require.NoError(t, err)
	reply, err = http.ReadResponse(replies, nil)
	require.NoError(t, err)
	assert.GreaterOrEqual(t, reply.StatusCode, http.StatusBadRequest)
	assert.Empty(t, c.SalesforceOrders())
}

func TestReconcileSendsASecurityMailThatWasLeftWaiting(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect().SignUp()

	// This is what a password change leaves when Temporal is down, or the process dies just after it.
	_, err := s.Database().ExecContext(t.Context(), `
		INSERT INTO security_mails (id, user_id, event, recipient, correlation_id, created_at)
		VALUES ($1, $1, 'password-changed', $2, '', $3)`, profileOf(c).ID, c.Email, time.Now().UTC())
	require.NoError(t, err)

	c.AwaitMail("password was changed")
}
