// Package pubsub subscribes to Salesforce's Pub/Sub API and decodes its Avro events.
package pubsub

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/hamba/avro/v2"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/kaitsu/kaitsu/internal/salesforce/eventbusv1"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// ErrReplayRefused means that a replay id is corrupt or has expired; Salesforce does not say which.
var ErrReplayRefused = errors.New("the replay id was refused")

// Reasons why a topic cannot be followed, which an administrator must mend.
var (
	ErrNoAccess       = errors.New("no such topic for this user")
	ErrJWTToken       = errors.New("the access token is JWT-based, which Pub/Sub refuses")
	ErrAllowanceSpent = errors.New("the org's event allowance is spent")
)

var errSessionEnded = errors.New("the session has ended")

// Config says where the API is.
type Config struct {
	Address string
	Roots   *x509.CertPool
	// Silence is how long a stream may say nothing before it is taken for dead.
	Silence time.Duration
}

// Session is a login to an org.
type Session struct {
	AccessToken string
	InstanceURL string
	OrgID       string
	UserID      string
}

// hasJWTToken tells a JWT from an opaque token, which begins with the org's id. eyJ is {" in base64.
func (s Session) hasJWTToken() bool {
	return strings.HasPrefix(s.AccessToken, "eyJ") && strings.Count(s.AccessToken, ".") == 2
}

// Sessions supplies logins.
type Sessions interface {
	// Current returns a session, logging in if there is none.
	Current(ctx context.Context) (Session, error)
	// Discard forgets a session that was rejected.
	Discard(rejected Session)
}

// Client is a subscriber. It is safe for concurrent use, and holds no connection between calls.
type Client struct {
	cfg      Config
	sessions Sessions
	caller   *upstream.Caller

	mu sync.Mutex
	// schemas only grows: an id always means the same schema, and an org makes few.
	schemas map[string]*avro.RecordSchema
}

// New returns a Client.
func New(cfg Config, sessions Sessions, caller *upstream.Caller) *Client {
	return &Client{cfg: cfg, sessions: sessions, caller: caller, schemas: map[string]*avro.RecordSchema{}}
}

// CanSubscribe reports whether a topic exists and is open to the integration user.
func (c *Client) CanSubscribe(ctx context.Context, topic string) (bool, error) {
	conn, err := c.dial()
	if err != nil {
		return false, err
	}
	defer conn.Close()

	var info *eventbusv1.TopicInfo
	err = c.call(ctx, "read topic", func(ctx context.Context, trailer grpc.CallOption) (err error) {
		info, err = eventbusv1.NewPubSubClient(conn).GetTopic(ctx, &eventbusv1.TopicRequest{TopicName: topic}, trailer)
		return err
	})
	if errors.Is(err, ErrNoAccess) {
		return false, nil
	}
	return info.GetCanSubscribe(), err
}

// dial gives each subscription a connection of its own, so that a stream which died silently
// is never opened again over the same dead socket.
func (c *Client) dial() (*grpc.ClientConn, error) {
	secure := credentials.NewTLS(&tls.Config{RootCAs: c.cfg.Roots, MinVersion: tls.VersionTLS12})
	conn, err := grpc.NewClient(c.cfg.Address, grpc.WithTransportCredentials(secure))
	if err != nil {
		return nil, &upstream.Error{System: upstream.Salesforce, Op: "dial", Kind: upstream.Misconfigured, Code: "bad Pub/Sub address", Err: err}
	}
	return conn, nil
}

// call makes a unary call.
func (c *Client) call(ctx context.Context, op string, do func(ctx context.Context, trailer grpc.CallOption) error) error {
	return c.withSession(ctx, func(ctx context.Context) error {
		return c.caller.Call(ctx, op, func(ctx context.Context) error {
			var trailer metadata.MD
			if err := do(ctx, grpc.Trailer(&trailer)); err != nil {
				return failure(op, err, trailer)
			}
			return nil
		})
	})
}

// withSession runs do with credentials in its context, and once more if they had expired.
func (c *Client) withSession(ctx context.Context, do func(context.Context) error) error {
	for renewed := false; ; renewed = true {
		session, err := c.sessions.Current(ctx)
		if err != nil {
			return err
		}
		err = do(metadata.NewOutgoingContext(ctx, metadata.Pairs(
			"accesstoken", session.AccessToken, "instanceurl", session.InstanceURL, "tenantid", session.OrgID)))
		if !errors.Is(err, errSessionEnded) {
			return err
		}
		if !renewed {
			c.sessions.Discard(session)
			continue
		}
		if session.hasJWTToken() {
			return &upstream.Error{System: upstream.Salesforce, Op: opSubscribe, Kind: upstream.Misconfigured, Code: "JWT-based access token", Err: ErrJWTToken}
		}
		return err
	}
}

var errorCode = regexp.MustCompile(`^[a-z._]{1,100}$`)

// failure judges a gRPC error. Salesforce gives the real cause in a trailer.
func failure(op string, err error, trailer metadata.MD) *upstream.Error {
	rpc := status.Convert(err)
	judged := &upstream.Error{System: upstream.Salesforce, Op: op, Kind: upstream.Unavailable, Code: rpc.Code().String(), Text: rpc.Message()}
	for _, code := range trailer.Get("error-code") {
		if code = strings.TrimPrefix(code, "sfdc.platform.eventbus.grpc."); errorCode.MatchString(code) {
			judged.Code = code
		}
	}
	switch code := rpc.Code(); {
	case strings.HasPrefix(judged.Code, "subscription.fetch.replayid."):
		judged.Kind, judged.Err = upstream.Refused, ErrReplayRefused
	case judged.Code == "subscription.limit.exceeded":
		judged.Err = ErrAllowanceSpent
	case code == codes.Unauthenticated:
		judged.Kind, judged.Err = upstream.Misconfigured, errSessionEnded
	case code == codes.NotFound, code == codes.PermissionDenied:
		judged.Kind, judged.Err = upstream.Misconfigured, ErrNoAccess
	case code == codes.InvalidArgument:
		judged.Kind = upstream.Refused
	}
	return judged
}
