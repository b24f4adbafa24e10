package auth

import (
	"context"
	"testing"

	"github.com/alexedwards/argon2id"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/unicode/norm"
)

func TestPasswords(t *testing.T) {
	t.Parallel()
	passwords, err := NewPasswords()
	require.NoError(t, err)
	const password = "ｐａｓｓ word パスワード"
	hash, err := passwords.Hash(t.Context(), password)
	require.NoError(t, err)

	t.Run("the password matches in any Unicode form, and nothing else does", func(t *testing.T) {
		for typed, want := range map[string]bool{
			password: true, "pass word ﾊﾟｽﾜｰﾄﾞ": true, norm.NFD.String(password): true,
			"Pass word パスワード": false, password + " ": false, "": false,
		} {
			matched, err := passwords.Match(t.Context(), typed, hash)
			require.NoError(t, err)
			assert.Equal(t, want, matched, "%q", typed)
		}
	})

	t.Run("a hash of the password as it was typed still matches", func(t *testing.T) {
		asTyped := norm.NFD.String(password)
		released, err := argon2id.CreateHash(asTyped, cost)
		require.NoError(t, err)
		for _, typed := range []string{asTyped, password} {
			matched, err := passwords.Match(t.Context(), typed, released)
			require.NoError(t, err)
			assert.True(t, matched, "%q", typed)
		}
	})

	t.Run("a hash is salted argon2id of 19 MiB", func(t *testing.T) {
		again, err := passwords.Hash(t.Context(), password)
		require.NoError(t, err)
		assert.NotEqual(t, hash, again)
		assert.Contains(t, hash, "$argon2id$v=19$m=19456,t=2,p=1$")
	})

	t.Run("no hash matches nothing, at the same cost", func(t *testing.T) {
		matched, err := passwords.Match(t.Context(), "", "")
		require.NoError(t, err)
		assert.False(t, matched)

		decoyCost, _, _, err := argon2id.DecodeHash(passwords.decoy)
		require.NoError(t, err)
		assert.Equal(t, cost, decoyCost)
	})

	t.Run("with every slot taken a caller waits, and can give up", func(t *testing.T) {
		for range cap(passwords.slots) {
			require.NoError(t, passwords.acquire(t.Context()))
		}
		gone, cancel := context.WithCancel(t.Context())
		cancel()
		_, err := passwords.Hash(gone, password)
		require.ErrorIs(t, err, context.Canceled)
		_, err = passwords.Match(gone, password, hash)
		require.ErrorIs(t, err, context.Canceled)

		passwords.release()
		matched, err := passwords.Match(t.Context(), password, hash)
		require.NoError(t, err)
		assert.True(t, matched)
	})
}
