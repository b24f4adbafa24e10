package db

// These put back what a restore from a backup has lost.

import (
	"context"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"
)

// EndAllSessions signs everybody out, and revokes every mailed link and code. A restore brings back those that were ended since the backup.
func (s *Store) EndAllSessions(ctx context.Context) error {
	return s.with(ctx).Transaction(func(tx *gorm.DB) error {
		for _, table := range []string{"refresh_tokens", "reset_tokens", "email_changes", "move_codes"} {
			if err := tx.Exec("DELETE FROM " + table).Error; err != nil {
				return err
			}
		}
		return tx.Exec(`UPDATE users SET session_ended_at = ?`, now()).Error
	})
}

// LastClientBefore is the highest WHMCS client id among the users who signed up before a time, or 0.
func (s *Store) LastClientBefore(ctx context.Context, at time.Time) (id int, err error) {
	err = s.with(ctx).Raw(`SELECT COALESCE(MAX(whmcs_client_id), 0) FROM users WHERE created_at < ?`, at.UTC()).Scan(&id).Error
	return id, err
}

// UserByClient returns the user of a WHMCS client, or ErrNotFound.
func (s *Store) UserByClient(ctx context.Context, clientID int) (User, error) {
	return take[User](s.with(ctx).Where("whmcs_client_id = ? AND whmcs_client_id <> 0", clientID))
}

// UserOfLostRequest returns the user whom a request's id points to. It returns ErrNotFound if the id points to nobody.
func (s *Store) UserOfLostRequest(ctx context.Context, requestID string) (User, error) {
	id, err := uuid.Parse(requestID)
	if err != nil {
		return User{}, ErrNotFound
	}
	if id.Version() != keyedIDVersion {
		return User{}, ErrNotFound
	}
	return take[User](s.with(ctx).Where("id LIKE ?", "%"+userPart(id.String())))
}

// RestoreUser stores a user under the id that they had.
func (s *Store) RestoreUser(ctx context.Context, user User) error {
	return s.with(ctx).Create(&user).Error
}

// RestoreRequest stores a request under the id that it had.
func (s *Store) RestoreRequest(ctx context.Context, request Request) error {
	request.CreatedAt = request.CreatedAt.UTC()
	return s.with(ctx).Create(&request).Error
}

// UnrecoveredLoginKey is the key of the concern about a login that a recovery could not wholly rebuild.
func UnrecoveredLoginKey(userID string) string { return "recover-login/" + userID }
