package auth_test

import (
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/auth"
	"github.com/kaitsu/kaitsu/internal/dbtest"
)

const secret = "a test secret of thirty-two bytes"

func signedUp(t *testing.T) (*db.Store, db.User) {
	t.Helper()
	store := dbtest.New(t)
	user, _, err := store.AcceptSignup(t.Context(), db.User{Email: "hanako@example.com", AccountID: "001"}, db.Signup{})
	require.NoError(t, err)
	return store, user
}

// signedIn gives no grace, so a token's second use is always a reuse.
func signedIn(t *testing.T) (*auth.Sessions, auth.Session) {
	t.Helper()
	store, user := signedUp(t)
	sessions := auth.NewSessions(store, secret, auth.Lifetimes{AccessToken: 15 * time.Minute})
	session, err := sessions.Start(t.Context(), user)
	require.NoError(t, err)
	return sessions, session
}

func TestAccessTokens(t *testing.T) {
	t.Parallel()
	sessions, session := signedIn(t)

	bearer, err := sessions.Verify(session.AccessToken)
	require.NoError(t, err)
	assert.Equal(t, session.User.ID, bearer.UserID)
	assert.WithinDuration(t, time.Now().Add(15*time.Minute), bearer.ExpiresAt, time.Minute)

	token := func(method jwt.SigningMethod, key any, issuer string, expires *jwt.NumericDate) string {
		signed, err := jwt.NewWithClaims(method, jwt.RegisteredClaims{Subject: "someone", Issuer: issuer, ExpiresAt: expires}).SignedString(key)
		require.NoError(t, err)
		return signed
	}
	later, earlier := jwt.NewNumericDate(time.Now().Add(time.Hour)), jwt.NewNumericDate(time.Now().Add(-time.Second))
	_, err = sessions.Verify(token(jwt.SigningMethodHS256, []byte(secret), "kaitsu", later))
	require.NoError(t, err, "each token below differs from this one in one way")

	for name, refused := range map[string]string{
		"empty":             "",
		"a refresh token":   session.RefreshToken,
		"expired":           token(jwt.SigningMethodHS256, []byte(secret), "kaitsu", earlier),
		"never expiring":    token(jwt.SigningMethodHS256, []byte(secret), "kaitsu", nil),
		"another secret":    token(jwt.SigningMethodHS256, []byte(secret+"!"), "kaitsu", later),
		"another issuer":    token(jwt.SigningMethodHS256, []byte(secret), "other", later),
		"another algorithm": token(jwt.SigningMethodHS512, []byte(secret), "kaitsu", later),
		"unsigned":          token(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, "kaitsu", later),
	} {
		_, err := sessions.Verify(refused)
		assert.ErrorIs(t, err, auth.ErrInvalidToken, name)
	}
}

func TestReusingARefreshTokenEndsItsSessionAlone(t *testing.T) {
	t.Parallel()
	sessions, first := signedIn(t)
	otherDevice, err := sessions.Start(t.Context(), first.User)
	require.NoError(t, err)
	second, err := sessions.Refresh(t.Context(), first.RefreshToken)
	require.NoError(t, err)
	assert.Equal(t, first.User.ID, second.User.ID)

	_, err = sessions.Refresh(t.Context(), first.RefreshToken)
	assert.ErrorIs(t, err, db.ErrTokenReused)
	_, err = sessions.Refresh(t.Context(), second.RefreshToken)
	assert.ErrorIs(t, err, auth.ErrInvalidToken)
	_, err = sessions.Refresh(t.Context(), otherDevice.RefreshToken)
	assert.NoError(t, err)
}

func TestARefreshTokenWorksOnceUnderARace(t *testing.T) {
	t.Parallel()
	sessions, session := signedIn(t)

	var worked atomic.Int32
	var tabs sync.WaitGroup
	for range 10 {
		tabs.Go(func() {
			if _, err := sessions.Refresh(t.Context(), session.RefreshToken); err == nil {
				worked.Add(1)
			} else if !errors.Is(err, db.ErrTokenReused) {
				assert.ErrorIs(t, err, auth.ErrInvalidToken)
			}
		})
	}
	tabs.Wait()
	assert.EqualValues(t, 1, worked.Load())
}

func TestAResetTokenWorksOnceAndEndsEverySession(t *testing.T) {
	t.Parallel()
	sessions, session := signedIn(t)
	token, err := sessions.NewResetToken(t.Context(), session.User.ID)
	require.NoError(t, err)
	unused, err := sessions.NewResetToken(t.Context(), session.User.ID)
	require.NoError(t, err)

	assert.ErrorIs(t, sessions.ResetPassword(t.Context(), session.RefreshToken, "hash"), auth.ErrInvalidToken)
	require.NoError(t, sessions.ResetPassword(t.Context(), token, "hash"))

	assert.ErrorIs(t, sessions.ResetPassword(t.Context(), token, "hash"), auth.ErrInvalidToken)
	assert.ErrorIs(t, sessions.ResetPassword(t.Context(), unused, "hash"), auth.ErrInvalidToken)
	_, err = sessions.Refresh(t.Context(), session.RefreshToken)
	assert.ErrorIs(t, err, auth.ErrInvalidToken)
}

func TestNoSessionStartsOnAPasswordThatWasResetMeanwhile(t *testing.T) {
	t.Parallel()
	store, checked := signedUp(t)
	sessions := auth.NewSessions(store, secret, auth.Lifetimes{AccessToken: time.Minute})
	token, err := sessions.NewResetToken(t.Context(), checked.ID)
	require.NoError(t, err)
	require.NoError(t, sessions.ResetPassword(t.Context(), token, "the owner's hash"))

	_, err = sessions.Start(t.Context(), checked)
	assert.ErrorIs(t, err, db.ErrLoginChanged)
	assert.ErrorIs(t, store.ReplacePassword(t.Context(), checked, "a thief's hash"), db.ErrLoginChanged)
	_, err = sessions.NewEmailToken(t.Context(), checked, "thief@example.com")
	assert.ErrorIs(t, err, db.ErrLoginChanged)
}

func TestRefreshingDoesNotExtendASessionsLongestLife(t *testing.T) {
	t.Parallel()
	store, user := signedUp(t)
	lasting := func(life time.Duration) *auth.Sessions {
		return auth.NewSessions(store, secret, auth.Lifetimes{AccessToken: 2 * time.Hour, Session: life})
	}
	first, err := lasting(time.Hour).Start(t.Context(), user)
	require.NoError(t, err)
	assert.Equal(t, time.Hour, first.RefreshLifetime)

	second, err := lasting(time.Hour).Refresh(t.Context(), first.RefreshToken)
	require.NoError(t, err)
	assert.Less(t, second.RefreshLifetime, time.Hour)
	assert.Equal(t, second.RefreshLifetime, second.AccessLifetime)

	_, err = lasting(time.Microsecond).Refresh(t.Context(), second.RefreshToken)
	assert.ErrorIs(t, err, auth.ErrInvalidToken)
}
