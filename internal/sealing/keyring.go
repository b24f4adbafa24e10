// Package sealing encrypts what Kaitsu stores outside its own memory: sensitive database
// columns, and every payload and failure in Temporal's history.
package sealing

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// A sealed value is
//
//	version (1 byte) | length of key id (1 byte) | key id | nonce (12 bytes) | ciphertext | tag (16 bytes)
//
// under AES-256-GCM, with everything before the nonce as additional data.
const (
	formatVersion = 1
	keyBytes      = 32
)

var (
	// ErrUnknownKey means the value was sealed under a key that is not on the ring.
	ErrUnknownKey = errors.New("sealed under a key that is not in KAITSU_ENCRYPTION_KEYS")
	// ErrDamaged means the value was altered, was never sealed, or its key id now names another key.
	ErrDamaged = errors.New("sealed value is damaged, or its key was changed")
)

var keyID = regexp.MustCompile(`^[A-Za-z0-9._-]{1,32}$`)

// Keyring seals under its first key and opens under any. It is safe for concurrent use.
type Keyring struct {
	current key
	byID    map[string]key
}

type key struct {
	header []byte
	aead   cipher.AEAD
}

// NewKey returns a fresh random key as ParseKeyring reads it.
func NewKey(id string) string {
	secret := make([]byte, keyBytes)
	rand.Read(secret)
	return id + ":" + base64.StdEncoding.EncodeToString(secret)
}

// ParseKeyring reads keys written as id:base64 and separated by commas or white space.
// Its errors name a key by position only, since any part of a mistyped one may be the secret.
func ParseKeyring(text string) (*Keyring, error) {
	entries := strings.Fields(strings.ReplaceAll(text, ",", " "))
	if len(entries) == 0 {
		return nil, errors.New("no key given; make one with `kaitsu keys new`")
	}
	ring := &Keyring{byID: make(map[string]key, len(entries))}
	for i, entry := range entries {
		id, encoded, found := strings.Cut(entry, ":")
		if !found || !keyID.MatchString(id) {
			return nil, fmt.Errorf("key %d must be id:base64, with an id of up to 32 letters, digits, dots, hyphens or underscores", i+1)
		}
		if _, taken := ring.byID[id]; taken {
			return nil, fmt.Errorf("key %d repeats the id of an earlier key", i+1)
		}
		secret, err := base64.StdEncoding.DecodeString(encoded)
		if err != nil || len(secret) != keyBytes {
			return nil, fmt.Errorf("key %d must be %d bytes in base64", i+1, keyBytes)
		}
		if ring.byID[id], err = newKey(id, secret); err != nil {
			return nil, fmt.Errorf("key %d: %w", i+1, err)
		}
		if i == 0 {
			ring.current = ring.byID[id]
		}
	}
	return ring, nil
}

func newKey(id string, secret []byte) (key, error) {
	block, err := aes.NewCipher(secret)
	if err != nil {
		return key{}, err
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return key{}, err
	}
	return key{header: append([]byte{formatVersion, byte(len(id))}, id...), aead: aead}, nil
}

// Seal encrypts plain under the first key. Equal inputs give different results.
func (k *Keyring) Seal(plain []byte) []byte {
	header, aead := k.current.header, k.current.aead
	sealed := make([]byte, 0, len(header)+len(plain)+aead.Overhead())
	return aead.Seal(append(sealed, header...), nil, plain, header) //nolint:gosec // This AEAD draws its own random nonce.
}

// Open decrypts what Seal made. It fails with ErrUnknownKey or ErrDamaged.
func (k *Keyring) Open(sealed []byte) ([]byte, error) {
	if len(sealed) < 2 || sealed[0] != formatVersion {
		return nil, ErrDamaged
	}
	end := 2 + int(sealed[1])
	if len(sealed) < end {
		return nil, ErrDamaged
	}
	id := sealed[2:end]
	key, known := k.byID[string(id)]
	if !known {
		if !keyID.Match(id) {
			return nil, ErrDamaged
		}
		return nil, fmt.Errorf("%w: %s", ErrUnknownKey, id)
	}
	plain, err := key.aead.Open(nil, nil, sealed[end:], key.header)
	if err != nil {
		return nil, ErrDamaged
	}
	return plain, nil
}

// CurrentID is the id of the first key.
func (k *Keyring) CurrentID() string { return string(k.current.header[2:]) }

// Current reports whether sealed is under the first key, and so needs no resealing.
func (k *Keyring) Current(sealed []byte) bool {
	return bytes.HasPrefix(sealed, k.current.header)
}
