// Package auth proves who is calling: passwords, sessions, and the signature on Salesforce's callback.
package auth

import (
	"context"
	"crypto/rand"
	"fmt"
	"runtime"
	"slices"

	"github.com/alexedwards/argon2id"
	"golang.org/x/text/unicode/norm"
)

// cost is OWASP's argon2id setting for 19 MiB. A hash carries its own cost, so raising it breaks no login.
var cost = &argon2id.Params{Memory: 19 * 1024, Iterations: 2, Parallelism: 1, SaltLength: 16, KeyLength: 32}

// maxHashesAtOnce bounds the memory that a burst of logins takes; the rest queue.
const maxHashesAtOnce = 4

// Passwords hashes and checks passwords, a few at a time.
type Passwords struct {
	slots chan struct{}
	// decoy is checked in place of a missing hash, so that an unknown address costs the same work.
	decoy string
}

// NewPasswords returns a Passwords that uses at most half the cores. A process needs only one.
func NewPasswords() (*Passwords, error) {
	decoy, err := argon2id.CreateHash(rand.Text(), cost)
	if err != nil {
		return nil, fmt.Errorf("make the decoy hash: %w", err)
	}
	atOnce := min(max(runtime.GOMAXPROCS(0)/2, 1), maxHashesAtOnce)
	return &Passwords{slots: make(chan struct{}, atOnce), decoy: decoy}, nil
}

// Hash returns a salted hash of password in Unicode's form NFKC, so that it matches however a keyboard
// spells it: パ as one character or as two, letters in half or in full width.
func (p *Passwords) Hash(ctx context.Context, password string) (string, error) {
	if err := p.acquire(ctx); err != nil {
		return "", err
	}
	defer p.release()
	return argon2id.CreateHash(norm.NFKC.String(password), cost)
}

// Match reports whether hash is of password. An empty hash matches nothing, in the same time.
func (p *Passwords) Match(ctx context.Context, password, hash string) (bool, error) {
	if err := p.acquire(ctx); err != nil {
		return false, err
	}
	defer p.release()
	if hash == "" {
		hash = p.decoy
	}
	for _, form := range formsOf(password) {
		matched, err := argon2id.ComparePasswordAndHash(form, hash)
		if err != nil {
			return false, err
		}
		if matched {
			return true, nil
		}
	}
	return false, nil
}

// formsOf lists the spellings that a stored hash may be of: earlier releases hashed a password as it
// was typed. A password in ASCII has only one.
func formsOf(password string) []string {
	var forms []string
	for _, form := range []string{norm.NFKC.String(password), password, norm.NFC.String(password), norm.NFD.String(password)} {
		if !slices.Contains(forms, form) {
			forms = append(forms, form)
		}
	}
	return forms
}

func (p *Passwords) acquire(ctx context.Context) error {
	select {
	case p.slots <- struct{}{}:
		return nil
	case <-ctx.Done():
		return fmt.Errorf("wait to hash a password: %w", ctx.Err())
	}
}

func (p *Passwords) release() { <-p.slots }
