package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/kaitsu/kaitsu/db"
)

// ErrInvalidToken means that a token is unknown, expired, used up or not Kaitsu's.
var ErrInvalidToken = errors.New("invalid token")

const (
	// RefreshLifetime is how long a session lasts without being used.
	RefreshLifetime = 30 * 24 * time.Hour
	resetLifetime   = time.Hour
	issuer          = "kaitsu"
)

// Session is a signed-in user's pair of tokens.
type Session struct {
	User         db.User
	AccessToken  string
	RefreshToken string
}

// Bearer is what a valid access token says.
type Bearer struct {
	UserID    string
	ExpiresAt time.Time
}

// Sessions issues and checks tokens. Access tokens are JWTs that need no look-up; refresh and
// reset tokens are random, and only their hashes are stored.
type Sessions struct {
	store          *db.Store
	secret         []byte
	accessLifetime time.Duration
	parser         *jwt.Parser
}

// NewSessions returns Sessions whose access tokens are signed with secret.
func NewSessions(store *db.Store, secret string, accessLifetime time.Duration) *Sessions {
	return &Sessions{store: store, secret: []byte(secret), accessLifetime: accessLifetime, parser: jwt.NewParser(
		jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Alg()}), jwt.WithIssuer(issuer), jwt.WithExpirationRequired(),
	)}
}

// Start signs a user in.
func (s *Sessions) Start(ctx context.Context, user db.User) (Session, error) {
	refreshToken := rand.Text()
	if err := s.store.AddRefreshToken(ctx, user.ID, digest(refreshToken), RefreshLifetime); err != nil {
		return Session{}, fmt.Errorf("store a refresh token: %w", err)
	}
	return s.session(user, refreshToken)
}

// Refresh trades a refresh token for a new pair. It returns ErrInvalidToken for one that was
// traded before, and ends that whole session, since one of the two holders is a thief.
func (s *Sessions) Refresh(ctx context.Context, refreshToken string) (Session, error) {
	next := rand.Text()
	user, err := s.store.RotateRefreshToken(ctx, digest(refreshToken), digest(next), RefreshLifetime)
	if err != nil {
		return Session{}, invalidIfMissing(err)
	}
	return s.session(user, next)
}

// End revokes the session that a refresh token belongs to, if any.
func (s *Sessions) End(ctx context.Context, refreshToken string) error {
	return s.store.RevokeRefreshToken(ctx, digest(refreshToken))
}

// Verify reads an access token, or returns ErrInvalidToken.
func (s *Sessions) Verify(accessToken string) (Bearer, error) {
	var claims jwt.RegisteredClaims
	if _, err := s.parser.ParseWithClaims(accessToken, &claims, func(*jwt.Token) (any, error) { return s.secret, nil }); err != nil {
		return Bearer{}, ErrInvalidToken
	}
	return Bearer{UserID: claims.Subject, ExpiresAt: claims.ExpiresAt.Time}, nil
}

// NewResetToken returns a token that can set the user's password once, within an hour.
func (s *Sessions) NewResetToken(ctx context.Context, userID string) (string, error) {
	token := rand.Text()
	return token, s.store.AddResetToken(ctx, userID, digest(token), resetLifetime)
}

// ResetPassword spends a reset token and ends all of its user's sessions, or returns ErrInvalidToken.
func (s *Sessions) ResetPassword(ctx context.Context, token, passwordHash string) error {
	return invalidIfMissing(s.store.ResetPassword(ctx, digest(token), passwordHash))
}

func (s *Sessions) session(user db.User, refreshToken string) (Session, error) {
	now := time.Now()
	accessToken, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.RegisteredClaims{
		ID: rand.Text(), Issuer: issuer, Subject: user.ID,
		IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(now.Add(s.accessLifetime)),
	}).SignedString(s.secret)
	return Session{User: user, AccessToken: accessToken, RefreshToken: refreshToken}, err
}

// digest needs no salt or stretching: a token has 130 random bits.
func digest(token string) string {
	sum := sha256.Sum256([]byte(token))
	return hex.EncodeToString(sum[:])
}

func invalidIfMissing(err error) error {
	if errors.Is(err, db.ErrNotFound) {
		return ErrInvalidToken
	}
	return err
}
