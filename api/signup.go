package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/accountlink"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
)

const maxCompanyLength = 100

var readLanguage = input.OrWords(input.OneOf(english, japanese), map[language][]string{
	english:  {"en-US", "en-GB", "English", "英語"},
	japanese: {"ja-JP", "jp", "Japanese", "日本語"},
})

// applicant is a signup form in normal form.
type applicant struct {
	db.User
	db.Signup
	password string
	// typedNumber is the Customer Number as typed, which may be how Salesforce spells it.
	typedNumber string
}

func (s *server) signup(ctx context.Context, c *call) error {
	form, err := readApplicant(c)
	if err != nil {
		return err
	}
	if err := s.attempt(ctx, s.signupCounters(c, form)...); err != nil {
		return err
	}
	if holder, err := s.Store.UserByEmail(ctx, form.Email); err == nil {
		return s.repeatSignup(c, form, holder)
	} else if !errors.Is(err, db.ErrNotFound) {
		return err
	}

	if err := s.findAccount(ctx, &form); err != nil {
		return err
	}
	hashing, stopHashing := c.within(passwordBudget)
	defer stopHashing()
	if form.PasswordHash, err = s.passwords.Hash(hashing, form.password); err != nil {
		return err
	}

	ctx, cancel := c.detached(recordBudget)
	defer cancel()
	_, request, err := s.Store.AcceptSignup(ctx, form.User, form.Signup)
	if errors.Is(err, db.ErrEmailTaken) {
		// Another signup got in since the look above. It may be this same one, from a double click.
		holder, err := s.Store.UserByEmail(ctx, form.Email)
		if err != nil {
			return refuseIf(err, db.ErrNotFound, errTryAgainLater)
		}
		return s.repeatSignup(c, form, holder)
	}
	if err != nil {
		return refuseIf(err, db.ErrAccountTaken, errNumberTaken)
	}
	return s.awaitSignup(c, request, form.PasswordHash)
}

func (s *server) signupCounters(c *call, form applicant) []counter {
	return []counter{signupsByAddress.of(s.network(c)), signupsByApplicant.of(form.Email, form.CustomerNumber)}
}

func readApplicant(c *call) (applicant, error) {
	body, problems, err := decode[wire.SignupRequest](c.Request())
	if err != nil {
		return applicant{}, err
	}
	email := input.Field(problems, "email", body.Email, input.Email)
	form := applicant{
		User: db.User{
			Email:          email,
			FirstName:      input.Field(problems, "firstName", body.FirstName, input.PersonName),
			LastName:       input.Field(problems, "lastName", body.LastName, input.PersonName),
			CustomerNumber: input.Field(problems, "sfNumber", body.SFNumber, input.CustomerNumber),
			Language:       cmp.Or(input.Optional(problems, "language", body.Language, readLanguage), c.language()),
		},
		Signup: db.Signup{
			Company: input.Optional(problems, "company", body.Company, textUpTo(maxCompanyLength)),
			Phone:   input.Optional(problems, "phone", body.Phone, input.Phone),
		},
		password:    input.Field(problems, "password", body.Password, newPasswordOf(email)),
		typedNumber: body.SFNumber,
	}
	return form, problems.Err()
}

// findAccount links the form to the Account with its Customer Number. A number can be guessed,
// so an e-mail address that the Account does not know flags the user for staff to review.
func (s *server) findAccount(ctx context.Context, form *applicant) error {
	account, err := s.Salesforce.AccountByNumber(ctx, form.typedNumber)
	switch {
	case errors.Is(err, salesforce.ErrNotFound):
		return errNumberNotFound
	case errors.Is(err, salesforce.ErrAmbiguous):
		return errNumberAmbiguous
	case err != nil:
		return err
	}
	// An Account that has just won a merge is not free: it belongs to whoever had the loser.
	if err := accountlink.RenewByNumber(ctx, s.Store, s.Salesforce, account); err != nil {
		return err
	}
	contactID, known := account.MatchEmail(form.Email)
	form.AccountID = account.ID
	form.ContactID = contactID
	form.Flagged = !known
	form.CustomerNumber = cmp.Or(account.CustomerNumber, form.CustomerNumber)
	if form.Flagged {
		form.AccountEmails = account.Emails()
	}
	return nil
}

// repeatSignup answers a form whose e-mail address holder already has. It is a repeat only if it
// has the same password and number, and that signup was in flight when it arrived or has never
// handed out its tokens. Otherwise signup would be a second way to log in.
func (s *server) repeatSignup(c *call, form applicant, holder db.User) error {
	if holder.WasRecovered() {
		return errEmailTaken
	}
	ctx, cancel := c.within(passwordBudget)
	defer cancel()
	request, err := s.Store.Request(ctx, holder.SignupRequestID)
	if err != nil {
		return refuseIf(err, db.ErrNotFound, errTryAgainLater) // it was just withdrawn
	}
	inFlight := request.FinishedAt == nil || request.FinishedAt.After(c.arrived)
	answered := holder.SignupClaimed && !inFlight
	if answered || !input.SameCustomerNumber(holder.CustomerNumber, form.CustomerNumber) {
		return errEmailTaken
	}
	if same, err := s.passwords.Match(ctx, form.password, holder.PasswordHash); err != nil {
		return err
	} else if !same {
		return errEmailTaken
	}
	// A client that was told 202 must be free to ask until it has its answer.
	s.forgive(ctx, s.signupCounters(c, form)...)
	return s.awaitSignup(c, request, holder.PasswordHash)
}

// awaitSignup answers with a session, unless the password that checkedHash is of has been reset meanwhile.
func (s *server) awaitSignup(c *call, request db.Request, checkedHash string) error {
	request, err := s.await(c, request)
	switch {
	case err != nil:
		return err
	case request.Status == db.RequestInProgress:
		return c.JSON(http.StatusAccepted, progressOf(request, c.language()))
	case request.Status == db.RequestFailed && request.ErrorCode == ordering.CodeEmailTaken:
		return errEmailTaken
	case request.Status == db.RequestFailed:
		return errRequestFailed
	}

	// If the caller has gone, the tokens stay unclaimed for their repeat.
	ctx, cancel := c.within(recordBudget)
	defer cancel()
	user, err := s.Store.User(ctx, request.UserID)
	if err != nil {
		return err
	}
	user.PasswordHash = checkedHash
	session, err := s.signIn(ctx, c, user, eventSignup)
	if err != nil {
		return refuseIf(err, db.ErrLoginChanged, errEmailTaken)
	}
	return c.JSON(http.StatusCreated, sessionOf(session))
}
