package freebitsim

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// The operations that faults can name.
const (
	opAuth     = "auth"
	opActivate = "activate"
	opReissue  = "reissue"
	opTopUp    = "topup"
	opStatus   = "status"
)

const (
	authKeyLife  = time.Hour
	maxBodyBytes = 1 << 20
)

// result is how a call ended: Freebit's code, and the HTTP status that comes with it.
type result struct {
	code, status int
	message      string
}

func (r *result) Error() string { return r.message }

var (
	success           = &result{100, http.StatusOK, "OK"}
	errNoLine         = &result{204, http.StatusBadRequest, "No such line"}
	errAuthKey        = &result{205, http.StatusUnauthorized, "authKey is invalid or has expired"}
	errCredentials    = &result{206, http.StatusUnauthorized, "The credentials are wrong"}
	errNoSearch       = &result{207, http.StatusBadRequest, "Search is not offered"}
	errAladinOperated = &result{356, http.StatusBadRequest, "aladinOperated 10 is for addKind N only"}
	errInternal       = &result{900, http.StatusInternalServerError, "Internal error"}
)

func badParameter(name string) error {
	return &result{201, http.StatusBadRequest, "Bad parameter: " + name}
}

func refused(why string) error { return &result{208, http.StatusBadRequest, "Refused: " + why} }

// answer holds every field that a reply can have.
type answer struct {
	ResultCode json.RawMessage `json:"resultCode"`
	Status     struct {
		Message string `json:"message"`
		Code    int    `json:"statusCode"`
	} `json:"status"`
	AuthKey string       `json:"authKey,omitempty"`
	Account string       `json:"account,omitempty"`
	Lines   []lineDetail `json:"responseDatas,omitempty"`
}

// request is the JSON of one operation.
type request interface {
	// describe gives the call as the switchboard logs it.
	describe(*Simulator) sim.Call
	perform(*Simulator) (answer, error)
}

// Handler serves the API under BasePath.
func (s *Simulator) Handler() http.Handler {
	mux := http.NewServeMux()
	for path, blank := range map[string]func() request{
		"authOem":           func() request { return &login{} },
		"mvno/esim/addAcnt": func() request { return &application{} },
		"mvno/ota/addAcnt":  func() request { return &application{physical: true} },
		"mvno/getDetail":    func() request { return &enquiry{} },
		"master/addSpec":    func() request { return &quotaOrder{} },
	} {
		mux.HandleFunc("POST "+BasePath+"/"+path+"/{$}", func(w http.ResponseWriter, r *http.Request) { s.serve(w, r, blank()) })
	}
	return mux
}

func (s *Simulator) serve(w http.ResponseWriter, r *http.Request, req request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
	sent := r.PostFormValue("json")
	decoder := json.NewDecoder(strings.NewReader(sent))
	decoder.DisallowUnknownFields()
	unreadable := decoder.Decode(req)

	s.mu.Lock()
	call := req.describe(s)
	s.mu.Unlock()

	s.board.Serve(w, r, call, sim.Endpoint{
		Do: func() sim.Reply {
			if unreadable != nil {
				return s.reply(answer{}, badParameter(unreadable.Error()))
			}
			s.mu.Lock()
			defer s.mu.Unlock()
			return s.reply(req.perform(s))
		},
		Rejection: func(mode sim.Mode) sim.Reply { return s.reject(call, mode, sent) },
	})
}

func (s *Simulator) reject(call sim.Call, mode sim.Mode, sent string) sim.Reply {
	switch {
	case mode == sim.RateLimit:
		return sim.ErrorPage(http.StatusTooManyRequests)
	case mode == sim.Forbidden:
		return sim.ErrorPage(http.StatusForbidden)
	case mode == sim.ExpireToken:
		s.mu.Lock()
		defer s.mu.Unlock()
		clear(s.authKeys)
		return s.reply(answer{}, errAuthKey)
	case call.Op == opAuth:
		return s.reply(answer{}, errCredentials)
	default:
		return s.reply(answer{}, refused("the carrier did not accept the request"+s.board.Echo(call, sent)))
	}
}

func (s *Simulator) reply(body answer, err error) sim.Reply {
	ended := success
	if err != nil {
		known, _ := errors.AsType[*result](err)
		body, ended = answer{}, cmp.Or(known, errInternal)
	}
	code := strconv.Itoa(ended.code)
	if !s.cfg.NumericResultCodes {
		code = strconv.Quote(code)
	}
	body.ResultCode, body.Status.Message, body.Status.Code = json.RawMessage(code), ended.message, ended.status
	encoded, err := json.Marshal(body)
	if err != nil {
		return sim.ErrorPage(http.StatusInternalServerError)
	}
	return sim.Reply{Status: ended.status, Header: http.Header{"Content-Type": {"application/json"}}, Body: encoded}
}

type login struct {
	OEMID  string `json:"oemId"`
	OEMKey string `json:"oemKey"`
}

func (*login) describe(*Simulator) sim.Call { return unknownLine(opAuth) }

func (l *login) perform(s *Simulator) (answer, error) {
	if l.OEMID != s.cfg.OEMID || l.OEMKey != s.cfg.OEMKey {
		return answer{}, errCredentials
	}
	now, key := s.cfg.Now(), rand.Text()
	maps.DeleteFunc(s.authKeys, func(_ string, end time.Time) bool { return !now.Before(end) })
	s.authKeys[key] = now.Add(authKeyLife)
	return answer{AuthKey: key}, nil
}

func (s *Simulator) authorize(authKey string) error {
	if !s.cfg.Now().Before(s.authKeys[authKey]) {
		return errAuthKey
	}
	return nil
}

// unknownLine describes a call by its own words, when it concerns no line that exists.
func unknownLine(op string, words ...string) sim.Call {
	return sim.Call{System: sim.Freebit, Op: op, Subject: strings.Join(strings.Fields(op+" "+strings.Join(words, " ")), " ")}
}

// callOn describes a call about an account.
func (s *Simulator) callOn(op, account string) sim.Call {
	if l := s.byAccount[account]; l != nil {
		return l.call(op)
	}
	return unknownLine(op, account)
}
