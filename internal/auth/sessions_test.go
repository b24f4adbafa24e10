package auth_test

import (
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

func signedIn(t *testing.T) (*auth.Sessions, auth.Session) {
	t.Helper()
	store := dbtest.New(t)
	user, _, err := store.AcceptSignup(t.Context(), db.User{Email: "hanako@example.com", AccountID: "001"}, db.Signup{})
	require.NoError(t, err)
	sessions := auth.NewSessions(store, secret, 15*time.Minute)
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
	assert.ErrorIs(t, err, auth.ErrInvalidToken)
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
			} else {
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
