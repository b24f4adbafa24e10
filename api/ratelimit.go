package api

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/db"
)

// limit is how many attempts are allowed in a window that opens with the first.
type limit struct {
	name     string
	attempts int
	window   time.Duration
}

// Only wrong passwords count against a login. One address can use up only a fifth of an account's
// allowance, so it cannot lock the owner out; many together can, for five minutes at a time.
var (
	guessesByAddressAndAccount = limit{"guess-pair", 10, 15 * time.Minute}
	guessesByAddress           = limit{"guess-address", 50, 15 * time.Minute}
	guessesByAccount           = limit{"guess-account", 50, 5 * time.Minute}

	signupsByAddress = limit{"signup-address", 30, 10 * time.Minute}
	// signupsByApplicant counts an e-mail address together with a Customer Number. Counted alone,
	// an address could be blocked by anyone who signs up with it and a wrong number.
	signupsByApplicant = limit{"signup-applicant", 15, 10 * time.Minute}

	resetsByAddress = limit{"reset-address", 20, 15 * time.Minute}
	resetsByAccount = limit{"reset-account", 5, 15 * time.Minute}

	emailChangesByUser = limit{"email-change", 5, 15 * time.Minute}
	moveCodesByUser    = limit{"move-code", 5, 15 * time.Minute}
)

// counter is a limit applied to one address or account.
type counter struct {
	limit
	key string
}

func (l limit) of(subject ...string) counter {
	return counter{l, l.name + "/" + fingerprint(subject...)}
}

// fingerprint stands in for values that must not be stored as they are.
func fingerprint(parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return hex.EncodeToString(sum[:])
}

// network names the caller for rate limits. One IPv6 subscriber has a whole /64.
func (s *server) network(c *call) string {
	address := sourceAddress(c.Request(), s.proxies)
	if subnet, err := address.Prefix(64); err == nil {
		return subnet.String()
	}
	return address.String()
}

// attempt counts one attempt on every counter, or on none if one is full. Counting comes before
// the work, so that attempts made at once, on any replica, cannot all slip under a limit.
func (s *server) attempt(ctx context.Context, counters ...counter) error {
	if !s.cfg.RateLimits {
		return nil
	}
	for i, counter := range counters {
		tally, err := s.Store.AddToCounter(ctx, counter.key, 1, counter.window)
		if err != nil {
			return err
		}
		if tally.Count > counter.attempts {
			s.forgive(ctx, counters[:i+1]...)
			return errRateLimited.retryIn(time.Until(tally.ExpiresAt))
		}
	}
	return nil
}

// forgive takes an attempt back.
func (s *server) forgive(ctx context.Context, counters ...counter) {
	if !s.cfg.RateLimits {
		return
	}
	for _, counter := range counters {
		if _, err := s.Store.AddToCounter(ctx, counter.key, -1, counter.window); err != nil {
			s.Logger.WarnContext(ctx, "could not take back a counted attempt", "limit", counter.name, "error", err)
		}
	}
}

// guessTarget names what guesses are counted against: one password of one address. A new password
// therefore starts from zero, and whoever resets a forgotten one can sign in at once.
func guessTarget(user db.User) string { return user.Email + user.PasswordHash }

// checkPassword reports whether password is the user's, under the limits on guessing.
func (s *server) checkPassword(ctx context.Context, c *call, user db.User, password string) (bool, error) {
	network := s.network(c)
	target := guessTarget(user)
	counters := []counter{guessesByAddress.of(network), guessesByAddressAndAccount.of(network, target), guessesByAccount.of(target)}
	if err := s.attempt(ctx, counters...); err != nil {
		if refusalFor(err).code == errRateLimited.code {
			s.logEvent(c, eventTooManyGuesses, user.ID)
		}
		return false, err
	}
	right, err := s.passwords.Match(ctx, password, user.PasswordHash)
	if err != nil {
		return false, err
	}
	if !right {
		s.logEvent(c, eventWrongPassword, user.ID)
		return false, nil
	}
	s.forgive(ctx, counters...)
	return true, nil
}
