package api

import (
	"context"
	"errors"
	"net/http"

	"github.com/google/uuid"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/auth"
	"github.com/kaitsu/kaitsu/internal/correlation"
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
	if err != nil && !errors.Is(err, db.ErrNotFound) {
		return err
	}
	if err == nil {
		// A failure that only known addresses can meet would give them away.
		if err := s.mailResetLink(ctx, user); err != nil {
			s.Logger.ErrorContext(ctx, "could not send a password reset mail", "userId", user.ID, "error", err)
		}
	}
	return c.NoContent(http.StatusNoContent)
}

func (s *server) mailResetLink(ctx context.Context, user db.User) error {
	token, err := s.sessions.NewResetToken(ctx, user.ID)
	if err != nil {
		return err
	}
	return s.Starter.SendMail(ctx, mail.Message{
		Kind: mail.PasswordReset, Key: "reset-" + uuid.NewString(), ResetToken: token, CorrelationID: correlation.ID(ctx),
		To: user.Email, FirstName: user.FirstName, LastName: user.LastName, Language: user.Language,
	})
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

	hash, err := s.passwords.Hash(ctx, password)
	if err != nil {
		return err
	}
	if err := s.sessions.ResetPassword(ctx, token, hash); err != nil {
		return refuseIf(err, auth.ErrInvalidToken, errResetToken)
	}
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
	password := input.Field(problems, "newPassword", body.NewPassword, input.Password)
	if err := problems.Err(); err != nil {
		return err
	}
	if right, err := s.checkPassword(ctx, c, c.user.Email, current, c.user.PasswordHash); err != nil {
		return err
	} else if !right {
		return input.Problems{"currentPassword": wrongPassword}
	}

	hash, err := s.passwords.Hash(ctx, password)
	if err != nil {
		return err
	}
	if err := s.Store.ChangePassword(ctx, c.user.ID, hash); err != nil {
		return err
	}
	return s.signIn(ctx, c, http.StatusOK, c.user)
}
