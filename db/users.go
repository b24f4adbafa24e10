package db

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"
)

// Why a signup is refused.
var (
	ErrEmailTaken   = errors.New("the e-mail address is taken")
	ErrAccountTaken = errors.New("the Account is linked to another user")
)

// User is a login, and the link between a WHMCS client and a Salesforce Account.
type User struct {
	ID           string
	Email        string
	PasswordHash string
	// FirstName and LastName are as given at signup, for mail. The profile lives in WHMCS.
	FirstName      string
	LastName       string
	Language       string
	CustomerNumber string
	// AccountID is empty once staff have unlinked the user.
	AccountID string
	// ContactID is empty if no Contact has the user's e-mail address.
	ContactID string
	// WHMCSClientID is 0 while the signup is in flight.
	WHMCSClientID int `gorm:"column:whmcs_client_id"`
	// Flagged means that staff have yet to confirm that the Account is this user's.
	Flagged         bool
	SignupRequestID string
	// SignupClaimed means that the signup's tokens have been handed out.
	SignupClaimed bool
	CreatedAt     time.Time
}

// SignedUp reports whether the signup has finished. Until then the row only holds
// the e-mail address and the Account, and nobody may log in.
func (u User) SignedUp() bool { return u.WHMCSClientID != 0 }

// AcceptSignup holds user's e-mail address and Account and stores the request that will finish
// the signup. It fills in the ids, and returns ErrEmailTaken or ErrAccountTaken if another
// user, finished or in flight, has either.
func (s *Store) AcceptSignup(ctx context.Context, user User, signup Signup) (User, Request, error) {
	user.ID = uuid.NewString()
	request := Request{Kind: SignupRequest, UserID: user.ID, Input: RequestInput{Signup: &signup}}.accepted(ctx)
	user.SignupRequestID = request.ID

	err := s.with(ctx).Transaction(func(tx *gorm.DB) error {
		inserted, err := insertNew(tx, &user)
		if err != nil {
			return err
		}
		if inserted {
			return tx.Create(&request).Error
		}
		if _, err = take[User](tx.Where("email = ?", user.Email)); errors.Is(err, ErrNotFound) {
			return ErrAccountTaken
		} else if err != nil {
			return err
		}
		return ErrEmailTaken
	})
	return user, request, err
}

// ClaimSignup marks a finished signup's tokens as handed out.
func (s *Store) ClaimSignup(ctx context.Context, userID string) error {
	return s.with(ctx).Model(&User{ID: userID}).Update("signup_claimed", true).Error
}

// User returns the user with this id, or ErrNotFound.
func (s *Store) User(ctx context.Context, id string) (User, error) {
	return take[User](s.with(ctx).Where("id = ?", id))
}

// UserByEmail returns the user, finished or in flight, with this normalised address, or ErrNotFound.
func (s *Store) UserByEmail(ctx context.Context, email string) (User, error) {
	return take[User](s.with(ctx).Where("email = ?", email))
}

// UserByAccount returns the user, finished or in flight, linked to an Account, or ErrNotFound.
func (s *Store) UserByAccount(ctx context.Context, accountID string) (User, error) {
	return take[User](s.with(ctx).Where("account_id = ? AND account_id <> ''", accountID))
}

// UserByCustomerNumber returns the user now linked under a Customer Number, or ErrNotFound.
func (s *Store) UserByCustomerNumber(ctx context.Context, number string) (User, error) {
	return take[User](s.with(ctx).Where("UPPER(customer_number) = UPPER(?) AND account_id <> ''", number))
}

// FlaggedUsers lists the users that wait for staff's review, oldest first.
func (s *Store) FlaggedUsers(ctx context.Context) ([]User, error) {
	return find[User](s.with(ctx).Where("flagged").Order("created_at"))
}

// SetWHMCSClient records the client that a signup created, which lets the user log in.
func (s *Store) SetWHMCSClient(ctx context.Context, userID string, clientID int) error {
	return s.with(ctx).Model(&User{ID: userID}).Update("whmcs_client_id", clientID).Error
}

// ApproveUser clears the review flag.
func (s *Store) ApproveUser(ctx context.Context, userID string) error {
	return s.with(ctx).Model(&User{ID: userID}).Update("flagged", false).Error
}

// UnlinkUser frees the user's Account for its owner. The login stays, for what is already billed.
func (s *Store) UnlinkUser(ctx context.Context, userID string) error {
	return s.with(ctx).Model(&User{ID: userID}).Select("account_id", "contact_id", "flagged").Updates(User{}).Error
}
