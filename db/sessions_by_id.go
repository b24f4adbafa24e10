package db

import (
	"context"
	"errors"
	"time"
)

// These short forms serve programs that import this package. They know no longest life and no
// grace, and take the caller's word that the user was checked.

// AddRefreshToken is StartSession for the user as they are now.
func (s *Store) AddRefreshToken(ctx context.Context, userID, hash string, lifetime time.Duration) error {
	user, err := s.User(ctx, userID)
	if err != nil {
		return err
	}
	_, err = s.StartSession(ctx, user, hash, SessionTerms{Idle: lifetime})
	return err
}

// RotateRefreshToken is RenewSession, with ErrNotFound for a token that was used before too.
func (s *Store) RotateRefreshToken(ctx context.Context, hash, nextHash string, lifetime time.Duration) (User, error) {
	grant, err := s.RenewSession(ctx, hash, nextHash, SessionTerms{Idle: lifetime})
	if errors.Is(err, ErrTokenReused) {
		return User{}, ErrNotFound
	}
	return grant.User, err
}

// RevokeRefreshToken is EndSession, with no error for an unknown token.
func (s *Store) RevokeRefreshToken(ctx context.Context, hash string) error {
	if _, err := s.EndSession(ctx, hash); !errors.Is(err, ErrNotFound) {
		return err
	}
	return nil
}

// ChangePassword is ReplacePassword for the user as they are now.
func (s *Store) ChangePassword(ctx context.Context, userID, passwordHash string) error {
	user, err := s.User(ctx, userID)
	if err != nil {
		return err
	}
	return s.ReplacePassword(ctx, user, passwordHash)
}
