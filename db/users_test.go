package db_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/dbtest"
)

func TestOneOfManySignupsWins(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	accept := func(email, account string) error {
		_, _, err := store.AcceptSignup(t.Context(), db.User{Email: email, AccountID: account}, db.Signup{})
		return err
	}
	assert.Equal(t, map[error]int{nil: 1, db.ErrEmailTaken: 9},
		race(10, func(i int) error { return accept("one@example.com", fmt.Sprint("account", i)) }))
	assert.Equal(t, map[error]int{nil: 1, db.ErrAccountTaken: 9},
		race(10, func(i int) error { return accept(fmt.Sprint(i, "@example.com"), "one") }))
}

func TestASignupThatComesToNothingFreesItsAddressAndAccount(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	accept := func() db.Request {
		_, request, err := store.AcceptSignup(t.Context(), db.User{Email: "hanako@example.com", AccountID: "account"}, db.Signup{})
		require.NoError(t, err)
		return request
	}

	finish(t, store, accept().ID, db.RequestFailed)
	withdrawn, err := store.WithdrawRequest(t.Context(), accept())
	require.NoError(t, err)
	assert.True(t, withdrawn)

	begun, err := store.UpdateRequest(t.Context(), accept().ID, func(r *db.Request) { r.Begun = true })
	require.NoError(t, err)
	withdrawn, err = store.WithdrawRequest(t.Context(), begun)
	require.NoError(t, err)
	assert.False(t, withdrawn, "a workflow has taken it up")
}

func TestUnlinkingFreesTheAccount(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	for _, name := range []string{"first", "second", "third"} {
		user, _, err := store.AcceptSignup(t.Context(), db.User{Email: name + "@example.com", AccountID: "account", Flagged: true}, db.Signup{})
		require.NoError(t, err)
		require.NoError(t, store.UnlinkUser(t.Context(), user.ID))
	}
	for _, account := range []string{"account", ""} {
		_, err := store.UserByAccount(t.Context(), account)
		assert.ErrorIs(t, err, db.ErrNotFound)
	}
}

func TestReusingARefreshTokenEndsOnlyItsFamily(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	user := signUp(t, store, "hanako")
	rotate := func(from, to string) error {
		_, err := store.RotateRefreshToken(t.Context(), from, to, time.Hour)
		return err
	}
	require.NoError(t, store.AddRefreshToken(t.Context(), user.ID, "phone-1", time.Hour))
	require.NoError(t, store.AddRefreshToken(t.Context(), user.ID, "laptop-1", time.Hour))

	require.NoError(t, rotate("phone-1", "phone-2"))
	assert.ErrorIs(t, rotate("phone-1", "stolen"), db.ErrNotFound)
	assert.ErrorIs(t, rotate("phone-2", "phone-3"), db.ErrNotFound)
	require.NoError(t, rotate("laptop-1", "laptop-2"))

	require.NoError(t, store.ChangePassword(t.Context(), user.ID, "new hash"))
	assert.ErrorIs(t, rotate("laptop-2", "laptop-3"), db.ErrNotFound)
}

func TestAResetTokenWorksOnce(t *testing.T) {
	t.Parallel()
	store := dbtest.New(t)
	require.NoError(t, store.AddResetToken(t.Context(), signUp(t, store, "hanako").ID, "token", time.Hour))
	assert.Equal(t, map[error]int{nil: 1, db.ErrNotFound: 4},
		race(5, func(int) error { return store.ResetPassword(t.Context(), "token", "hash") }))
}
