package db

import (
	"context"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

// The tokens here are mailed to a user, who proves with one that they read that mailbox. Only hashes are stored.

type resetToken struct {
	Hash      string `gorm:"primaryKey"`
	UserID    string
	ExpiresAt time.Time
}

// emailChange is a new address that waits for its link to be opened. A user's next replaces it.
type emailChange struct {
	UserID    string `gorm:"primaryKey"`
	Hash      string
	Email     string
	ExpiresAt time.Time
}

// moveCode confirms one move of a number to another phone. A user's next replaces it.
type moveCode struct {
	UserID    string `gorm:"primaryKey"`
	Hash      string
	TriesLeft int
	ExpiresAt time.Time
}

// AddResetToken stores the hash of a mailed password-reset token.
func (s *Store) AddResetToken(ctx context.Context, userID, hash string, lifetime time.Duration) error {
	return s.with(ctx).Create(&resetToken{Hash: hash, UserID: userID, ExpiresAt: now().Add(lifetime)}).Error
}

// UserByResetToken returns the user whose password a token can reset, or ErrNotFound.
func (s *Store) UserByResetToken(ctx context.Context, hash string) (User, error) {
	token, err := take[resetToken](unexpired(s.with(ctx), hash))
	if err != nil {
		return User{}, err
	}
	return s.User(ctx, token.UserID)
}

// AddEmailChange stores the address that a user wants, under the hash of the token that is mailed
// there. It returns ErrLoginChanged if the password that they gave has been replaced meanwhile.
func (s *Store) AddEmailChange(ctx context.Context, checked User, email, hash string, lifetime time.Duration) error {
	return replaceToken(s.with(ctx), checked, &emailChange{UserID: checked.ID, Hash: hash, Email: email, ExpiresAt: now().Add(lifetime)})
}

// EmailChange returns the user and the new address that a token confirms, or ErrNotFound.
func (s *Store) EmailChange(ctx context.Context, hash string) (user User, email string, err error) {
	err = s.with(ctx).Transaction(func(tx *gorm.DB) error {
		var change emailChange
		user, change, err = holdToken[emailChange](tx, hash)
		email = change.Email
		return err
	})
	return user, email, err
}

// AddMoveCode stores the hash of a code that may be tried so many times. It returns ErrLoginChanged as AddEmailChange does.
func (s *Store) AddMoveCode(ctx context.Context, checked User, hash string, tries int, lifetime time.Duration) error {
	return replaceToken(s.with(ctx), checked, &moveCode{UserID: checked.ID, Hash: hash, TriesLeft: tries, ExpiresAt: now().Add(lifetime)})
}

// TryMoveCode reports whether hash is that of the user's code. A wrong one uses up a try.
func (s *Store) TryMoveCode(ctx context.Context, userID, hash string) (bool, error) {
	// One statement judges and counts, so that guesses made at once cannot share a try.
	var stored []string
	err := s.with(ctx).Raw(`
		UPDATE move_codes SET tries_left = tries_left - CASE WHEN hash = ? THEN 0 ELSE 1 END
		WHERE user_id = ? AND tries_left > 0 AND expires_at > ?
		RETURNING hash`, hash, userID, now()).Scan(&stored).Error
	return len(stored) == 1 && stored[0] == hash, err
}

func spendMoveCode(tx *gorm.DB, userID string) error {
	return tx.Where("user_id = ?", userID).Delete(&moveCode{}).Error
}

func replaceToken[Token any](db *gorm.DB, checked User, token *Token) error {
	return db.Transaction(func(tx *gorm.DB) error {
		if err := holdUnchangedLogin(tx, checked); err != nil {
			return err
		}
		return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(token).Error
	})
}

func revokeMailedTokens(tx *gorm.DB, userID string) error {
	if err := tx.Where("user_id = ?", userID).Delete(&resetToken{}).Error; err != nil {
		return err
	}
	if err := tx.Where("user_id = ?", userID).Delete(&emailChange{}).Error; err != nil {
		return err
	}
	return spendMoveCode(tx, userID)
}
