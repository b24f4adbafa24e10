package auth_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/auth"
)

var (
	signedAt = time.Unix(1797900000, 0)
	// genuine's signature was worked out with `openssl dgst -sha256 -hmac`.
	genuine = auth.SignedCall{
		Method: "POST", Path: "/api/orders/801000000000001AAA/fulfill",
		Timestamp: "1797900000", Nonce: "3f2b8c1e-9d4a-4e6b-8a7c-5d1e0f9b2a44", Body: []byte(`{"note":"承認"}`),
		Signature: "74fa9a7f68f4b859838c38ffdd1df6009523a56ac63ec4b9a056f4a47afbd62b",
	}
)

func resigned(change func(*auth.SignedCall)) auth.SignedCall {
	call := genuine
	change(&call)
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(call.Method + call.Path + call.Timestamp + call.Nonce + string(call.Body)))
	call.Signature = hex.EncodeToString(mac.Sum(nil))
	return call
}

func TestASignatureHoldsForFiveMinutesEitherWay(t *testing.T) {
	t.Parallel()
	for _, skew := range []time.Duration{-5 * time.Minute, 0, 5 * time.Minute} {
		assert.NoError(t, genuine.Verify(secret, signedAt.Add(skew)), skew)
	}
	for _, skew := range []time.Duration{-301 * time.Second, 301 * time.Second} {
		assert.ErrorContains(t, genuine.Verify(secret, signedAt.Add(skew)), "X-Timestamp", skew)
	}
	assert.ErrorContains(t, genuine.Verify("another secret", signedAt), "X-Signature")
}

func TestAWellSignedCallStillNeedsSecondsAndAUUID(t *testing.T) {
	t.Parallel()
	for _, timestamp := range []string{"", "1797900000000", "1797900000.0", "2026-12-22T00:40:00Z", "-9223372036854775808"} {
		call := resigned(func(c *auth.SignedCall) { c.Timestamp = timestamp })
		assert.ErrorContains(t, call.Verify(secret, signedAt), "X-Timestamp", timestamp)
	}
	for _, nonce := range []string{"", "once", strings.Repeat("x", 36), strings.ReplaceAll(genuine.Nonce, "-", ""), "{" + genuine.Nonce + "}"} {
		call := resigned(func(c *auth.SignedCall) { c.Nonce = nonce })
		assert.ErrorContains(t, call.Verify(secret, signedAt), "X-Nonce", nonce)
	}
}

// FuzzSignedCall holds that the genuine call passes, and nothing else does.
func FuzzSignedCall(f *testing.F) {
	parts := []string{genuine.Path, genuine.Timestamp, genuine.Nonce, string(genuine.Body), genuine.Signature}
	add := func(p []string) { f.Add(p[0], p[1], p[2], p[3], p[4]) }
	add(parts)
	add(append(parts[:4:4], strings.ToUpper(genuine.Signature)))
	random := rand.New(rand.NewPCG(5, 11))
	for range 300 {
		changed := slices.Clone(parts)
		i := random.IntN(len(changed) - 1)
		switch at := random.IntN(len(changed[i])); random.IntN(3) {
		case 0: // the boundary between two parts moves, which leaves the signed text as it was
			changed[i], changed[i+1] = changed[i][:at], changed[i][at:]+changed[i+1]
		case 1:
			changed[i+1] = changed[i+1][:random.IntN(len(changed[i+1]))]
		default:
			changed[i] = changed[i][:at] + string(rune(random.IntN(128))) + changed[i][at+1:]
		}
		add(changed)
	}

	f.Fuzz(func(t *testing.T, path, timestamp, nonce, body, signature string) {
		call := auth.SignedCall{Method: "POST", Path: path, Timestamp: timestamp, Nonce: nonce, Body: []byte(body), Signature: signature}
		isGenuine := slices.Equal([]string{path, timestamp, nonce, body, strings.ToLower(signature)}, parts)
		require.Equal(t, isGenuine, call.Verify(secret, signedAt) == nil)
	})
}
