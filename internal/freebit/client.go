// Package freebit is Kaitsu's client for Freebit's MVNO API: it opens, reissues and tops up SIM lines.
//
// Freebit has no idempotency keys, so the client repeats a request only after its key was
// rejected, which had no effect. Bodies hold activation codes and porting data, and never reach
// an error. Every error is an *upstream.Error. docs/freebit.md lists what is assumed of the wire.
package freebit

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/singleflight"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// Client calls Freebit. It is safe for concurrent use.
type Client struct {
	cfg    Config
	caller *upstream.Caller

	session atomic.Pointer[credentials]
	renewal singleflight.Group
}

// New returns a Client. It logs in on first use.
func New(cfg Config, caller *upstream.Caller) *Client { return &Client{cfg: cfg, caller: caller} }

// request is a body that embeds credentials.
type request interface{ sign(with credentials) }

// answer is the body of a successful reply.
type answer interface {
	// whole reports whether it holds everything that the caller relies on.
	whole() bool
}

// acknowledgement is the answer of a write that returns nothing.
type acknowledgement struct{}

func (acknowledgement) whole() bool { return true }

// call makes a request under the shared key, and once more under a new one if that has expired.
func (c *Client) call(ctx context.Context, op, path string, req request, into answer) error {
	var rejected *credentials
	for {
		session, err := c.sessionOtherThan(ctx, rejected)
		if err != nil {
			return err
		}
		req.sign(*session)
		err = c.post(ctx, op, path, req, into)
		if !errors.Is(err, errKeyRejected) || rejected != nil {
			return err
		}
		rejected = session
	}
}

// post makes one exchange: the JSON request travels in a form field named json.
func (c *Client) post(ctx context.Context, op, path string, body any, into answer) error {
	return c.caller.Call(ctx, op, func(ctx context.Context) error {
		encoded, err := json.Marshal(body)
		if err != nil {
			return failure(op, upstream.Refused, "request cannot be encoded", err)
		}
		endpoint := strings.TrimRight(c.cfg.URL, "/") + "/" + strings.TrimLeft(path, "/")
		form := url.Values{"json": {string(encoded)}}
		req, err := http.NewRequestWithContext(ctx, http.MethodPost, endpoint, strings.NewReader(form.Encode()))
		if err != nil {
			return failure(op, upstream.Misconfigured, "bad FREEBIT_URL", err)
		}
		req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		reply, err := c.caller.Send(op, req)
		if err != nil {
			return err
		}
		return c.read(op, reply, into)
	})
}
