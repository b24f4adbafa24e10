package mailsim

import (
	"crypto/rand"
	"encoding/json"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// Handler serves SendGrid's API: POST /v3/mail/send and GET /v3/scopes.
func (s *Simulator) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /v3/mail/send", s.send)
	mux.HandleFunc("GET /v3/scopes", func(w http.ResponseWriter, r *http.Request) {
		s.serveSendGrid(w, r, Message{Via: viaSendGrid}.call(), func() sim.Reply {
			return jsonReply(http.StatusOK, []byte(`{"scopes":["mail.send"]}`))
		})
	})
	return mux
}

func (s *Simulator) send(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(io.LimitReader(r.Body, maxMessageBytes+1))
	var req sendRequest
	if err == nil {
		err = json.Unmarshal(body, &req)
	}
	id, isJSON := rand.Text(), strings.HasPrefix(r.Header.Get("Content-Type"), "application/json")
	messages := req.messages(id)
	first := Message{Via: viaSendGrid}
	if len(messages) > 0 {
		first = messages[0]
	}

	s.serveSendGrid(w, r, first.call(), func() sim.Reply {
		switch problems := req.problems(); {
		case len(body) > maxMessageBytes:
			return failure(http.StatusRequestEntityTooLarge, problem{Message: "Payload Too Large"})
		case !isJSON:
			return failure(http.StatusUnsupportedMediaType, problem{Message: "Content-Type should be application/json."})
		case err != nil:
			return failure(http.StatusBadRequest, problem{Message: "Bad Request"})
		case len(problems) > 0:
			return failure(http.StatusBadRequest, problems...)
		case s.refusesSender():
			return failure(http.StatusForbidden, problemAt("from", "The from address does not match a verified Sender Identity."))
		case req.Settings.Sandbox.Enable:
			return sim.Reply{Status: http.StatusOK}
		}
		for _, m := range messages {
			if s.deliver(m) != nil {
				return failure(http.StatusInternalServerError, problem{Message: "internal error"})
			}
		}
		return sim.Reply{Status: http.StatusAccepted, Header: http.Header{"X-Message-Id": {id}}}
	})
}

func (s *Simulator) serveSendGrid(w http.ResponseWriter, r *http.Request, call sim.Call, do func() sim.Reply) {
	unauthorized := failure(http.StatusUnauthorized, problem{Message: "The provided authorization grant is invalid, expired, or revoked"})
	if s.cfg.APIKey == "" || r.Header.Get("Authorization") != "Bearer "+s.cfg.APIKey {
		do = func() sim.Reply { return unauthorized }
	}
	s.board.Serve(w, r, call, sim.Endpoint{Do: do, Rejection: func(mode sim.Mode) sim.Reply {
		switch mode {
		case sim.ExpireToken:
			return unauthorized
		case sim.Forbidden:
			return failure(http.StatusForbidden, problem{Message: "The requestor's IP Address is not whitelisted"})
		case sim.RateLimit:
			return rateLimited(w.Header())
		default:
			return failure(http.StatusBadRequest, problemAt("personalizations.0.to.0.email", "Does not contain a valid address."))
		}
	}})
}

// rateLimited restates the switchboard's Retry-After in the headers that SendGrid sends in its place.
func rateLimited(header http.Header) sim.Reply {
	seconds, _ := strconv.ParseInt(header.Get("Retry-After"), 10, 64)
	header.Del("Retry-After")
	header.Set("X-Ratelimit-Limit", "600")
	header.Set("X-Ratelimit-Remaining", "0")
	header.Set("X-Ratelimit-Reset", strconv.FormatInt(time.Now().Unix()+seconds, 10))
	return failure(http.StatusTooManyRequests, problem{Message: "too many requests"})
}

type problem struct {
	Message string  `json:"message"`
	Field   *string `json:"field"`
	Help    *string `json:"help"`
}

func problemAt(field, message string) problem {
	return problem{Message: message, Field: &field, Help: new("https://sendgrid.example.com/docs/errors#" + field)}
}

func failure(status int, problems ...problem) sim.Reply {
	body, err := json.Marshal(map[string][]problem{"errors": problems})
	if err != nil {
		return sim.Reply{Status: http.StatusInternalServerError}
	}
	return jsonReply(status, body)
}

func jsonReply(status int, body []byte) sim.Reply {
	return sim.Reply{Status: status, Header: http.Header{"Content-Type": {"application/json"}}, Body: body}
}
