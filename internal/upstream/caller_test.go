package upstream_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

func newCaller(hooks upstream.Hooks) *upstream.Caller {
	return upstream.NewCaller(upstream.WHMCS, time.Minute, hooks)
}

func serve(t *testing.T, handler http.HandlerFunc) (url string) {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func write(ctx context.Context, caller *upstream.Caller, url string) (reply upstream.Reply, err error) {
	err = caller.Call(ctx, "AddOrder", func(ctx context.Context) error {
		req, err := http.NewRequestWithContext(ctx, http.MethodPost, url, strings.NewReader("secret=1"))
		if err == nil {
			reply, err = caller.Send("AddOrder", req)
		}
		return err
	})
	return reply, err
}

func TestAnyWholeAnswerIsAReplyAndRedirectsAreNotFollowed(t *testing.T) {
	t.Parallel()
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(http.StatusTemporaryRedirect)
		_, _ = io.WriteString(w, r.URL.Path+" "+r.Header.Get(correlation.Header))
	})
	reply, err := write(correlation.With(t.Context(), "c-1"), newCaller(upstream.Hooks{}), url)
	require.NoError(t, err)
	assert.Equal(t, http.StatusTemporaryRedirect, reply.Status)
	assert.Equal(t, "/ c-1", string(reply.Body))
}

func TestARequestThatNeverLeftIsUnavailable(t *testing.T) {
	t.Parallel()
	// The certificate is not trusted, so the connection fails before a byte of the request is sent.
	server := httptest.NewTLSServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the request arrived") }))
	t.Cleanup(server.Close)
	_, err := write(t.Context(), newCaller(upstream.Hooks{}), server.URL)
	assert.EqualError(t, err, "whmcs AddOrder: unavailable (no connection)")
}

func TestARequestWithNoUsableReplyIsUncertainAndNotResent(t *testing.T) {
	t.Parallel()
	for code, misbehave := range map[string]func(http.ResponseWriter){
		"no reply": func(http.ResponseWriter) { panic(http.ErrAbortHandler) },
		"reply cut short": func(w http.ResponseWriter) {
			w.Header().Set("Content-Length", "100")
			_, _ = io.WriteString(w, `{"result":`)
		},
		"reply too long": func(w http.ResponseWriter) {
			for chunk, err := make([]byte, 64<<10), error(nil); err == nil; {
				_, err = w.Write(chunk)
			}
		},
	} {
		var arrived atomic.Int32
		url := serve(t, func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			if arrived.Add(1) > 1 {
				misbehave(w)
			}
		})
		// A first call leaves a connection to reuse, which is where net/http is readiest to retry.
		caller := newCaller(upstream.Hooks{})
		_, err := write(t.Context(), caller, url)
		require.NoError(t, err)

		_, err = write(t.Context(), caller, url)
		assert.EqualError(t, err, "whmcs AddOrder: uncertain ("+code+")")
		assert.EqualValues(t, 2, arrived.Load(), code)
	}
}

func TestATimeoutAfterSendingIsUncertain(t *testing.T) {
	t.Parallel()
	var arrived atomic.Bool
	url := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		arrived.Store(true)
		<-r.Context().Done()
	})
	// On a busy machine a short timeout can end before the request is sent.
	var err error
	for timeout := 50 * time.Millisecond; upstream.KindOf(err) != upstream.Uncertain && !arrived.Load(); timeout *= 2 {
		_, err = write(t.Context(), upstream.NewCaller(upstream.WHMCS, timeout, upstream.Hooks{}), url)
	}
	assert.EqualError(t, err, "whmcs AddOrder: uncertain (timeout)")
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestACallThatIsNotAdmittedIsObservedAndNotMade(t *testing.T) {
	t.Parallel()
	var observed error
	caller := newCaller(upstream.Hooks{
		Admit: func(context.Context, upstream.System) error { return context.DeadlineExceeded },
		Observe: func(ctx context.Context, _ upstream.System, _ string) (context.Context, func(error)) {
			return ctx, func(err error) { observed = err }
		},
	})
	_, err := write(t.Context(), caller, serve(t, func(http.ResponseWriter, *http.Request) { t.Error("the request arrived") }))
	assert.Equal(t, upstream.Unavailable, upstream.KindOf(err))
	assert.Equal(t, err, observed)
}

func TestAnHTMLPageIsJudgedByItsStatus(t *testing.T) {
	t.Parallel()
	for status, want := range map[int]upstream.Kind{
		http.StatusOK:                  upstream.Uncertain,
		http.StatusInternalServerError: upstream.Uncertain,
		http.StatusBadGateway:          upstream.Uncertain,
		http.StatusGatewayTimeout:      upstream.Uncertain,
		http.StatusServiceUnavailable:  upstream.Unavailable,
		http.StatusTooManyRequests:     upstream.Unavailable,
		http.StatusRequestTimeout:      upstream.Unavailable,
		http.StatusMovedPermanently:    upstream.Misconfigured,
		http.StatusForbidden:           upstream.Misconfigured,
		http.StatusNotFound:            upstream.Misconfigured,
	} {
		assert.Equal(t, want, newCaller(upstream.Hooks{}).Unreadable("AddOrder", upstream.Reply{Status: status, Body: []byte("<html>")}).Kind, status)
	}
}

func TestRetryAfterIsReadAndCapped(t *testing.T) {
	t.Parallel()
	for header, want := range map[string]time.Duration{
		"":                              0,
		"soon":                          0,
		"-5":                            0,
		"30":                            30 * time.Second,
		"86400":                         15 * time.Minute,
		"99999999999999999999999":       15 * time.Minute,
		"Mon, 01 Jan 2001 00:00:00 GMT": 0,
		"Fri, 31 Dec 9999 23:59:59 GMT": 15 * time.Minute,
	} {
		reply := upstream.Reply{Status: http.StatusTooManyRequests, Header: http.Header{"Retry-After": {header}}}
		assert.Equal(t, want, newCaller(upstream.Hooks{}).Unreadable("AddOrder", reply).RetryAfter, header)
	}
}

func TestOnlyAReadThatMeetsAPassingFaultIsRepeated(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		onlyReading bool
		firstFault  upstream.Kind
		calls       int
	}{
		"a read while the vendor is down": {true, upstream.Unavailable, 2},
		"a read whose reply is lost":      {true, upstream.Uncertain, 2},
		"a read that is refused":          {true, upstream.Refused, 1},
		"what may be a write":             {false, upstream.Unavailable, 1},
	} {
		ctx := t.Context()
		if c.onlyReading {
			ctx = upstream.OnlyReading(ctx)
		}
		calls := 0
		err := newCaller(upstream.Hooks{}).Call(ctx, "GetOrders", func(context.Context) error {
			calls++
			if calls == 1 {
				return &upstream.Error{Kind: c.firstFault}
			}
			return nil
		})
		assert.Equal(t, c.calls, calls, name)
		assert.Equal(t, c.calls == 1, err != nil, name)
	}
}
