package sealing_test

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/sealing"
)

const countingKey = "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8="

func ring(t *testing.T, keys ...string) *sealing.Keyring {
	t.Helper()
	keyring, err := sealing.ParseKeyring(strings.Join(keys, ","))
	require.NoError(t, err)
	return keyring
}

// Stored rows and histories depend on this format. The value was made by another AES-GCM
// implementation from the layout that keyring.go describes.
func TestOpensTheGoldenValue(t *testing.T) {
	t.Parallel()
	golden, err := hex.DecodeString("0106676f6c64656e070707070707070707070707e6fc2db5ef95f7c4f7af20b4b567c3a398aa57e623bccaf4b9d0693f7a50a55f0a")
	require.NoError(t, err)
	keyring := ring(t, "golden:"+countingKey)

	plain, err := keyring.Open(golden)
	require.NoError(t, err)
	assert.Equal(t, "開通 0123456789", string(plain))

	again := keyring.Seal(plain)
	assert.Len(t, again, len(golden))
	assert.Equal(t, golden[:8], again[:8])
}

func TestSealHidesAndOpenRestores(t *testing.T) {
	t.Parallel()
	keyring := ring(t, sealing.NewKey("a"))
	for _, plain := range []string{"", "x", strings.Repeat("marked ", 10_000)} {
		sealed := keyring.Seal([]byte(plain))
		assert.NotContains(t, string(sealed), "marked")
		assert.NotEqual(t, sealed, keyring.Seal([]byte(plain)))

		opened, err := keyring.Open(sealed)
		require.NoError(t, err)
		assert.Equal(t, plain, string(opened))
	}
}

func TestRotation(t *testing.T) {
	t.Parallel()
	oldKey, newKey := sealing.NewKey("k1"), sealing.NewKey("k10")
	before, added, promoted, after := ring(t, oldKey), ring(t, oldKey, newKey), ring(t, newKey, oldKey), ring(t, newKey)
	underOld, underNew := before.Seal([]byte("v")), promoted.Seal([]byte("v"))

	for _, keyring := range []*sealing.Keyring{added, promoted} {
		for _, sealed := range [][]byte{underOld, underNew} {
			_, err := keyring.Open(sealed)
			require.NoError(t, err)
		}
	}
	assert.True(t, added.Current(underOld))
	assert.False(t, added.Current(underNew))
	assert.True(t, promoted.Current(underNew))
	assert.False(t, promoted.Current(underOld))

	_, err := after.Open(underOld)
	require.ErrorIs(t, err, sealing.ErrUnknownKey)
	require.ErrorContains(t, err, "k1")

	_, err = ring(t, sealing.NewKey("k1")).Open(underOld)
	require.ErrorIs(t, err, sealing.ErrDamaged)
}

func TestEveryCutAndFlippedBitIsRefused(t *testing.T) {
	t.Parallel()
	// One secret under two ids, a bit apart: only the authenticated header tells them apart.
	keyring := ring(t, "b:"+countingKey, "c:"+countingKey)
	sealed := keyring.Seal([]byte(strings.Repeat("v", 300)))

	for i := range sealed {
		_, err := keyring.Open(sealed[:i])
		require.ErrorIs(t, err, sealing.ErrDamaged, "cut at %d", i)
		for bit := range 8 {
			flipped := bytes.Clone(sealed)
			flipped[i] ^= 1 << bit
			_, err := keyring.Open(flipped)
			require.Error(t, err, "bit %d of byte %d", bit, i)
		}
	}
}

func TestParseKeyringTakesAFileOfLines(t *testing.T) {
	t.Parallel()
	first, second := sealing.NewKey("a"), sealing.NewKey("b")
	keyring := ring(t, " "+first+"\r\n"+second+",\n")

	assert.True(t, keyring.Current(ring(t, first).Seal(nil)))
	_, err := keyring.Open(ring(t, second).Seal(nil))
	require.NoError(t, err)
}

func TestParseKeyringNamesTheFaultAndNotTheSecret(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		",":                                      "no key given",
		countingKey:                              "key 1 must be id:base64",
		countingKey + ":a":                       "key 1 must be id:base64",
		":" + countingKey:                        "key 1 must be id:base64",
		"a:" + countingKey[:24]:                  "key 1 must be 32 bytes",
		"a:" + countingKey + ",b:!":              "key 2 must be 32 bytes",
		"a:" + countingKey + ",a:" + countingKey: "key 2 repeats",
	} {
		_, err := sealing.ParseKeyring(text)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), countingKey[:8])
	}
}
