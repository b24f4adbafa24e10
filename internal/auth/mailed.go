package auth

import (
	"context"
	"crypto/rand"
	"fmt"
	"math/big"
	"strconv"
	"time"

	"github.com/kaitsu/kaitsu/db"
)

// The mails' wording and docs/accounts.md state these too.
const (
	linkLifetime     = time.Hour
	moveCodeLifetime = 10 * time.Minute
	moveCodeTries    = 5
)

// NewResetToken returns a token that can set the user's password once, within an hour.
func (s *Sessions) NewResetToken(ctx context.Context, userID string) (string, error) {
	token := rand.Text()
	return token, s.store.AddResetToken(ctx, userID, digest(token), linkLifetime)
}

// ResetTokenOwner returns the user whose password a token can reset, or ErrInvalidToken.
func (s *Sessions) ResetTokenOwner(ctx context.Context, token string) (db.User, error) {
	user, err := s.store.UserByResetToken(ctx, digest(token))
	return user, invalidIfMissing(err)
}

// ResetPassword spends a reset token and ends all of its user's sessions, or returns ErrInvalidToken.
func (s *Sessions) ResetPassword(ctx context.Context, token, passwordHash string) error {
	return invalidIfMissing(s.store.ResetPassword(ctx, digest(token), passwordHash))
}

// NewEmailToken returns a token that confirms email as the user's new address, within an hour.
func (s *Sessions) NewEmailToken(ctx context.Context, checked db.User, email string) (string, error) {
	token := rand.Text()
	return token, s.store.AddEmailChange(ctx, checked, email, digest(token), linkLifetime)
}

// EmailChange returns the user and the new address that a token confirms, or ErrInvalidToken.
func (s *Sessions) EmailChange(ctx context.Context, token string) (db.User, string, error) {
	user, email, err := s.store.EmailChange(ctx, digest(token))
	return user, email, invalidIfMissing(err)
}

// Move is what a code confirms. A code for one move is of no use for another line or another phone.
type Move struct {
	User      db.User
	ServiceID int
	EID       string
}

// NewMoveCode returns six digits that confirm a move. They replace the user's earlier code.
func (s *Sessions) NewMoveCode(ctx context.Context, move Move) (string, error) {
	number, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
	if err != nil {
		return "", err
	}
	code := fmt.Sprintf("%06d", number)
	return code, s.store.AddMoveCode(ctx, move.User, s.moveDigest(move, code), moveCodeTries, moveCodeLifetime)
}

// TryMoveCode reports whether code confirms the move. A few wrong ones use the right one up.
func (s *Sessions) TryMoveCode(ctx context.Context, move Move, code string) (bool, error) {
	return s.store.TryMoveCode(ctx, move.User.ID, s.moveDigest(move, code))
}

// moveDigest is keyed because six digits could be found from a plain hash by trying them all.
func (s *Sessions) moveDigest(move Move, code string) string {
	return s.keyedDigest("move code", move.User.ID, strconv.Itoa(move.ServiceID), move.EID, code)
}
