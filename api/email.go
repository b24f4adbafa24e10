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

var (
	sameEmail = fieldProblem("SAME_EMAIL", "You sign in with this address already.", "現在のメールアドレスと同じです。")

	errNewEmailTaken = errEmailTaken.because(text{
		"Another account has this e-mail address. Use a different one, or contact support.",
		"このメールアドレスは別のアカウントで使われています。別のアドレスをご利用いただくか、サポートへご連絡ください。",
	}).on("email")
)

// askToChangeEmail changes nothing yet: the link that it mails proves that the new mailbox is the customer's.
func (s *server) askToChangeEmail(_ context.Context, c *call) error {
	ctx, cancel := c.within(passwordBudget)
	defer cancel()
	body, problems, err := decode[wire.ChangeEmailRequest](c.Request())
	if err != nil {
		return err
	}
	email := input.Field(problems, "email", body.Email, input.Email)
	password := input.Field(problems, "password", body.Password, asTyped)
	if email == c.user.Email {
		problems.Add("email", sameEmail)
	}
	if err := problems.Err(); err != nil {
		return err
	}
	if err := s.requirePassword(ctx, c, "password", password); err != nil {
		return err
	}
	if err := s.attempt(ctx, emailChangesByUser.of(c.user.ID)); err != nil {
		return err
	}
	if err := s.mailEmailLink(c, email); err != nil {
		return refuseIf(err, db.ErrEmailTaken, errNewEmailTaken)
	}
	s.logEvent(c, eventEmailAsked, c.user.ID)
	return c.NoContent(http.StatusNoContent)
}

func (s *server) mailEmailLink(c *call, email string) error {
	ctx, cancel := c.within(readBudget)
	defer cancel()
	if err := s.accounts.CheckEmailFree(ctx, c.user, email); err != nil {
		return err
	}
	token, err := s.sessions.NewEmailToken(ctx, c.user, email)
	if err != nil {
		return err
	}
	message := mailToLogin(ctx, c.user, mail.ConfirmEmail)
	message.To = email
	message.EmailToken = token
	return s.Starter.SendMail(ctx, message)
}

// confirmEmail needs no session, since the link is often opened on another device.
func (s *server) confirmEmail(_ context.Context, c *call) error {
	body, problems, err := decode[wire.ConfirmEmailRequest](c.Request())
	if err != nil {
		return err
	}
	token := input.Field(problems, "token", body.Token, asTyped)
	if err := problems.Err(); err != nil {
		return err
	}

	ctx, cancel := c.detached(readBudget)
	defer cancel()
	user, email, err := s.sessions.EmailChange(ctx, token)
	if err != nil {
		return refuseIf(err, auth.ErrInvalidToken, errEmailToken)
	}
	err = s.accounts.ChangeEmail(ctx, user, email)
	if errors.Is(err, db.ErrLoginChanged) {
		return errEmailToken
	}
	if err != nil {
		return refuseIf(err, db.ErrEmailTaken, errNewEmailTaken)
	}
	s.logEvent(c, eventEmailChanged, user.ID)
	s.sendSecurityMails(c)
	return c.NoContent(http.StatusNoContent)
}
