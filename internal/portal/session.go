package portal

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

var errSignedOut = errors.New("the visitor is not signed in")

// session is the tokens in a visitor's cookies. As the generated client's transport, it signs each
// call, and renews the tokens when the API finds them out of date.
type session struct {
	cookies cookies
	public  *apiclient.Client

	// mu lets one page make its calls at once.
	mu                      sync.Mutex
	access, refresh, userID string
}

func resumeSession(jar cookies, public *apiclient.Client) *session {
	return &session{
		cookies: jar, public: public,
		access: jar.get(accessCookie), refresh: jar.get(refreshCookie), userID: jar.get(userCookie),
	}
}

// open reports whether the visitor claims a session. The API decides whether it is one.
func (s *session) open() bool { return s.refresh != "" }

func (s *session) keep(granted apiclient.Session) {
	s.access, s.refresh, s.userID = granted.AccessToken, granted.RefreshToken, granted.User.ID
	lifetime := time.Duration(granted.RefreshExpiresIn) * time.Second
	s.cookies.set(accessCookie, s.access, time.Duration(granted.ExpiresIn)*time.Second)
	s.cookies.set(refreshCookie, s.refresh, lifetime)
	s.cookies.set(userCookie, s.userID, lifetime)
}

func (s *session) forget() {
	s.access, s.refresh, s.userID = "", "", ""
	s.cookies.remove(accessCookie, refreshCookie, userCookie)
}

// Do may send a call twice, since one that was refused for its token had no effect.
func (s *session) Do(request *http.Request) (*http.Response, error) {
	var refused string
	for range 2 {
		token, err := s.tokenOtherThan(request.Context(), refused)
		if err != nil {
			return nil, err
		}
		attempt := request.Clone(request.Context())
		attempt.Header.Set("Authorization", "Bearer "+token)
		if request.GetBody != nil {
			if attempt.Body, err = request.GetBody(); err != nil {
				return nil, err
			}
		}
		response, err := s.public.Client.Do(attempt)
		if err != nil || response.StatusCode != http.StatusUnauthorized {
			return response, err
		}
		refused = token
	}
	return nil, errSignedOut
}

// tokenOtherThan gives the access token, renewed if it is the refused one or its cookie has run out.
// Tabs that renew together need not agree: the API gives each the same tokens.
func (s *session) tokenOtherThan(ctx context.Context, refused string) (string, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.access != refused {
		return s.access, nil
	}
	granted, err := read[apiclient.Session](s.public.Refresh(ctx, apiclient.RefreshRequest{RefreshToken: s.refresh}))
	if refusedAs(err, "INVALID_REFRESH_TOKEN") {
		return "", errSignedOut
	}
	if err != nil {
		return "", err
	}
	s.keep(granted)
	return s.access, nil
}
