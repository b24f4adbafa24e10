package api

import (
	"context"

	"github.com/kaitsu/kaitsu/internal/auth"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/mail"
)

// moveProof is what a customer gives to show that a move is theirs.
type moveProof struct {
	password string
	code     string
}

// confirmMove keeps a stolen session from moving a phone number, and with it every code sent by SMS.
// With KAITSU_CONFIRM_MOVES it keeps a stolen password from doing so too.
func (s *server) confirmMove(c *call, move auth.Move, proof moveProof) error {
	if proof.password == "" {
		return errPasswordRequired
	}
	ctx, cancel := c.within(passwordBudget)
	defer cancel()
	right, err := s.checkPassword(ctx, c, c.user, proof.password)
	if err != nil {
		return err
	}
	if !right {
		return errPasswordWrong
	}
	if s.cfg.ConfirmMoves {
		if err := s.checkMoveCode(ctx, c, move, proof.code); err != nil {
			return err
		}
	}
	s.logEvent(c, eventMoveConfirmed, c.user.ID)
	return nil
}

// checkMoveCode mails a code if none was given.
func (s *server) checkMoveCode(ctx context.Context, c *call, move auth.Move, typed string) error {
	if input.Blank(typed) {
		if err := s.mailMoveCode(ctx, move); err != nil {
			return err
		}
		return errMoveCodeRequired
	}
	right, err := s.sessions.TryMoveCode(ctx, move, input.Key(typed))
	if err != nil {
		return err
	}
	if !right {
		s.logEvent(c, eventWrongMoveCode, c.user.ID)
		return errWrongMoveCode
	}
	return nil
}

func (s *server) mailMoveCode(ctx context.Context, move auth.Move) error {
	if err := s.attempt(ctx, moveCodesByUser.of(move.User.ID)); err != nil {
		return err
	}
	code, err := s.sessions.NewMoveCode(ctx, move)
	if err != nil {
		return err
	}
	message := mailToLogin(ctx, move.User, mail.MoveCode)
	message.MoveCode = code
	return s.Starter.SendMail(ctx, message)
}
