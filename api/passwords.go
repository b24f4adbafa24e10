package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/auth"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/mail"
)

var wrongPassword = fieldProblem("WRONG_PASSWORD", "This is not your current password.", "現在のパスワードが正しくありません。")

func (s *server) forgotPassword(ctx context.Context, c *call) error {
	body, problems, err := decode[wire.ForgotPasswordRequest](c.Request())
	if err != nil {
		return err
	}
	email := input.Field(problems, "email", body.Email, input.Email)
	if err := problems.Err(); err != nil {
		return err
	}
	if err := s.attempt(ctx, resetsByAddress.of(s.network(c)), resetsByAccount.of(email)); err != nil {
		return err
	}

	user, err := s.signedUpUser(ctx, email)
	if errors.Is(err, db.ErrNotFound) {
		return c.NoContent(http.StatusNoContent)
	}
	if err != nil {
		return err
	}
	s.logEvent(c, eventResetAsked, user.ID)
	// A failure that only known addresses can meet would give them away.
	if err := s.mailResetLink(ctx, user); err != nil {
		s.Logger.ErrorContext(ctx, "could not send a password reset mail", "userId", user.ID, "error", err)
	}
	return c.NoContent(http.StatusNoContent)
}

func (s *server) mailResetLink(ctx context.Context, user db.User) error {
	token, err := s.sessions.NewResetToken(ctx, user.ID)
	if err != nil {
		return err
	}
	message := mailToLogin(ctx, user, mail.PasswordReset)
	message.ResetToken = token
	return s.Starter.SendMail(ctx, message)
}

// newPasswordOf reads a password that the user with this address has chosen.
func newPasswordOf(email string) func(string) (string, error) {
	return func(typed string) (string, error) {
		password, err := input.Password(typed)
		if err != nil {
			return "", err
		}
		return password, auth.CheckNotGuessable(password, email)
	}
}

func (s *server) resetPassword(_ context.Context, c *call) error {
	ctx, cancel := c.within(passwordBudget)
	defer cancel()
	body, problems, err := decode[wire.ResetPasswordRequest](c.Request())
	if err != nil {
		return err
	}
	token := input.Field(problems, "token", body.Token, asTyped)
	password := input.Field(problems, "password", body.Password, input.Password)
	if err := problems.Err(); err != nil {
		return err
	}
	if err := s.attempt(ctx, resetsByAddress.of(s.network(c))); err != nil {
		return err
	}
	user, err := s.sessions.ResetTokenOwner(ctx, token)
	if err != nil {
		return refuseIf(err, auth.ErrInvalidToken, errResetToken)
	}
	problems.Add("password", auth.CheckNotGuessable(password, user.Email))
	if err := problems.Err(); err != nil {
		return err
	}

	hash, err := s.passwords.Hash(ctx, password)
	if err != nil {
		return err
	}
	if err := s.sessions.ResetPassword(ctx, token, hash); err != nil {
		return refuseIf(err, auth.ErrInvalidToken, errResetToken)
	}
	s.logEvent(c, eventPasswordReset, user.ID)
	s.sendSecurityMails(c)
	return c.NoContent(http.StatusNoContent)
}

func (s *server) changePassword(_ context.Context, c *call) error {
	ctx, cancel := c.within(passwordBudget)
	defer cancel()
	body, problems, err := decode[wire.ChangePasswordRequest](c.Request())
	if err != nil {
		return err
	}
	current := input.Field(problems, "currentPassword", body.CurrentPassword, asTyped)
	password := input.Field(problems, "newPassword", body.NewPassword, newPasswordOf(c.user.Email))
	if err := problems.Err(); err != nil {
		return err
	}
	if err := s.requirePassword(ctx, c, "currentPassword", current); err != nil {
		return err
	}

	hash, err := s.passwords.Hash(ctx, password)
	if err != nil {
		return err
	}
	if err := s.Store.ReplacePassword(ctx, c.user, hash); err != nil {
		return err
	}
	s.sendSecurityMails(c)
	c.user.PasswordHash = hash
	session, err := s.signIn(ctx, c, c.user, eventPasswordChanged)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, sessionOf(session))
}

// requirePassword blames the field at path unless it holds the signed-in user's password.
func (s *server) requirePassword(ctx context.Context, c *call, path, password string) error {
	right, err := s.checkPassword(ctx, c, c.user, password)
	if err != nil {
		return err
	}
	if !right {
		return input.Problems{path: wrongPassword}
	}
	return nil
}
