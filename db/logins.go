package db

import (
	"context"
	"errors"

	"gorm.io/gorm"
)

// ErrLoginChanged means that a user's password, e-mail address or lock has changed since it was checked.
var ErrLoginChanged = errors.New("the login has changed meanwhile")

// Whatever changes a login or its tokens holds the user's row first, so that such changes take turns.
// Otherwise a session could start or be renewed in the very moment that a reset ends all of them.
func holdUser(tx *gorm.DB, userID string) (User, error) {
	return take[User](tx.Clauses(forUpdate).Where("id = ?", userID))
}

// holdUnchangedLogin returns ErrLoginChanged unless the login is still as it was in checked.
// Checking a password takes a while, and the owner may reset it in that time.
func holdUnchangedLogin(tx *gorm.DB, checked User) error {
	user, err := holdUser(tx, checked.ID)
	if err != nil {
		return err
	}
	if user.PasswordHash != checked.PasswordHash || user.Email != checked.Email || user.Locked != checked.Locked {
		return ErrLoginChanged
	}
	return nil
}

// holdToken holds the user whom a token belongs to. It returns ErrNotFound if the token is unknown or has expired.
func holdToken[Token any](tx *gorm.DB, hash string) (User, Token, error) {
	var token Token
	owner := tx.Model(&token).Select("user_id").Where("hash = ?", hash)
	user, err := take[User](tx.Clauses(forUpdate).Where("id = (?)", owner))
	if err != nil {
		return User{}, token, err
	}
	token, err = take[Token](unexpired(tx, hash))
	return user, token, err
}

func unexpired(tx *gorm.DB, hash string) *gorm.DB {
	return tx.Where("hash = ? AND expires_at > ?", hash, now())
}

// ReplacePassword sets the password of a user who has just given the old one, and signs them out
// everywhere. It returns ErrLoginChanged if the old one has been replaced meanwhile.
func (s *Store) ReplacePassword(ctx context.Context, checked User, passwordHash string) error {
	return s.announcing(ctx, func(tx *gorm.DB, announce func(Topic)) error {
		if err := holdUnchangedLogin(tx, checked); err != nil {
			return err
		}
		return setPassword(tx, announce, checked, passwordHash, PasswordChanged)
	})
}

// ResetPassword spends a reset token on a new password and signs its user out everywhere, or returns ErrNotFound.
func (s *Store) ResetPassword(ctx context.Context, tokenHash, passwordHash string) error {
	return s.announcing(ctx, func(tx *gorm.DB, announce func(Topic)) error {
		user, _, err := holdToken[resetToken](tx, tokenHash)
		if err != nil {
			return err
		}
		return setPassword(tx, announce, user, passwordHash, PasswordWasReset)
	})
}

func setPassword(tx *gorm.DB, announce func(Topic), user User, passwordHash string, event SecurityEvent) error {
	if err := tx.Model(&User{ID: user.ID}).Update("password_hash", passwordHash).Error; err != nil {
		return err
	}
	if err := queueSecurityMail(tx, event, user.ID, user.Email); err != nil {
		return err
	}
	return signOut(tx, announce, user.ID)
}

// ChangeEmail gives a login another address, and has both addresses told.
// It returns ErrEmailTaken or ErrLoginChanged.
func (s *Store) ChangeEmail(ctx context.Context, checked User, email string) error {
	return s.with(ctx).Transaction(func(tx *gorm.DB) error {
		if err := holdUnchangedLogin(tx, checked); err != nil {
			return err
		}
		taken, err := exists(tx.Model(&User{}).Where("email = ? AND id <> ?", email, checked.ID))
		if err != nil {
			return err
		}
		if taken {
			return ErrEmailTaken
		}
		if err := tx.Model(&User{ID: checked.ID}).Updates(User{Email: email, ContactEmail: email}).Error; err != nil {
			return err
		}
		if email == checked.Email {
			return nil
		}
		for _, recipient := range []string{checked.Email, email} {
			if err := queueSecurityMail(tx, EmailChanged, checked.ID, recipient); err != nil {
				return err
			}
		}
		return revokeMailedTokens(tx, checked.ID)
	})
}

// LockUser signs a user out everywhere, and keeps them from signing in until UnlockUser.
func (s *Store) LockUser(ctx context.Context, userID string) error {
	return s.announcing(ctx, func(tx *gorm.DB, announce func(Topic)) error {
		if err := tx.Model(&User{ID: userID}).Update("locked", true).Error; err != nil {
			return err
		}
		return signOut(tx, announce, userID)
	})
}

// UnlockUser lets a locked user sign in again.
func (s *Store) UnlockUser(ctx context.Context, userID string) error {
	return s.with(ctx).Model(&User{ID: userID}).Update("locked", false).Error
}

// SignOutUser ends all of a user's sessions, and revokes every link and code that was mailed to them.
func (s *Store) SignOutUser(ctx context.Context, userID string) error {
	return s.announcing(ctx, func(tx *gorm.DB, announce func(Topic)) error {
		if _, err := holdUser(tx, userID); err != nil {
			return err
		}
		return signOut(tx, announce, userID)
	})
}

func signOut(tx *gorm.DB, announce func(Topic), userID string) error {
	if err := revokeMailedTokens(tx, userID); err != nil {
		return err
	}
	if err := tx.Where("user_id = ?", userID).Delete(&refreshToken{}).Error; err != nil {
		return err
	}
	return noteSessionEnded(tx, announce, userID)
}
