package e2e

import (
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/e2e/browser"
	"github.com/kaitsu/kaitsu/e2e/harness"
	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

func tryLogin(s *harness.Sandbox, email, password string) harness.Reply {
	return s.Do(http.MethodPost, "/auth/login", apiclient.LoginRequest{Email: email, Password: password})
}

func tryRefresh(s *harness.Sandbox, session apiclient.Session) harness.Reply {
	return s.Do(http.MethodPost, "/auth/refresh", apiclient.RefreshRequest{RefreshToken: session.RefreshToken})
}

func sessionIn(reply harness.Reply) apiclient.Session {
	return harness.Decode[apiclient.Session](reply.Expect(http.StatusOK))
}

// outlastRefreshGrace makes the user's refreshes an hour old.
func outlastRefreshGrace(t *testing.T, s *harness.Sandbox, session apiclient.Session) {
	t.Helper()
	_, err := s.Database().ExecContext(t.Context(), `UPDATE refresh_tokens SET used_at = $1 WHERE used AND user_id = $2`,
		time.Now().UTC().Add(-time.Hour), session.User.ID)
	require.NoError(t, err)
}

func TestLoginDoesNotTellAWrongPasswordFromAnUnknownAddress(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect().SignUp()

	wrong := tryLogin(s, c.Email, c.Password+" ").Refused(http.StatusUnauthorized, "INVALID_CREDENTIALS")
	unknown := tryLogin(s, drive.NewAccount().Email, c.Password).Refused(http.StatusUnauthorized, "INVALID_CREDENTIALS")
	wrong.CorrelationID, unknown.CorrelationID = "", ""
	assert.Equal(t, wrong, unknown)

	reply := tryLogin(s, c.Email, c.Password)
	assert.Equal(t, "no-store", reply.Header.Get("Cache-Control"))
	assert.Equal(t, 15*60, sessionIn(reply).ExpiresIn)
}

func TestRefreshTokensRotateAndReuseEndsTheSession(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect().SignUp()
	phone, laptop := sessionIn(tryLogin(s, c.Email, c.Password)), sessionIn(tryLogin(s, c.Email, c.Password))

	renewed := sessionIn(tryRefresh(s, phone))
	assert.NotEqual(t, phone.RefreshToken, renewed.RefreshToken)
	s.Do(http.MethodGet, "/me", nil, "Authorization", "Bearer "+renewed.AccessToken).Expect(http.StatusOK)
	s.Do(http.MethodGet, "/me", nil, "Authorization", "Bearer "+renewed.RefreshToken).Refused(http.StatusUnauthorized, "UNAUTHENTICATED")

	assert.Equal(t, renewed, sessionIn(tryRefresh(s, phone)), "a second tab gets the same")
	outlastRefreshGrace(t, s, phone)
	tryRefresh(s, phone).Refused(http.StatusUnauthorized, "INVALID_REFRESH_TOKEN")
	tryRefresh(s, renewed).Refused(http.StatusUnauthorized, "INVALID_REFRESH_TOKEN")
	readOrdersAt(s, s.App, renewed.AccessToken).Expect(http.StatusUnauthorized)

	laptop = sessionIn(tryRefresh(s, laptop))
	for range 2 {
		s.Do(http.MethodPost, "/auth/logout", apiclient.RefreshRequest{RefreshToken: laptop.RefreshToken}).Expect(http.StatusNoContent)
	}
	tryRefresh(s, laptop).Refused(http.StatusUnauthorized, "INVALID_REFRESH_TOKEN")
}

func TestAMailedTokenResetsThePasswordOnce(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c, nobody := s.Prospect().SignUp(), s.Person(drive.NewAccount())
	before := sessionIn(tryLogin(s, c.Email, c.Password))
	for _, email := range []string{nobody.Email, c.Email} {
		s.Do(http.MethodPost, "/auth/forgot-password", apiclient.ForgotPasswordRequest{Email: email}).Expect(http.StatusNoContent)
	}
	token := regexp.MustCompile(`token=(\w+)`).FindStringSubmatch(c.AwaitMail("/reset-password?token=").Text)[1]
	assert.Empty(t, nobody.Mail())
	reset := func(token, password string) harness.Reply {
		return s.Do(http.MethodPost, "/auth/reset-password", apiclient.ResetPasswordRequest{Token: token, Password: password})
	}

	reset(token+"A", "a new password").Refused(http.StatusUnprocessableEntity, "INVALID_RESET_TOKEN")
	assert.Contains(t, reset(token, "short").Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED").Fields, "password")
	reset(token, "a new password").Expect(http.StatusNoContent)
	reset(token, "a third password").Refused(http.StatusUnprocessableEntity, "INVALID_RESET_TOKEN")

	tryLogin(s, c.Email, c.Password).Expect(http.StatusUnauthorized)
	tryLogin(s, c.Email, "a new password").Expect(http.StatusOK)
	tryRefresh(s, before).Expect(http.StatusUnauthorized)
}

func TestChangingThePasswordEndsEveryOtherSession(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect().SignUp()
	elsewhere := sessionIn(tryLogin(s, c.Email, c.Password))
	change := func(current string) harness.Reply {
		return c.Post("/auth/change-password", apiclient.ChangePasswordRequest{CurrentPassword: current, NewPassword: "新しいパスワードです"})
	}

	assert.Contains(t, change("a guess").Refused(http.StatusUnprocessableEntity, "VALIDATION_FAILED").Fields, "currentPassword")
	here := sessionIn(change(c.Password))

	tryRefresh(s, elsewhere).Expect(http.StatusUnauthorized)
	tryRefresh(s, here).Expect(http.StatusOK)
	tryLogin(s, c.Email, c.Password).Expect(http.StatusUnauthorized)
	tryLogin(s, c.Email, "新しいパスワードです").Expect(http.StatusOK)
}

func TestAGuessablePasswordIsRefusedWhereverOneIsChosen(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	c := s.Prospect().SignUp()
	s.Do(http.MethodPost, "/auth/forgot-password", apiclient.ForgotPasswordRequest{Email: c.Email}).Expect(http.StatusNoContent)
	token := mailedToken(c, "/reset-password")

	for _, password := range []string{"password", "12345678", c.Email} {
		signup := c.SignupRequest()
		signup.Password = password
		assert.Equal(t, []string{"password"}, refusedFields(sendSignup(s, signup)))
		reset := apiclient.ResetPasswordRequest{Token: token, Password: password}
		assert.Equal(t, []string{"password"}, refusedFields(s.Do(http.MethodPost, "/auth/reset-password", reset)))
		change := apiclient.ChangePasswordRequest{CurrentPassword: c.Password, NewPassword: password}
		assert.Equal(t, []string{"newPassword"}, refusedFields(c.Post("/auth/change-password", change)))
	}
}

func TestASignOnLinkLeadsToThePayMethodsByDefault(t *testing.T) {
	t.Parallel()
	s := harness.Shared(t)
	link := harness.Decode[apiclient.SSOLink](s.Prospect().SignUp().Post("/auth/sso-link", nil).Expect(http.StatusOK))

	address, err := url.Parse(link.URL)
	require.NoError(t, err)
	page := browser.NewVisitor(t, s.Env["WHMCS_URL"]).Open(address.RequestURI())
	assert.Contains(t, page.URL.String(), "paymentmethods")
}

func TestSignupLoginAndResetAreRateLimited(t *testing.T) {
	t.Parallel()
	s := harness.Private(t, harness.Options{RateLimits: true})
	c := s.Prospect().SignUp()
	sent := 0
	// allowed counts the attempts before a 429. Each claims another address, which nobody vouches for.
	allowed := func(path string, body func() any) int {
		for attempts := range 100 {
			sent++
			reply := s.Do(http.MethodPost, path, body(), "X-Forwarded-For", "198.51.100."+strconv.Itoa(sent%250))
			if reply.Status == http.StatusTooManyRequests {
				reply.Refused(http.StatusTooManyRequests, "RATE_LIMITED")
				assert.NotEmpty(t, reply.Header.Get("Retry-After"))
				return attempts
			}
		}
		return -1
	}
	nobody := s.Person(drive.NewAccount())

	assert.Equal(t, 10, allowed("/auth/login", func() any { return apiclient.LoginRequest{Email: c.Email, Password: "a guess"} }))

	byAccount := allowed("/auth/signup", func() any { return nobody.SignupRequest() })
	assert.Equal(t, 15, byAccount)
	byAddress := allowed("/auth/signup", func() any { return s.Person(drive.NewAccount()).SignupRequest() })
	assert.Equal(t, 30, 1+byAccount+byAddress)

	byAccount = allowed("/auth/forgot-password", func() any { return apiclient.ForgotPasswordRequest{Email: nobody.Email} })
	assert.Equal(t, 5, byAccount)
	byAddress = allowed("/auth/reset-password", func() any { return apiclient.ResetPasswordRequest{Token: "a guess", Password: "a new password"} })
	assert.Equal(t, 20, byAccount+byAddress)
}
