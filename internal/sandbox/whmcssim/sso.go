package whmcssim

import (
	"crypto/rand"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const (
	ssoTokenLife  = time.Minute
	sessionLife   = time.Hour
	sessionCookie = "WHMCSsession"
	homePath      = "clientarea.php"
)

// grant lets the bearer of a token or a session cookie act as a client.
type grant struct {
	clientID int
	path     string
	expires  time.Time
}

var destinations = map[string]string{
	"":                           homePath,
	"clientarea:services":        homePath + "?action=services",
	"clientarea:product_details": homePath + "?action=productdetails",
	"clientarea:invoices":        homePath + "?action=invoices",
	"clientarea:profile":         homePath + "?action=details",
	"clientarea:tickets":         homePath + "?action=tickets",
	"clientarea:submit_ticket":   homePath + "?action=submitticket",
	"clientarea:emails":          homePath + "?action=emails",
	"clientarea:billing_info":    payMethodsPath,
}

type ssoToken struct {
	Token string `json:"access_token"`
	URL   string `json:"redirect_url"`
}

func (s *Simulator) createSSOToken(r request) (ssoToken, error) {
	c, err := s.ssoClient(r)
	if err != nil {
		return ssoToken{}, err
	}
	path, known := destinations[r.text("destination")]
	if r.text("destination") == "sso:custom_redirect" {
		path = strings.TrimLeft(r.text("sso_redirect_path"), "/")
		target, err := url.Parse(r.text("sso_redirect_path"))
		known = err == nil && path != "" && target.Scheme == "" && target.Host == ""
	}
	if !known {
		return ssoToken{}, refusal("Invalid destination")
	}
	token := s.issue(s.ssoTokens, grant{clientID: c.ID, path: path}, ssoTokenLife)
	return ssoToken{Token: token, URL: r.baseURL + "/oauth/singlesignon.php?access_token=" + token}, nil
}

func (s *Simulator) ssoClient(r request) (*client, error) {
	c, u := s.clients.byID[r.number("client_id")], s.users.byID[r.number("user_id")]
	switch {
	case r.flag("client_id") && c == nil:
		return nil, refusal("Invalid client_id")
	case r.flag("user_id") && u == nil:
		return nil, refusal("Invalid user_id")
	case c != nil && u != nil && c.OwnerID != u.ID:
		return nil, refusal("Invalid user_id for client")
	case c == nil && (u == nil || len(u.Clients) == 0):
		return nil, refusal("A valid client_id or user_id is required")
	case c == nil:
		c = s.clients.byID[u.Clients[0]]
	}
	if c.Status == closed {
		return nil, refusal(fmt.Sprintf("SSO authentication blocked for client %d", c.ID))
	}
	return c, nil
}

func (s *Simulator) issue(grants map[string]grant, g grant, life time.Duration) (secret string) {
	now := s.cfg.Now()
	maps.DeleteFunc(grants, func(_ string, old grant) bool { return !now.Before(old.expires) })
	secret, g.expires = rand.Text(), now.Add(life)
	grants[secret] = g
	return secret
}

// signOn trades a token, once, for a session.
func (s *Simulator) signOn(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	token := r.URL.Query().Get("access_token")
	g := s.ssoTokens[token]
	delete(s.ssoTokens, token)
	if !s.cfg.Now().Before(g.expires) {
		s.notice(w, http.StatusForbidden, "This link has expired", "A sign-in link works once, for a minute. Get a new one from the portal.")
		return
	}
	http.SetCookie(w, &http.Cookie{ //nolint:gosec // Secure would lose the cookie on the sandbox's plain HTTP.
		Name: sessionCookie, Value: s.issue(s.sessions, g, sessionLife),
		Path: "/", HttpOnly: true, Secure: r.TLS != nil, SameSite: http.SameSiteLaxMode,
	})
	redirect(w, "../"+g.path)
}

// signedIn is the client whose session a page request carries, or nil.
func (s *Simulator) signedIn(r *http.Request) *client {
	cookie, err := r.Cookie(sessionCookie)
	if err != nil || !s.cfg.Now().Before(s.sessions[cookie.Value].expires) {
		return nil
	}
	return s.clients.byID[s.sessions[cookie.Value].clientID]
}

// redirect keeps the location relative, so that the pages work under any base path.
func redirect(w http.ResponseWriter, location string) {
	w.Header().Set("Location", location)
	w.WriteHeader(http.StatusSeeOther)
}
