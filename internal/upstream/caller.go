package upstream

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const (
	// maxReplyBytes stops an endless reply; a full page of Salesforce records is far smaller.
	maxReplyBytes = 16 << 20
	// maxRetryAfter keeps one absurd header from parking an order for days.
	maxRetryAfter = 15 * time.Minute
)

// MaxAdmitWait is the longest that a call queues under the cap before it counts as Unavailable.
const MaxAdmitWait = 5 * time.Second

// Hooks let the wiring pace and measure every call. Any may be nil.
type Hooks struct {
	// Admit blocks until the vendor's call cap has room.
	Admit func(ctx context.Context, system System) error
	// Observe is told when a call starts, and returns what to tell of its end.
	Observe func(ctx context.Context, system System, op string) (context.Context, func(error))
	// Ended is told how an admitted call ended, and how long it had waited in Admit.
	Ended func(system System, op string, capWait time.Duration, err error)
}

// Caller makes calls to one vendor.
type Caller struct {
	system  System
	timeout time.Duration
	hooks   Hooks
	client  *http.Client
}

// NewCaller returns a Caller whose calls each end within timeout.
func NewCaller(system System, timeout time.Duration, hooks Hooks) *Caller {
	return &Caller{system: system, timeout: timeout, hooks: hooks, client: &http.Client{
		Transport: &http.Transport{
			Proxy:               http.ProxyFromEnvironment,
			DialContext:         (&net.Dialer{Timeout: 5 * time.Second}).DialContext,
			TLSHandshakeTimeout: 5 * time.Second,
			MaxIdleConnsPerHost: 64,
			// Under Apache's default of 5 s: a write on a connection that the server is
			// just closing would look like a lost reply.
			IdleConnTimeout: 4 * time.Second,
		},
		// Following a redirect would hand credentials to another address.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

type onlyReadingKey struct{}

// readPauses are the waits before each repeat of a read.
var readPauses = []time.Duration{time.Second / 4, time.Second, 2 * time.Second, 4 * time.Second, 8 * time.Second}

// OnlyReading is for a command that makes many reads and no write, with no workflow to retry them.
// A call that meets a passing fault is then repeated a few times.
func OnlyReading(ctx context.Context) context.Context {
	return context.WithValue(ctx, onlyReadingKey{}, true)
}

// Call runs one vendor call under the cap and the timeout, and records how it ended.
// do should both send and judge the reply, so that refusals are counted too.
func (c *Caller) Call(ctx context.Context, op string, do func(context.Context) error) error {
	err := c.callOnce(ctx, op, do)
	if ctx.Value(onlyReadingKey{}) == nil {
		return err
	}
	for _, pause := range readPauses {
		if kind := KindOf(err); kind != Unavailable && kind != Uncertain {
			return err
		}
		if wait.For(ctx, pause) != nil {
			return err
		}
		err = c.callOnce(ctx, op, do)
	}
	return err
}

func (c *Caller) callOnce(ctx context.Context, op string, do func(context.Context) error) (err error) {
	if c.hooks.Observe != nil {
		var ended func(error)
		ctx, ended = c.hooks.Observe(ctx, c.system, op)
		defer func() { ended(err) }()
	}
	queuedAt := time.Now()
	if err := c.admit(ctx); err != nil {
		return &Error{System: c.system, Op: op, Kind: Unavailable, Code: "call cap reached", Err: err}
	}
	capWait := time.Since(queuedAt)

	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	err = do(ctx)
	if c.hooks.Ended != nil {
		c.hooks.Ended(c.system, op, capWait, err)
	}
	return err
}

func (c *Caller) admit(ctx context.Context) error {
	if c.hooks.Admit == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, MaxAdmitWait)
	defer cancel()
	return c.hooks.Admit(ctx, c.system)
}

// Reply is a vendor's whole answer.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

// Send makes one HTTP exchange, inside Call. Any complete answer is a Reply, whatever its status.
// An error is Unavailable if the request never left, and Uncertain otherwise.
func (c *Caller) Send(op string, req *http.Request) (Reply, error) {
	var connected atomic.Bool
	req = req.Clone(httptrace.WithClientTrace(req.Context(), &httptrace.ClientTrace{
		GotConn: func(httptrace.GotConnInfo) { connected.Store(true) },
	}))
	if id := correlation.ID(req.Context()); id != "" {
		req.Header.Set(correlation.Header, id)
	}

	resp, err := c.client.Do(req)
	if err != nil && !connected.Load() {
		return Reply{}, &Error{System: c.system, Op: op, Kind: Unavailable, Code: "no connection", Text: err.Error(), Err: err}
	}
	if err != nil {
		return Reply{}, c.lost(op, "no reply", err)
	}
	defer resp.Body.Close()

	body, err := io.ReadAll(io.LimitReader(resp.Body, maxReplyBytes+1))
	if err != nil {
		return Reply{}, c.lost(op, "reply cut short", err)
	}
	if len(body) > maxReplyBytes {
		return Reply{}, c.lost(op, "reply too long", nil)
	}
	return Reply{Status: resp.StatusCode, Header: resp.Header, Body: body}, nil
}

func (c *Caller) lost(op, code string, err error) *Error {
	if errors.Is(err, context.DeadlineExceeded) {
		code = "timeout"
	}
	return &Error{System: c.system, Op: op, Kind: Uncertain, Code: code, Err: err}
}

// Unreadable judges, by its status alone, a reply whose body says nothing that the client
// understands, such as a gateway's HTML page.
func (c *Caller) Unreadable(op string, reply Reply) *Error {
	failure := &Error{
		System: c.system, Op: op, Code: "HTTP " + strconv.Itoa(reply.Status),
		RetryAfter: retryAfter(reply.Header.Get("Retry-After")),
	}
	switch status := reply.Status; {
	case status == http.StatusTooManyRequests, status == http.StatusServiceUnavailable, status == http.StatusRequestTimeout:
		failure.Kind, failure.Relayed = Unavailable, status == http.StatusServiceUnavailable
	case status >= http.StatusMultipleChoices && status < http.StatusInternalServerError:
		failure.Kind = Misconfigured
	default:
		failure.Kind = Uncertain
	}
	return failure
}

func retryAfter(header string) time.Duration {
	var seconds float64
	if n, err := strconv.ParseUint(header, 10, 64); err == nil || errors.Is(err, strconv.ErrRange) {
		seconds = float64(n)
	} else if at, err := http.ParseTime(header); err == nil {
		seconds = max(time.Until(at).Seconds(), 0)
	}
	return time.Duration(min(seconds, maxRetryAfter.Seconds()) * float64(time.Second))
}
