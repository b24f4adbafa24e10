package salesforcesim

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	jwtBearerGrant = "urn:ietf:params:oauth:grant-type:jwt-bearer"
	// maxAssertionLife is five minutes, and a little for clocks that disagree.
	maxAssertionLife = 5*time.Minute + 30*time.Second
)

// tokenReply has no expires_in and no refresh token: a caller learns of expiry from a 401.
type tokenReply struct {
	AccessToken string `json:"access_token"`
	InstanceURL string `json:"instance_url"`
	ID          string `json:"id"`
	TokenType   string `json:"token_type"`
	Scope       string `json:"scope"`
	IssuedAt    string `json:"issued_at,omitempty"`
	Signature   string `json:"signature,omitempty"`
}

type oauthError struct {
	Code        string `json:"error"`
	Description string `json:"error_description"`
}

func refuseLogin(code, description string) sim.Reply {
	return jsonReply(http.StatusBadRequest, oauthError{code, description})
}

func (o *Org) serveToken(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxBody)
	unreadable := r.ParseForm() != nil
	login := func() sim.Reply {
		if unreadable {
			return refuseLogin("invalid_request", "the form cannot be read")
		}
		return o.login(r)
	}
	o.board.Serve(w, r, sim.Call{System: sim.Salesforce, Op: "login", Subject: "login"}, sim.Endpoint{
		Do: login,
		Rejection: func(mode sim.Mode) sim.Reply {
			if mode == sim.Refuse {
				return refuseLogin("invalid_grant", "authentication failure")
			}
			rejection := o.rejection(mode, sim.Call{}, nil)
			if mode == sim.ExpireToken {
				return login()
			}
			return rejection
		},
	})
}

func (o *Org) login(r *http.Request) sim.Reply {
	reply := tokenReply{
		AccessToken: OrgID[:15] + "!" + rand.Text(), TokenType: "Bearer", Scope: "api",
		InstanceURL: baseURL(r), ID: baseURL(r) + "/id/" + OrgID + "/" + userID,
	}
	if o.cfg.JWTAccessTokens {
		reply.AccessToken = jwtShapedToken()
	}
	switch r.PostForm.Get("grant_type") {
	case "client_credentials":
		id, secret, basic := r.BasicAuth()
		if !basic {
			id, secret = r.PostForm.Get("client_id"), r.PostForm.Get("client_secret")
		}
		if id != o.cfg.ClientID {
			return refuseLogin("invalid_client_id", "client identifier invalid")
		}
		if secret != o.cfg.ClientSecret {
			return refuseLogin("invalid_client", "invalid client credentials")
		}
		reply.IssuedAt = strconv.FormatInt(time.Now().UnixMilli(), 10)
		mac := hmac.New(sha256.New, []byte(secret))
		mac.Write([]byte(reply.ID + reply.IssuedAt))
		reply.Signature = base64.StdEncoding.EncodeToString(mac.Sum(nil))
	case jwtBearerGrant:
		if err := o.checkAssertion(r.PostForm.Get("assertion")); err != nil {
			return refuseLogin("invalid_grant", err.Error())
		}
	default:
		return refuseLogin("unsupported_grant_type", "grant type not supported")
	}

	o.mu.Lock()
	defer o.mu.Unlock()
	if err := o.record(entry{Session: reply.AccessToken}); err != nil {
		return failure(err).reply()
	}
	return jsonReply(http.StatusOK, reply)
}

// jwtShapedToken has a JWT's three parts. Callers are not meant to verify an access token, so its signature is random.
func jwtShapedToken() string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(`{"alg":"RS256","typ":"JWT"}`)) + "." + encode([]byte(`{"sub":"uid:`+userID+`"}`)) + "." + rand.Text()
}

func (o *Org) checkAssertion(assertion string) error {
	if o.cfg.PublicKey == nil {
		return errors.New("the app has no certificate")
	}
	var claims jwt.RegisteredClaims
	_, err := jwt.ParseWithClaims(assertion, &claims, func(*jwt.Token) (any, error) { return o.cfg.PublicKey, nil },
		jwt.WithValidMethods([]string{"RS256"}), jwt.WithExpirationRequired(),
		jwt.WithIssuer(o.cfg.ClientID), jwt.WithSubject(o.cfg.Username), jwt.WithAudience(o.cfg.Audience))
	if err == nil && time.Until(claims.ExpiresAt.Time) > maxAssertionLife {
		return errors.New("the assertion expires too far in the future")
	}
	return err
}

func (o *Org) serveUserInfo(w http.ResponseWriter, r *http.Request) {
	o.board.Serve(w, r, sim.Call{System: sim.Salesforce, Op: "login", Subject: "userinfo"}, sim.Endpoint{
		Do: func() sim.Reply {
			if !o.hasSession(bearer(r)) {
				return sim.Reply{Status: http.StatusForbidden, Body: []byte("Bad_OAuth_Token")}
			}
			return jsonReply(http.StatusOK, document{
				"organization_id": OrgID, "user_id": userID, "preferred_username": o.cfg.Username,
				"sub": baseURL(r) + "/id/" + OrgID + "/" + userID, "zoneinfo": "Asia/Tokyo",
			})
		},
		Rejection: func(mode sim.Mode) sim.Reply { return o.rejection(mode, sim.Call{}, nil) },
	})
}

func (o *Org) hasSession(token string) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.sessions[token]
}

func (o *Org) endSessions() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.record(entry{EndSessions: true})
}

func bearer(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return token
}

func baseURL(r *http.Request) string {
	if r.TLS != nil {
		return "https://" + r.Host
	}
	return "http://" + r.Host
}
