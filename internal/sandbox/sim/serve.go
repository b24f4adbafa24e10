package sim

import (
	"bytes"
	"net/http"
	"strconv"
	"time"
)

const (
	defaultSlowness  = 2 * time.Second
	defaultLateness  = time.Second
	defaultRetryWait = time.Second
	// maxHold frees a held call whose caller never goes away.
	maxHold = 2 * time.Minute
)

// OnlookerHeader marks the calls of those who play staff or check the vendors' records. Such calls
// are not logged and meet no fault, so that they cannot use up one that was meant for Kaitsu.
const OnlookerHeader = "X-Sandbox-Onlooker"

// Reply is a simulator's answer.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

// Endpoint is one vendor call: its effect, and the vendor's own words for each way of saying no.
type Endpoint struct {
	// Do has the effect and builds the reply. It may run after the request has ended.
	Do func() Reply
	// Rejection answers Refuse, RateLimit, Forbidden and ExpireToken as the vendor would, with no effect
	// but the end of its sessions.
	Rejection func(Mode) Reply
}

// Serve logs an HTTP call and answers it, misbehaving as the switchboard says.
func (s *Switchboard) Serve(w http.ResponseWriter, r *http.Request, call Call, endpoint Endpoint) {
	if r.Header.Get(OnlookerHeader) != "" {
		endpoint.Do().write(w)
		return
	}
	call.CorrelationID = r.Header.Get("X-Correlation-Id")
	switch fault := s.Arrive(call); fault.Mode {
	case Down:
		ErrorPage(http.StatusServiceUnavailable).write(w)
	case Refuse, Forbidden, ExpireToken:
		endpoint.Rejection(fault.Mode).write(w)
	case RateLimit:
		w.Header().Set("Retry-After", strconv.FormatInt(int64(fault.Delay(defaultRetryWait).Seconds()), 10))
		endpoint.Rejection(fault.Mode).write(w)
	case Slow:
		// A slow server finishes its work even if the caller has given up.
		time.Sleep(fault.Delay(defaultSlowness))
		endpoint.Do().write(w)
	case LoseReply:
		endpoint.Do()
		panic(http.ErrAbortHandler)
	case LateCommit:
		time.AfterFunc(fault.Delay(defaultLateness), func() { endpoint.Do() })
		panic(http.ErrAbortHandler)
	case HoldAfter:
		endpoint.Do()
		hold(r)
	case HoldBefore:
		hold(r)
	case HTMLError:
		endpoint.Do()
		ErrorPage(http.StatusBadGateway).write(w)
	case Truncate:
		reply := endpoint.Do()
		w.Header().Set("Content-Length", strconv.Itoa(len(reply.Body)+1))
		reply.Body = reply.Body[:len(reply.Body)/2]
		reply.write(w)
		_ = http.NewResponseController(w).Flush()
		panic(http.ErrAbortHandler)
	case Endless:
		endpoint.Do()
		padding := bytes.Repeat([]byte(" "), 64<<10)
		for end := time.Now().Add(maxHold); time.Now().Before(end); {
			if _, err := w.Write(padding); err != nil {
				return
			}
		}
	default:
		endpoint.Do().write(w)
	}
}

func hold(r *http.Request) {
	select {
	case <-r.Context().Done():
	case <-time.After(maxHold):
	}
	panic(http.ErrAbortHandler)
}

// ErrorPage is what a proxy in front of a vendor answers.
func ErrorPage(status int) Reply {
	return Reply{
		Status: status,
		Header: http.Header{"Content-Type": {"text/html"}},
		Body:   []byte("<html><body><h1>" + http.StatusText(status) + "</h1></body></html>"),
	}
}

func (reply Reply) write(w http.ResponseWriter) {
	for name, values := range reply.Header {
		w.Header()[name] = values
	}
	w.WriteHeader(reply.Status)
	_, _ = w.Write(reply.Body)
}
