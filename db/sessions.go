package db

import (
	"context"
	"errors"
	"time"

	"gorm.io/gorm"
)

// Why a session is not started or renewed.
var (
	ErrLocked      = errors.New("staff have locked the user")
	ErrTokenReused = errors.New("the refresh token was used before")
)

// SessionsTopic is announced when any of a user's sessions is ended.
func SessionsTopic(userID string) Topic { return Topic("sessions/" + userID) }

// refreshToken is one link of a session's chain of tokens. Only hashes are stored.
// A session is alive for as long as it has such a row.
type refreshToken struct {
	Hash   string `gorm:"primaryKey"`
	UserID string
	// Family is the session's id: the hash of its first token.
	Family string
	// StartedAt is when the user signed in. It is nil in a row that an earlier release wrote.
	StartedAt *time.Time
	Used      bool
	UsedAt    *time.Time
	ExpiresAt time.Time
}

// SessionTerms say how long a session and its refresh tokens last.
type SessionTerms struct {
	// Idle is how long a session lasts without being renewed.
	Idle time.Duration
	// MaxAge is how long it lasts however often it is renewed. Zero is no limit.
	MaxAge time.Duration
	// Grace is how long after a renewal the same renewal may be asked for again.
	Grace time.Duration
}

func (t SessionTerms) expiry(startedAt, at time.Time) time.Time {
	lifetime := t.Idle
	if t.MaxAge > 0 {
		lifetime = min(lifetime, t.MaxAge-at.Sub(startedAt))
	}
	return at.Add(lifetime)
}

func (t SessionTerms) inGrace(token refreshToken) bool {
	return token.UsedAt != nil && now().Sub(*token.UsedAt) < t.Grace
}

// Grant describes a refresh token that has been handed out.
type Grant struct {
	User      User
	SessionID string
	IssuedAt  time.Time
	ExpiresAt time.Time
	// Used is true only for a repeated renewal, if the token that it gave has itself been renewed since.
	Used bool
}

func (t refreshToken) grantedTo(user User, at time.Time) Grant {
	return Grant{User: user, SessionID: t.Family, IssuedAt: at, ExpiresAt: t.ExpiresAt, Used: t.Used}
}

// StartSession stores a session's first refresh token. checked is the user as they were when their
// password was checked. It returns ErrLoginChanged if that no longer holds, or ErrLocked.
func (s *Store) StartSession(ctx context.Context, checked User, hash string, terms SessionTerms) (Grant, error) {
	if checked.Locked {
		return Grant{}, ErrLocked
	}
	at := now()
	token := refreshToken{Hash: hash, UserID: checked.ID, Family: hash, StartedAt: &at, ExpiresAt: terms.expiry(at, at)}
	err := s.with(ctx).Transaction(func(tx *gorm.DB) error {
		if err := holdUnchangedLogin(tx, checked); err != nil {
			return err
		}
		return tx.Create(&token).Error
	})
	return token.grantedTo(checked, at), err
}

// RenewSession swaps a refresh token for the next. The same swap within the grace gives the same Grant.
// Any other second use may be a thief's: it ends the session, and gives ErrTokenReused with the Grant's
// User set. A token that is unknown or has expired gives ErrNotFound.
func (s *Store) RenewSession(ctx context.Context, hash, nextHash string, terms SessionTerms) (Grant, error) {
	var grant Grant
	reused := false
	err := s.announcing(ctx, func(tx *gorm.DB, announce func(Topic)) error {
		user, token, err := holdToken[refreshToken](tx, hash)
		if err != nil {
			return err
		}
		if user.Locked {
			return ErrNotFound
		}
		if !token.Used {
			grant, err = rotate(tx, user, token, nextHash, terms)
			return err
		}
		grant, err = earlierRotation(tx, user, token, nextHash, terms)
		if !errors.Is(err, ErrNotFound) {
			return err
		}
		grant = Grant{User: user}
		reused = true
		return endSession(tx, announce, token)
	})
	if err != nil {
		return Grant{}, err
	}
	if reused {
		return grant, ErrTokenReused
	}
	return grant, nil
}

func rotate(tx *gorm.DB, user User, token refreshToken, nextHash string, terms SessionTerms) (Grant, error) {
	at := now()
	startedAt := at
	if token.StartedAt != nil {
		startedAt = *token.StartedAt
	}
	next := refreshToken{Hash: nextHash, UserID: user.ID, Family: token.Family, StartedAt: &startedAt, ExpiresAt: terms.expiry(startedAt, at)}
	if !next.ExpiresAt.After(at) {
		return Grant{}, ErrNotFound
	}
	if err := tx.Model(&token).Updates(refreshToken{Used: true, UsedAt: &at}).Error; err != nil {
		return Grant{}, err
	}
	return next.grantedTo(user, at), tx.Create(&next).Error
}

// earlierRotation gives what rotate gave for a used token, or ErrNotFound once the grace is over.
func earlierRotation(tx *gorm.DB, user User, token refreshToken, nextHash string, terms SessionTerms) (Grant, error) {
	if !terms.inGrace(token) {
		return Grant{}, ErrNotFound
	}
	next, err := take[refreshToken](tx.Where("hash = ?", nextHash))
	return next.grantedTo(user, *token.UsedAt), err
}

// EndSession ends the session that a refresh token belongs to and returns its user, or ErrNotFound.
func (s *Store) EndSession(ctx context.Context, hash string) (User, error) {
	var owner User
	err := s.announcing(ctx, func(tx *gorm.DB, announce func(Topic)) error {
		user, token, err := holdToken[refreshToken](tx, hash)
		if err != nil {
			return err
		}
		owner = user
		return endSession(tx, announce, token)
	})
	return owner, err
}

func endSession(tx *gorm.DB, announce func(Topic), token refreshToken) error {
	if err := tx.Where("user_id = ? AND family = ?", token.UserID, token.Family).Delete(&refreshToken{}).Error; err != nil {
		return err
	}
	return noteSessionEnded(tx, announce, token.UserID)
}

func noteSessionEnded(tx *gorm.DB, announce func(Topic), userID string) error {
	announce(SessionsTopic(userID))
	return tx.Exec(`UPDATE users SET session_ended_at = ? WHERE id = ?`, now(), userID).Error
}

// SessionAlive reports whether a user's session has not been ended. It costs one indexed query.
func (s *Store) SessionAlive(ctx context.Context, userID, sessionID string) (bool, error) {
	return s.holds(ctx, `SELECT EXISTS (
		SELECT 1 FROM refresh_tokens JOIN users ON users.id = refresh_tokens.user_id
		WHERE refresh_tokens.user_id = ? AND family = ? AND NOT locked)`, userID, sessionID)
}

// NoSessionEndedSince is SessionAlive for an access token of an earlier release, which names no session.
// The end of any of the user's sessions ends all such tokens, and the other devices then renew theirs.
func (s *Store) NoSessionEndedSince(ctx context.Context, userID string, issuedAt time.Time) (bool, error) {
	return s.holds(ctx, `SELECT EXISTS (
		SELECT 1 FROM users
		WHERE id = ? AND NOT locked AND (session_ended_at IS NULL OR session_ended_at < ?))`, userID, issuedAt.UTC())
}

func (s *Store) holds(ctx context.Context, query string, args ...any) (bool, error) {
	var holds bool
	err := s.with(ctx).Raw(query, args...).Row().Scan(&holds)
	return holds, err
}
