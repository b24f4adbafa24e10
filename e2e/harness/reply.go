package harness

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/wait"
)

// Reply is an answer from the API, read whole.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte

	t       testing.TB
	request string
}

// Expect fails the test unless the reply has the status.
func (r Reply) Expect(status int) Reply {
	r.t.Helper()
	require.Equal(r.t, status, r.Status, "%s answered %s", r.request, r.Body)
	return r
}

// Refused fails the test unless the reply is a problem with the status and code.
func (r Reply) Refused(status int, code string) apiclient.Problem {
	r.t.Helper()
	problem := Decode[apiclient.Problem](r.Expect(status))
	require.Equal(r.t, code, problem.Code, "%s answered %s", r.request, r.Body)
	return problem
}

// Decode reads a reply's JSON, as in Decode[apiclient.Profile](customer.Get("/me").Expect(200)).
func Decode[T any](r Reply) (value T) {
	r.t.Helper()
	require.NoError(r.t, json.Unmarshal(r.Body, &value), "%s answered %s", r.request, r.Body)
	return value
}

// Request is a call to the API.
type Request struct {
	Method string
	// Path is under /api, unless it is a whole URL.
	Path string
	// Body is sent as it is if it is a string, else as JSON; nil sends none.
	Body any
	// Header holds names and values in turn.
	Header []string
}

// Try makes a call with no login. It does not fail the test, so any goroutine may use it.
//
// A 503 stands, however long it took, unless the dev server that all tests share wedged and was restarted meanwhile.
func (s *Sandbox) Try(call Request) (Reply, error) {
	for {
		asked := time.Now()
		reply, err := s.tryOnce(call)
		if reply.Status != http.StatusServiceUnavailable || !s.temporalRestartedSince(asked) {
			return reply, err
		}
		s.t.Logf("%s met a restart of Temporal's dev server, and is sent again", reply.request)
		if err := wait.For(s.t.Context(), time.Second); err != nil {
			return reply, err
		}
	}
}

func (s *Sandbox) temporalRestartedSince(asked time.Time) bool {
	if !s.onSharedTemporal() {
		return false
	}
	shared, err := startShared()
	if err != nil {
		return false
	}
	return shared.Temporal.RestartedSince(s.t.Context(), asked)
}

func (s *Sandbox) onSharedTemporal() bool {
	if s.options != nil {
		return s.options.TemporalAddress != ""
	}
	return s.shared()
}

func (s *Sandbox) tryOnce(call Request) (Reply, error) {
	var body []byte
	switch given := call.Body.(type) {
	case nil:
	case string:
		body = []byte(given)
	default:
		var err error
		if body, err = json.Marshal(given); err != nil {
			return Reply{}, err
		}
	}
	url := call.Path
	if strings.HasPrefix(url, "/") {
		url = s.App + "/api" + url
	}
	request, err := http.NewRequestWithContext(s.t.Context(), call.Method, url, bytes.NewReader(body))
	if err != nil {
		return Reply{}, err
	}
	if call.Body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	for pair := range slices.Chunk(call.Header, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	return s.roundTrip(request)
}

func (s *Sandbox) roundTrip(request *http.Request) (Reply, error) {
	reply := Reply{t: s.t, request: request.Method + " " + request.URL.Path}
	response, err := s.Kaitsu.Do(request)
	if err != nil {
		return reply, err
	}
	defer response.Body.Close()
	reply.Status, reply.Header = response.StatusCode, response.Header
	reply.Body, err = io.ReadAll(response.Body)
	return reply, err
}

// Do makes a call with no login. Its arguments are a Request's fields.
func (s *Sandbox) Do(method, path string, body any, header ...string) Reply {
	s.t.Helper()
	reply, err := s.Try(Request{method, path, body, header})
	require.NoError(s.t, err)
	return reply
}

// Call sends a signed callback, such as s.Callback(orderID).
func (s *Sandbox) Call(callback drive.Callback) Reply {
	s.t.Helper()
	request, err := callback.Request(s.t.Context())
	require.NoError(s.t, err)
	reply, err := s.roundTrip(request)
	require.NoError(s.t, err)
	return reply
}

// Settle repeats a call that is safe to repeat until it is answered with something other than 202.
// On a busy machine any call that runs a workflow can be.
func Settle(call func() Reply) Reply {
	reply := call()
	reply.t.Helper()
	if reply.Status != http.StatusAccepted {
		return reply
	}
	return Await(reply.t, call, func(reply Reply) bool { return reply.Status != http.StatusAccepted })
}

// String shows a reply in a failure's text.
func (r Reply) String() string { return fmt.Sprintf("%s: %d %s", r.request, r.Status, r.Body) }

// Together makes count calls at once, and returns their replies in order.
func Together(t testing.TB, count int, call func(i int) (Reply, error)) []Reply {
	t.Helper()
	replies := make([]Reply, count)
	var calls errgroup.Group
	for i := range replies {
		calls.Go(func() (err error) {
			replies[i], err = call(i)
			return err
		})
	}
	require.NoError(t, calls.Wait())
	return replies
}
