package db

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"gorm.io/gorm"

	"github.com/kaitsu/kaitsu/internal/input"
)

// Why a signup is refused.
var (
	ErrEmailTaken   = errors.New("the e-mail address is taken")
	ErrAccountTaken = errors.New("the Account is linked to another user")
)

// User is a login, and the link between a WHMCS client and a Salesforce Account.
type User struct {
	ID string
	// Email is the address that the user signs in with.
	Email string
	// ContactEmail is the WHMCS client's address as last read, if that was ever another one.
	ContactEmail string
	PasswordHash string
	// Locked means that staff keep the user from signing in.
	Locked bool
	// FirstName and LastName are as the user last gave them, for mail. The profile lives in WHMCS.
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

// WasRecovered reports whether the user was rebuilt after a restore, and so has no signup on record.
func (u User) WasRecovered() bool { return u.SignupRequestID == "" }

// NoticeAddress is where mail about orders and services goes.
func (u User) NoticeAddress() string { return cmp.Or(u.ContactEmail, u.Email) }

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

// UserByCustomerNumber returns the user now linked under a Customer Number in any spelling, or ErrNotFound.
// It reads every user's number, so it is for staff's commands only.
func (s *Store) UserByCustomerNumber(ctx context.Context, number string) (User, error) {
	linked, err := find[User](s.with(ctx).Select("id", "customer_number").Where("account_id <> ''"))
	if err != nil {
		return User{}, err
	}
	for _, user := range linked {
		if input.SameCustomerNumber(user.CustomerNumber, number) {
			return s.User(ctx, user.ID)
		}
	}
	return User{}, ErrNotFound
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

// Link is what ties a user to Salesforce.
type Link struct {
	CustomerNumber string
	AccountID      string
	ContactID      string
}

// LinkUser ties a user to an Account and clears the review flag, or returns ErrAccountTaken.
func (s *Store) LinkUser(ctx context.Context, userID string, link Link) error {
	taken, err := exists(s.with(ctx).Model(&User{}).Where("account_id = ? AND id <> ?", link.AccountID, userID))
	if err != nil {
		return err
	}
	if taken {
		return ErrAccountTaken
	}
	return s.with(ctx).Model(&User{ID: userID}).Select("customer_number", "account_id", "contact_id", "flagged").
		Updates(User{CustomerNumber: link.CustomerNumber, AccountID: link.AccountID, ContactID: link.ContactID}).Error
}

// SetContactEmail notes the address that the user's WHMCS client has.
func (s *Store) SetContactEmail(ctx context.Context, userID, email string) error {
	return s.with(ctx).Model(&User{ID: userID}).Update("contact_email", email).Error
}

// Salutation is how mail addresses a user. A part that is nil stays as it is.
type Salutation struct {
	FirstName *string
	LastName  *string
	Language  *string
}

// SetSalutation changes how mail addresses a user.
func (s *Store) SetSalutation(ctx context.Context, userID string, to Salutation) error {
	return s.with(ctx).Exec(`
		UPDATE users SET first_name = COALESCE(?, first_name), last_name = COALESCE(?, last_name), language = COALESCE(?, language)
		WHERE id = ?`, to.FirstName, to.LastName, to.Language, userID).Error
}
