package db

import (
	"context"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/kaitsu/kaitsu/internal/correlation"
)

// SecurityEvent is something that a thief would do with a login, so that its owner must hear of it.
type SecurityEvent string

// The security events.
const (
	PasswordChanged  SecurityEvent = "password-changed"
	PasswordWasReset SecurityEvent = "password-was-reset"
	EmailChanged     SecurityEvent = "email-changed"
	NumberMoving     SecurityEvent = "number-moving"
)

// SecurityMail tells a user of a SecurityEvent. It is stored in the event's own transaction,
// so that a password which changes while Temporal is down is still reported.
type SecurityMail struct {
	ID            string
	UserID        string
	Event         SecurityEvent
	Recipient     string
	CorrelationID string
	CreatedAt     time.Time
}

func queueSecurityMail(tx *gorm.DB, event SecurityEvent, userID, recipient string) error {
	return tx.Create(&SecurityMail{
		ID: uuid.NewString(), UserID: userID, Event: event, Recipient: recipient, CorrelationID: correlation.ID(tx.Statement.Context),
	}).Error
}

// IsMove reports whether the request moves a phone number to another phone.
func (r Request) IsMove() bool { return r.Input.Reissue != nil && r.Input.Reissue.EID != "" }

// noteMove spends the code that confirmed a move, and has the owner told at once: the old phone
// stops working before the request completes. Any other request is passed over.
func noteMove(tx *gorm.DB, user User, request Request) error {
	if !request.IsMove() {
		return nil
	}
	if err := spendMoveCode(tx, user.ID); err != nil {
		return err
	}
	return tx.Create(&SecurityMail{
		ID: request.ID, UserID: user.ID, Event: NumberMoving, Recipient: user.Email, CorrelationID: request.CorrelationID,
	}).Error
}

// SecurityMails lists those that no workflow has taken yet, oldest first.
func (s *Store) SecurityMails(ctx context.Context) ([]SecurityMail, error) {
	return find[SecurityMail](s.with(ctx).Order("created_at"))
}

// ForgetSecurityMail removes one that a workflow has taken.
func (s *Store) ForgetSecurityMail(ctx context.Context, id string) error {
	return s.with(ctx).Delete(&SecurityMail{ID: id}).Error
}
