package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/auth"
	"github.com/kaitsu/kaitsu/internal/input"
)

func (s *server) login(_ context.Context, c *call) error {
	ctx, cancel := c.within(passwordBudget)
	defer cancel()
	body, problems, err := decode[wire.LoginRequest](c.Request())
	if err != nil {
		return err
	}
	email := input.Field(problems, "email", body.Email, input.Email)
	password := input.Field(problems, "password", body.Password, asTyped)
	if err := problems.Err(); err != nil {
		return err
	}

	user, err := s.signedUpUser(ctx, email)
	if errors.Is(err, db.ErrNotFound) {
		// An unknown address has no hash, and costs the same work and the same attempts as a known one.
		user = db.User{Email: email}
	} else if err != nil {
		return err
	}
	right, err := s.checkPassword(ctx, c, user, password)
	if err != nil {
		return err
	}
	if !right {
		return errWrongCredentials
	}
	session, err := s.signIn(ctx, c, user, eventLogin)
	if err != nil {
		return refuseIf(err, db.ErrLoginChanged, errWrongCredentials)
	}
	return c.JSON(http.StatusOK, sessionOf(session))
}

// signedUpUser is UserByEmail without signups in flight.
func (s *server) signedUpUser(ctx context.Context, email string) (db.User, error) {
	user, err := s.Store.UserByEmail(ctx, email)
	if err != nil {
		return db.User{}, err
	}
	if !user.SignedUp() {
		return db.User{}, db.ErrNotFound
	}
	return user, nil
}

func (s *server) refresh(ctx context.Context, c *call) error {
	token, err := readRefreshToken(c)
	if err != nil {
		return err
	}
	session, err := s.sessions.Refresh(ctx, token)
	if errors.Is(err, db.ErrTokenReused) {
		s.logEvent(c, eventTokenReuse, session.User.ID)
		return errRefreshToken
	}
	if err != nil {
		return refuseIf(err, auth.ErrInvalidToken, errRefreshToken)
	}
	return c.JSON(http.StatusOK, sessionOf(session))
}

func (s *server) logout(ctx context.Context, c *call) error {
	token, err := readRefreshToken(c)
	if err != nil {
		return err
	}
	user, err := s.sessions.End(ctx, token)
	switch {
	case errors.Is(err, auth.ErrInvalidToken): // the session is over already
	case err != nil:
		return err
	default:
		s.logEvent(c, eventLogout, user.ID)
	}
	return c.NoContent(http.StatusNoContent)
}

func readRefreshToken(c *call) (string, error) {
	body, problems, err := decode[wire.RefreshRequest](c.Request())
	if err != nil {
		return "", err
	}
	token := input.Field(problems, "refreshToken", body.RefreshToken, asTyped)
	return token, problems.Err()
}

// asTyped reads a secret, which is only ever compared.
func asTyped(typed string) (string, error) { return typed, nil }

// signIn starts a session for a user whose password has been checked, or returns db.ErrLoginChanged.
// From then on, repeating the signup gives no tokens.
func (s *server) signIn(ctx context.Context, c *call, checked db.User, event signInEvent) (auth.Session, error) {
	session, err := s.sessions.Start(ctx, checked)
	if errors.Is(err, db.ErrLocked) {
		s.logEvent(c, eventLockedLogin, checked.ID)
		return auth.Session{}, errLocked
	}
	if err != nil {
		return auth.Session{}, err
	}
	if !checked.SignupClaimed {
		if err := s.Store.ClaimSignup(ctx, checked.ID); err != nil {
			return auth.Session{}, err
		}
	}
	s.logEvent(c, event, checked.ID)
	return session, nil
}

func sessionOf(session auth.Session) wire.Session {
	user := session.User
	return wire.Session{
		User: wire.User{
			ID: user.ID, Email: user.Email, FirstName: user.FirstName, LastName: user.LastName,
			SFNumber: user.CustomerNumber, Language: user.Language,
		},
		AccessToken: session.AccessToken, ExpiresIn: int(session.AccessLifetime.Seconds()),
		RefreshToken: session.RefreshToken, RefreshExpiresIn: int(session.RefreshLifetime.Seconds()),
	}
}
