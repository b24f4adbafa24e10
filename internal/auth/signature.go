package auth

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strconv"
	"time"

	"github.com/google/uuid"
)

// ClockTolerance is how far a signed call's timestamp may be from now, either way.
const ClockTolerance = 5 * time.Minute

// uuidLength is that of the usual form. The signed parts are joined with nothing between them,
// so a fixed length keeps characters from moving between the nonce and its neighbours.
const uuidLength = 36

var (
	errTimestamp = errors.New("X-Timestamp is not Unix seconds within 5 minutes of now")
	errNonce     = errors.New("X-Nonce is not a UUID")
	errSignature = errors.New("X-Signature does not match")
)

// SignedCall is a callback from Salesforce, as it arrived.
type SignedCall struct {
	Method, Path                string
	Timestamp, Nonce, Signature string
	Body                        []byte
}

// Verify checks that the call is fresh and signed with secret. The error says which part is
// wrong and quotes none of it. Remembering nonces is the caller's job.
func (c SignedCall) Verify(secret string, now time.Time) error {
	seconds, err := strconv.ParseInt(c.Timestamp, 10, 64)
	if err != nil || seconds < now.Add(-ClockTolerance).Unix() || seconds > now.Add(ClockTolerance).Unix() {
		return errTimestamp
	}
	if len(c.Nonce) != uuidLength || uuid.Validate(c.Nonce) != nil {
		return errNonce
	}
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(c.Method + c.Path + c.Timestamp + c.Nonce))
	mac.Write(c.Body)
	if given, err := hex.DecodeString(c.Signature); err != nil || !hmac.Equal(given, mac.Sum(nil)) {
		return errSignature
	}
	return nil
}
