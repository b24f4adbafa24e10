package chaos

import (
	"context"
	"errors"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
)

// resetMailPatience is how long a customer waits for a reset mail before they ask for another.
const resetMailPatience = 45 * time.Second

var resetLink = regexp.MustCompile(`/reset-password\?token=(\w+)`)

// stayingSignedIn sends a patron's calls, and signs them in again when their session has ended, as all do at a restore.
type stayingSignedIn struct {
	patron *Patron
	next   apiclient.HttpRequestDoer
}

func (s stayingSignedIn) Do(request *http.Request) (*http.Response, error) {
	response, err := s.next.Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusUnauthorized || strings.Contains(request.URL.Path, "/auth/") {
		return response, nil
	}
	if err := errors.Join(response.Body.Close(), s.patron.signInAgain(request.Context())); err != nil {
		return nil, err
	}

	again := request.Clone(request.Context())
	again.Header.Set("Authorization", "Bearer "+s.patron.AccessToken())
	if request.GetBody != nil {
		again.Body, err = request.GetBody()
		if err != nil {
			return nil, err
		}
	}
	return s.next.Do(again)
}

// signInAgain resets the password if it no longer works: a login that kaitsu recover rebuilt has none.
func (p *Patron) signInAgain(ctx context.Context) error {
	return poll(ctx, func() error {
		err := p.LogIn(ctx)
		if !drive.IsRefusedWith(err, http.StatusUnauthorized) {
			return err
		}
		if err := p.resetPassword(ctx); err != nil {
			return err
		}
		return p.LogIn(ctx)
	})
}

func (p *Patron) resetPassword(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, resetMailPatience)
	defer cancel()
	askedAt := time.Now()
	_, err := drive.Persist[struct{}](ctx, func() (*http.Response, error) {
		return p.API.ForgotPassword(ctx, apiclient.ForgotPasswordRequest{Email: p.Email})
	})
	if err != nil {
		return err
	}
	return poll(ctx, func() error {
		token, err := p.resetTokenSince(ctx, askedAt)
		if err != nil {
			return err
		}
		_, err = drive.Persist[struct{}](ctx, func() (*http.Response, error) {
			return p.API.ResetPassword(ctx, apiclient.ResetPasswordRequest{Token: token, Password: p.Password})
		})
		return err
	})
}

func (p *Patron) resetTokenSince(ctx context.Context, since time.Time) (string, error) {
	mails, err := p.driver.Sim.Mail(ctx, p.Email)
	if err != nil {
		return "", err
	}
	for _, mail := range slices.Backward(mails) {
		if link := resetLink.FindStringSubmatch(mail.Text); link != nil && mail.At.After(since) {
			return link[1], nil
		}
	}
	return "", errors.New("no reset mail has come")
}
