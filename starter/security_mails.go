package starter

import (
	"context"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/mail"
)

var securityMailKinds = map[db.SecurityEvent]mail.Kind{
	db.PasswordChanged:  mail.PasswordChanged,
	db.PasswordWasReset: mail.PasswordWasReset,
	db.EmailChanged:     mail.EmailChanged,
	db.NumberMoving:     mail.NumberMoving,
}

// SendSecurityMails hands each stored security mail to a workflow. Whoever causes one calls this
// next, and Reconcile does too, in case that call failed. Two callers at once send a mail once.
func (s *Starter) SendSecurityMails(ctx context.Context) error {
	waiting, err := s.deps.Store.SecurityMails(ctx)
	if err != nil {
		return err
	}
	for _, stored := range waiting {
		if err := s.sendSecurityMail(ctx, stored); err != nil {
			return err
		}
	}
	return nil
}

func (s *Starter) sendSecurityMail(ctx context.Context, stored db.SecurityMail) error {
	user, err := s.deps.Store.User(ctx, stored.UserID)
	if err != nil {
		return err
	}
	err = s.SendMail(ctx, mail.Message{
		Kind: securityMailKinds[stored.Event], Key: stored.ID, CorrelationID: stored.CorrelationID,
		To: stored.Recipient, FirstName: user.FirstName, LastName: user.LastName, Language: user.Language,
	})
	if err != nil {
		return err
	}
	return s.deps.Store.ForgetSecurityMail(ctx, stored.ID)
}
