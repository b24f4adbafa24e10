package portal

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"

	"github.com/kaitsu/kaitsu/internal/apiclient"
	"github.com/kaitsu/kaitsu/internal/correlation"
	"github.com/kaitsu/kaitsu/internal/portal/view"
)

// apiBase's host is never dialled.
const apiBase = "http://in-process/api/"

// inProcess carries the generated client's calls to the API's handler. The API sees the visitor's
// address, so its rate limits and its list of trusted proxies work as for a direct call.
type inProcess struct {
	api     http.Handler
	visitor *http.Request
	stream  http.ResponseWriter
	lang    view.Language
}

func (t inProcess) Do(request *http.Request) (*http.Response, error) {
	request.RemoteAddr = t.visitor.RemoteAddr
	request.Header["X-Forwarded-For"] = t.visitor.Header.Values("X-Forwarded-For")
	request.Header.Set("Accept-Language", string(t.lang))
	request.Header.Set(correlation.Header, correlation.ID(request.Context()))
	if request.Body == nil {
		request.Body = http.NoBody
	}

	reply := &reply{header: http.Header{}, status: http.StatusOK, stream: t.stream}
	t.api.ServeHTTP(reply, request)
	return &http.Response{StatusCode: reply.status, Header: reply.header, Body: io.NopCloser(&reply.body)}, nil
}

// reply collects the API's answer. An event stream is instead written straight to the visitor's
// connection, so relaying one takes no goroutine and no buffer.
type reply struct {
	header   http.Header
	status   int
	body     bytes.Buffer
	stream   http.ResponseWriter
	relaying bool
}

func (r *reply) Header() http.Header { return r.header }

func (r *reply) WriteHeader(status int) {
	r.status = status
	if r.relaying = r.header.Get("Content-Type") == "text/event-stream"; r.relaying {
		maps.Copy(r.stream.Header(), r.header)
		r.stream.WriteHeader(status)
	}
}

func (r *reply) Write(chunk []byte) (int, error) {
	if r.relaying {
		return r.stream.Write(chunk)
	}
	return r.body.Write(chunk)
}

// Unwrap lets the API flush a stream, and drop a reader that stalls.
func (r *reply) Unwrap() http.ResponseWriter { return r.stream }

// refusalError is a problem from the API. Its texts are for the customer, in their language.
type refusalError struct {
	apiclient.Problem
	retryAfter string
}

func (r *refusalError) Error() string { return "the API refused: " + r.Code }

func (r *refusalError) passOnDelay(w http.ResponseWriter) {
	if r.retryAfter != "" {
		w.Header().Set("Retry-After", r.retryAfter)
	}
}

func refusedAs(err error, code string) bool {
	refused, ok := errors.AsType[*refusalError](err)
	return ok && refused.Code == code
}

// underWayError is a 202: the work goes on without us.
type underWayError struct{ apiclient.Progress }

func (u *underWayError) Error() string { return "request " + u.RequestID + " is under way" }

// read takes a call's results, and gives its body, a *refusalError or an *underWayError.
func read[T any](response *http.Response, err error) (body T, _ error) {
	if err := succeeded(response, err); err != nil {
		return body, err
	}
	err = json.NewDecoder(response.Body).Decode(&body)
	return body, err
}

// succeeded is read for a call that has no body to give.
func succeeded(response *http.Response, err error) error {
	switch {
	case err != nil:
		return err
	case response.StatusCode == http.StatusAccepted:
		err = &underWayError{}
	case response.StatusCode >= http.StatusBadRequest:
		err = &refusalError{retryAfter: response.Header.Get("Retry-After")}
	default:
		return nil
	}
	if malformed := json.NewDecoder(response.Body).Decode(err); malformed != nil {
		return fmt.Errorf("read the API's %d: %w", response.StatusCode, malformed)
	}
	return err
}
