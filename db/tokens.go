package db

import (
	"context"
	"errors"
	"time"

	"gorm.io/gorm"
)

// refreshToken is one link of a login's chain of tokens. Only hashes are stored.
type refreshToken struct {
	Hash      string `gorm:"primaryKey"`
	UserID    string
	Family    string
	Used      bool
	ExpiresAt time.Time
}

type resetToken struct {
	Hash      string `gorm:"primaryKey"`
	UserID    string
	ExpiresAt time.Time
}

// AddRefreshToken starts a new family of refresh tokens.
func (s *Store) AddRefreshToken(ctx context.Context, userID, hash string, lifetime time.Duration) error {
	return s.with(ctx).Create(&refreshToken{Hash: hash, UserID: userID, Family: hash, ExpiresAt: now().Add(lifetime)}).Error
}

// RotateRefreshToken swaps a token for the next and returns its user. It returns ErrNotFound for a
// token that is unknown, expired or used; a used one may be stolen, so its family is revoked.
func (s *Store) RotateRefreshToken(ctx context.Context, hash, nextHash string, lifetime time.Duration) (User, error) {
	reused := false
	user, err := s.withRefreshToken(ctx, hash, func(tx *gorm.DB, token refreshToken) error {
		if reused = token.Used; reused {
			return revokeFamily(tx, token)
		}
		if err := tx.Model(&token).Update("used", true).Error; err != nil {
			return err
		}
		return tx.Create(&refreshToken{Hash: nextHash, UserID: token.UserID, Family: token.Family, ExpiresAt: now().Add(lifetime)}).Error
	})
	if err == nil && reused {
		return User{}, ErrNotFound
	}
	return user, err
}

// RevokeRefreshToken ends the login that a token belongs to. An unknown token is no error.
func (s *Store) RevokeRefreshToken(ctx context.Context, hash string) error {
	if _, err := s.withRefreshToken(ctx, hash, revokeFamily); !errors.Is(err, ErrNotFound) {
		return err
	}
	return nil
}

// withRefreshToken holds the user's row, so that a rotation cannot slip past a revocation.
func (s *Store) withRefreshToken(ctx context.Context, hash string, do func(*gorm.DB, refreshToken) error) (user User, err error) {
	err = s.with(ctx).Transaction(func(tx *gorm.DB) error {
		owner := tx.Model(&refreshToken{}).Select("user_id").Where("hash = ?", hash)
		if user, err = take[User](tx.Clauses(forUpdate).Where("id = (?)", owner)); err != nil {
			return err
		}
		token, err := take[refreshToken](tx.Where("hash = ? AND expires_at > ?", hash, now()))
		if err != nil {
			return err
		}
		return do(tx, token)
	})
	return user, err
}

func revokeFamily(tx *gorm.DB, token refreshToken) error {
	return tx.Where("user_id = ? AND family = ?", token.UserID, token.Family).Delete(&refreshToken{}).Error
}

// AddResetToken stores the hash of a mailed password-reset token.
func (s *Store) AddResetToken(ctx context.Context, userID, hash string, lifetime time.Duration) error {
	return s.with(ctx).Create(&resetToken{Hash: hash, UserID: userID, ExpiresAt: now().Add(lifetime)}).Error
}

// ResetPassword spends a reset token on a new password, or returns ErrNotFound.
func (s *Store) ResetPassword(ctx context.Context, tokenHash, passwordHash string) error {
	return s.with(ctx).Transaction(func(tx *gorm.DB) error {
		token, err := take[resetToken](tx.Clauses(forUpdate).Where("hash = ? AND expires_at > ?", tokenHash, now()))
		if err != nil {
			return err
		}
		return setPassword(tx, token.UserID, passwordHash)
	})
}

// ChangePassword sets a password and revokes all of the user's refresh and reset tokens.
func (s *Store) ChangePassword(ctx context.Context, userID, passwordHash string) error {
	return s.with(ctx).Transaction(func(tx *gorm.DB) error { return setPassword(tx, userID, passwordHash) })
}

func setPassword(tx *gorm.DB, userID, passwordHash string) error {
	if err := tx.Model(&User{ID: userID}).Update("password_hash", passwordHash).Error; err != nil {
		return err
	}
	if err := tx.Where("user_id = ?", userID).Delete(&resetToken{}).Error; err != nil {
		return err
	}
	return tx.Where("user_id = ?", userID).Delete(&refreshToken{}).Error
}
