package auth

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/kaitsu/kaitsu/db"
)

// ErrInvalidToken means that a token is unknown, expired, used up, revoked or not Kaitsu's.
var ErrInvalidToken = errors.New("invalid token")

const (
	// idleLifetime is how long a session lasts without being used.
	idleLifetime = 30 * 24 * time.Hour
	issuer       = "kaitsu"
)

// Lifetimes are the settings of a session.
type Lifetimes struct {
	AccessToken time.Duration
	// Session is the longest that one login lasts. Zero is no limit.
	Session time.Duration
	// RefreshGrace is how long a refresh may be repeated, as a second tab does.
	RefreshGrace time.Duration
}

// Session is a signed-in user's pair of tokens, and how long each lasts.
type Session struct {
	User            db.User
	AccessToken     string
	AccessLifetime  time.Duration
	RefreshToken    string
	RefreshLifetime time.Duration
}

// Bearer is what a well-signed access token says.
type Bearer struct {
	UserID    string
	ExpiresAt time.Time

	// sessionID is empty in a token that an earlier release issued.
	sessionID string
	issuedAt  time.Time
}

type accessClaims struct {
	jwt.RegisteredClaims
	SessionID string `json:"sid,omitempty"`
}

// Sessions issues and checks tokens. An access token is a JWT that names its session.
// Of every other token only the hash is stored.
type Sessions struct {
	store          *db.Store
	secret         []byte
	accessLifetime time.Duration
	terms          db.SessionTerms
	parser         *jwt.Parser
}

// NewSessions returns Sessions whose access tokens are signed with secret.
func NewSessions(store *db.Store, secret string, lifetimes Lifetimes) *Sessions {
	return &Sessions{
		store:          store,
		secret:         []byte(secret),
		accessLifetime: lifetimes.AccessToken,
		terms:          db.SessionTerms{Idle: idleLifetime, MaxAge: lifetimes.Session, Grace: lifetimes.RefreshGrace},
		parser: jwt.NewParser(
			jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}), jwt.WithIssuer(issuer), jwt.WithExpirationRequired(),
		),
	}
}

// Start signs in a user whose password has been checked. It returns db.ErrLocked,
// or db.ErrLoginChanged if that password has been replaced meanwhile.
func (s *Sessions) Start(ctx context.Context, checked db.User) (Session, error) {
	refreshToken := rand.Text()
	grant, err := s.store.StartSession(ctx, checked, digest(refreshToken), s.terms)
	if err != nil {
		return Session{}, err
	}
	return s.session(grant, refreshToken)
}

// Refresh trades a refresh token for a new pair, or returns ErrInvalidToken. A repeat within the grace
// gets the same pair. A later one ends the session, since one of the two holders is a thief:
// it gives db.ErrTokenReused, and a Session that holds only the User.
func (s *Sessions) Refresh(ctx context.Context, refreshToken string) (Session, error) {
	// The next token is derived and not drawn, so that any replica can give it again without storing it.
	next := s.keyedDigest("next refresh token", refreshToken)
	grant, err := s.store.RenewSession(ctx, digest(refreshToken), digest(next), s.terms)
	if err != nil {
		return Session{User: grant.User}, invalidIfMissing(err)
	}
	if grant.Used {
		// A late tab must not put a spent token back into the browser, so it gets the newest.
		return s.Refresh(ctx, next)
	}
	return s.session(grant, next)
}

// End ends the session that a refresh token belongs to and returns its user, or ErrInvalidToken.
func (s *Sessions) End(ctx context.Context, refreshToken string) (db.User, error) {
	user, err := s.store.EndSession(ctx, digest(refreshToken))
	return user, invalidIfMissing(err)
}

// Verify reads an access token, or returns ErrInvalidToken. Follow it with CheckAlive.
func (s *Sessions) Verify(accessToken string) (Bearer, error) {
	var claims accessClaims
	if _, err := s.parser.ParseWithClaims(accessToken, &claims, func(*jwt.Token) (any, error) { return s.secret, nil }); err != nil {
		return Bearer{}, ErrInvalidToken
	}
	bearer := Bearer{UserID: claims.Subject, ExpiresAt: claims.ExpiresAt.Time, sessionID: claims.SessionID}
	if claims.IssuedAt != nil {
		bearer.issuedAt = claims.IssuedAt.Time
	}
	return bearer, nil
}

// CheckAlive returns ErrInvalidToken if the bearer's session has been ended. It asks the
// database each time, so that a session which ends on one replica is over on all at once.
func (s *Sessions) CheckAlive(ctx context.Context, bearer Bearer) error {
	alive, err := s.alive(ctx, bearer)
	if err != nil {
		return err
	}
	if !alive {
		return ErrInvalidToken
	}
	return nil
}

func (s *Sessions) alive(ctx context.Context, bearer Bearer) (bool, error) {
	if bearer.sessionID == "" {
		return s.store.NoSessionEndedSince(ctx, bearer.UserID, bearer.issuedAt)
	}
	return s.store.SessionAlive(ctx, bearer.UserID, bearer.sessionID)
}

// session gives the same pair whenever it is given the same grant.
func (s *Sessions) session(grant db.Grant, refreshToken string) (Session, error) {
	refreshLifetime := grant.ExpiresAt.Sub(grant.IssuedAt)
	accessLifetime := min(s.accessLifetime, refreshLifetime)
	claims := accessClaims{
		SessionID: grant.SessionID,
		RegisteredClaims: jwt.RegisteredClaims{
			ID: s.keyedDigest("access token id", refreshToken), Issuer: issuer, Subject: grant.User.ID,
			IssuedAt: jwt.NewNumericDate(grant.IssuedAt), ExpiresAt: jwt.NewNumericDate(grant.IssuedAt.Add(accessLifetime)),
		},
	}
	accessToken, err := jwt.NewWithClaims(jwt.SigningMethodHS256, claims).SignedString(s.secret)
	return Session{
		User:        grant.User,
		AccessToken: accessToken, AccessLifetime: accessLifetime,
		RefreshToken: refreshToken, RefreshLifetime: refreshLifetime,
	}, err
}

// digest needs no salt or stretching: a token has at least 130 random bits.
func digest(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}

// keyedDigest cannot be computed without the secret. purpose keeps one use's results from serving for another.
func (s *Sessions) keyedDigest(purpose string, values ...string) string {
	mac := hmac.New(sha256.New, s.secret)
	mac.Write([]byte(purpose + "\x00" + strings.Join(values, "\x00")))
	return hex.EncodeToString(mac.Sum(nil))
}

func invalidIfMissing(err error) error {
	if errors.Is(err, db.ErrNotFound) {
		return ErrInvalidToken
	}
	return err
}
