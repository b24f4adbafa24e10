// Package salesforce reads and writes an org over REST and follows its events over Pub/Sub.
// It alone knows what the org calls its fields. Every error of a call is an *upstream.Error.
package salesforce

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	gosalesforce "github.com/k-capehart/go-salesforce/v3"
	"golang.org/x/sync/singleflight"

	"github.com/kaitsu/kaitsu/internal/salesforce/pubsub"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// Client talks to one org. It is safe for concurrent use.
type Client struct {
	cfg       Config
	version   string
	caller    *upstream.Caller
	sessions  *sessions
	events    *pubsub.Client
	allowance atomic.Pointer[allowance]

	// mapping is what the settings say, and learnt is that narrowed to the org. See orgMapping.
	mapping    *mapping
	learnt     atomic.Pointer[mapping]
	describing singleflight.Group
}

// New returns a Client that logs in on its first call. It fails if a file that cfg names is unusable.
func New(cfg Config, caller *upstream.Caller) (*Client, error) {
	names, err := loadMapping(cfg.FieldMap)
	if err != nil {
		return nil, err
	}
	if !cfg.LinkOpportunity {
		delete(names.fields, orderOpportunity)
	}
	roots, err := cfg.pubSubRoots()
	if err != nil {
		return nil, err
	}
	logins := &sessions{cfg: cfg, caller: caller}
	return &Client{
		cfg:      cfg,
		version:  "v" + strings.TrimPrefix(cfg.APIVersion, "v"),
		caller:   caller,
		sessions: logins,
		mapping:  names,
		events:   pubsub.New(pubsub.Config{Address: cfg.PubSubAddress, Roots: roots, Silence: cfg.PubSubSilence}, logins, caller),
	}, nil
}

// ListenerLease is how long one replica's right to subscribe lasts unless it is renewed.
func (c *Client) ListenerLease() time.Duration { return c.cfg.ListenerLease }

type allowance struct{ used, limit int }

var apiUsage = regexp.MustCompile(`(?:^|[ ,;])api-usage=(\d+)/(\d+)`)

// Allowance gives the org's daily API calls as of the last reply, or zeros before the first.
func (c *Client) Allowance() (used, limit int) {
	if seen := c.allowance.Load(); seen != nil {
		return seen.used, seen.limit
	}
	return 0, 0
}

func (c *Client) noteAllowance(reply upstream.Reply) {
	if usage := apiUsage.FindStringSubmatch(reply.Header.Get("Sforce-Limit-Info")); usage != nil {
		used, _ := strconv.Atoi(usage[1])
		limit, _ := strconv.Atoi(usage[2])
		c.allowance.Store(&allowance{used: used, limit: limit})
	}
}

// request is one REST call. Its path is relative to /services/data/vNN.0.
type request struct {
	op, method, path string
	body             any
	options          []gosalesforce.RequestOption
}

// verdict is a reply that can report a failure under a status of 200.
type verdict interface {
	failure(op string) error
}

// do makes a call and decodes its reply into result.
// A session that has ended is renewed and the call sent again, once: the rejected call had no effect.
func (c *Client) do(ctx context.Context, req request, result any) error {
	for renewed := false; ; renewed = true {
		session, err := c.sessions.Current(ctx)
		if err != nil {
			return err
		}
		err = c.caller.Call(ctx, req.op, func(ctx context.Context) error {
			err := c.attempt(ctx, session, req, result)
			if req.method == http.MethodGet {
				return withoutEffect(err)
			}
			return err
		})
		// An administrator may just have removed an added field, or turned on address picklists or currencies.
		if code := codeOf(err); code == "INVALID_FIELD" || code == "FIELD_INTEGRITY_EXCEPTION" {
			c.forgetMapping()
		}
		if renewed || !errors.Is(err, errSessionEnded) {
			return err
		}
		c.sessions.Discard(session)
	}
}

func (c *Client) attempt(ctx context.Context, session pubsub.Session, req request, result any) error {
	reply, err := c.send(ctx, session, req)
	if err != nil {
		return err
	}
	c.noteAllowance(reply)
	if reply.Status >= http.StatusMultipleChoices {
		return c.rejection(req.op, reply)
	}
	if json.Unmarshal(reply.Body, result) != nil {
		return unreadable(req.op)
	}
	if parts, ok := result.(verdict); ok {
		return parts.failure(req.op)
	}
	return nil
}

// send makes a go-salesforce instance for one call, since the library takes no context and
// renews its token without a lock.
func (c *Client) send(ctx context.Context, session pubsub.Session, req request) (upstream.Reply, error) {
	var body []byte
	if req.body != nil {
		var err error
		if body, err = json.Marshal(req.body); err != nil {
			return upstream.Reply{}, unsent(req.op, err)
		}
	}
	wire := newExchange(ctx, c.caller, req.op)
	org, err := gosalesforce.Init(
		gosalesforce.Creds{Domain: session.InstanceURL, AccessToken: session.AccessToken},
		gosalesforce.WithAPIVersion(c.version),
		gosalesforce.WithValidateAuthentication(false),
		gosalesforce.WithRoundTripper(wire),
	)
	if err != nil {
		return upstream.Reply{}, unsent(req.op, err)
	}
	resp, err := org.DoRequest(req.method, req.path, body, req.options...)
	if err == nil {
		_ = resp.Body.Close()
	}
	return wire.outcome(err)
}

// exchange carries a library's request through the Caller and keeps what came back,
// because both go-salesforce and x/oauth2 reduce a failure to text.
type exchange struct {
	op    string
	send  func(*http.Request) (upstream.Reply, error)
	reply upstream.Reply
	err   error
}

func newExchange(ctx context.Context, caller *upstream.Caller, op string) *exchange {
	return &exchange{op: op, send: func(req *http.Request) (upstream.Reply, error) {
		return caller.Send(op, req.WithContext(ctx))
	}}
}

// RoundTrip passes on no Location header, so the library has no redirect to follow.
func (e *exchange) RoundTrip(req *http.Request) (*http.Response, error) {
	if e.reply, e.err = e.send(req); e.err != nil {
		return nil, e.err
	}
	return &http.Response{
		StatusCode: e.reply.Status,
		Header:     http.Header{"Content-Type": {e.reply.Header.Get("Content-Type")}},
		Body:       io.NopCloser(bytes.NewReader(e.reply.Body)),
		Request:    req,
	}, nil
}

// outcome is what happened on the wire. The library's error matters only if it sent nothing.
func (e *exchange) outcome(libraryErr error) (upstream.Reply, error) {
	if e.err == nil && e.reply.Status == 0 {
		return upstream.Reply{}, unsent(e.op, fmt.Errorf("building the request: %w", libraryErr))
	}
	return e.reply, e.err
}

func (c *Client) basePath() string { return "/services/data/" + c.version }
