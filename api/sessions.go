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
	if err != nil && !errors.Is(err, db.ErrNotFound) {
		return err
	}
	// An unknown address has no hash, and costs the same work and the same attempts as a known one.
	if right, err := s.checkPassword(ctx, c, email, password, user.PasswordHash); err != nil {
		return err
	} else if !right {
		return errWrongCredentials
	}
	return s.signIn(ctx, c, http.StatusOK, user)
}

// signedUpUser is UserByEmail without signups in flight.
func (s *server) signedUpUser(ctx context.Context, email string) (db.User, error) {
	user, err := s.Store.UserByEmail(ctx, email)
	if err == nil && !user.SignedUp() {
		return db.User{}, db.ErrNotFound
	}
	return user, err
}

func (s *server) refresh(ctx context.Context, c *call) error {
	token, err := readRefreshToken(c)
	if err != nil {
		return err
	}
	session, err := s.sessions.Refresh(ctx, token)
	if err != nil {
		return refuseIf(err, auth.ErrInvalidToken, errRefreshToken)
	}
	return c.JSON(http.StatusOK, s.sessionOf(session))
}

func (s *server) logout(ctx context.Context, c *call) error {
	token, err := readRefreshToken(c)
	if err != nil {
		return err
	}
	if err := s.sessions.End(ctx, token); err != nil {
		return err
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

// signIn answers with a new session. From then on, repeating the signup gives no tokens.
func (s *server) signIn(ctx context.Context, c *call, status int, user db.User) error {
	session, err := s.sessions.Start(ctx, user)
	if err != nil {
		return err
	}
	if !user.SignupClaimed {
		if err := s.Store.ClaimSignup(ctx, user.ID); err != nil {
			return err
		}
	}
	return c.JSON(status, s.sessionOf(session))
}

func (s *server) sessionOf(session auth.Session) wire.Session {
	user := session.User
	return wire.Session{
		User: wire.User{
			ID: user.ID, Email: user.Email, FirstName: user.FirstName, LastName: user.LastName,
			SFNumber: user.CustomerNumber, Language: user.Language,
		},
		AccessToken: session.AccessToken, ExpiresIn: int(s.cfg.AccessTokenTTL.Seconds()),
		RefreshToken: session.RefreshToken, RefreshExpiresIn: int(auth.RefreshLifetime.Seconds()),
	}
}
