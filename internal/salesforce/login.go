package salesforce

import (
	"context"
	"encoding/json"
	"net/http"
	"path"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
	"golang.org/x/oauth2/jwt"
	"golang.org/x/sync/singleflight"

	"github.com/kaitsu/kaitsu/internal/salesforce/pubsub"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

const (
	opLogin = "login"
	// assertionLife stays inside what Salesforce accepts even if the clocks differ a little.
	assertionLife = 3 * time.Minute
)

// sessions holds the one session that REST and Pub/Sub share. Salesforce gives a token no
// expiry time, so a session is kept until it is rejected.
type sessions struct {
	cfg     Config
	caller  *upstream.Caller
	current atomic.Pointer[pubsub.Session]
	logins  singleflight.Group
}

// Login proves the credentials. Other methods log in by themselves.
func (c *Client) Login(ctx context.Context) error {
	_, err := c.sessions.Current(ctx)
	return err
}

// Current returns the session. If there is none it logs in, once for everyone who is asking.
func (s *sessions) Current(ctx context.Context) (pubsub.Session, error) {
	if session := s.current.Load(); session != nil {
		return *session, nil
	}
	login := s.logins.DoChan(opLogin, func() (any, error) {
		if session := s.current.Load(); session != nil {
			return *session, nil
		}
		// Others wait for this login, so it outlives the caller who began it.
		var session pubsub.Session
		err := s.caller.Call(context.WithoutCancel(ctx), opLogin, func(ctx context.Context) (err error) {
			session, err = s.login(ctx)
			return withoutEffect(err)
		})
		if err == nil {
			s.current.Store(&session)
		}
		return session, err
	})
	select {
	case result := <-login:
		session, _ := result.Val.(pubsub.Session)
		return session, result.Err
	case <-ctx.Done():
		return pubsub.Session{}, failed(opLogin, upstream.Unavailable, "timeout", ctx.Err())
	}
}

// Discard forgets a session that was rejected, unless it has been replaced already.
func (s *sessions) Discard(rejected pubsub.Session) {
	if session := s.current.Load(); session != nil && *session == rejected {
		s.current.CompareAndSwap(session, nil)
	}
}

func (s *sessions) login(ctx context.Context) (pubsub.Session, error) {
	wire := newExchange(ctx, s.caller, opLogin)
	token, tokenErr := s.flow(context.WithValue(ctx, oauth2.HTTPClient, &http.Client{Transport: wire})).Token()
	reply, err := wire.outcome(tokenErr)
	if err != nil {
		return pubsub.Session{}, err
	}
	if tokenErr != nil || token.AccessToken == "" {
		return pubsub.Session{}, s.rejection(reply)
	}

	instanceURL, _ := token.Extra("instance_url").(string)
	if err := upstream.CheckURL("instance_url", instanceURL); err != nil {
		return pubsub.Session{}, failed(opLogin, upstream.Misconfigured, "instance_url is not HTTPS", err)
	}
	identity, _ := token.Extra("id").(string) // ends in /{orgId}/{userId}
	return pubsub.Session{
		AccessToken: token.AccessToken,
		InstanceURL: strings.TrimRight(instanceURL, "/"),
		OrgID:       path.Base(path.Dir(identity)),
		UserID:      path.Base(identity),
	}, nil
}

func (s *sessions) flow(ctx context.Context) oauth2.TokenSource {
	tokenURL := strings.TrimRight(s.cfg.LoginURL, "/") + "/services/oauth2/token"
	if s.cfg.PrivateKey != "" {
		bearer := jwt.Config{
			TokenURL:   tokenURL,
			Email:      s.cfg.ClientID,
			Subject:    s.cfg.Username,
			Audience:   s.cfg.JWTAudience,
			PrivateKey: []byte(s.cfg.PrivateKey),
			Expires:    assertionLife,
		}
		return bearer.TokenSource(ctx)
	}
	credentials := clientcredentials.Config{
		TokenURL:     tokenURL,
		ClientID:     s.cfg.ClientID,
		ClientSecret: s.cfg.ClientSecret,
		AuthStyle:    oauth2.AuthStyleInParams,
	}
	return credentials.TokenSource(ctx)
}

func (s *sessions) rejection(reply upstream.Reply) *upstream.Error {
	failure := s.caller.Unreadable(opLogin, reply)
	var body struct {
		Code        string `json:"error"`
		Description string `json:"error_description"`
	}
	if json.Unmarshal(reply.Body, &body) == nil && errorCode.MatchString(body.Code) {
		failure.Code, failure.Text = body.Code, body.Description
	}
	if failure.Code == "rate_limit_exceeded" || failure.Code == "server_error" {
		failure.Kind = upstream.Unavailable
	}
	return failure
}
