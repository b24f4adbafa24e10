package freebit

import (
	"encoding/json"
	"errors"
	"net/http"
	"regexp"
	"strconv"
	"strings"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// The refusals that callers tell apart with errors.Is. Each comes as upstream.Refused.
var (
	// ErrNotFound means Freebit has no such line.
	ErrNotFound = errors.New("no such line")
	// ErrNoLookup means the question cannot be asked: look-ups are off, or Freebit does not offer them.
	ErrNoLookup = errors.New("look-up not available")
)

var errKeyRejected = errors.New("authKey rejected")

const resultOK = "100"

var (
	resultCodeForm = regexp.MustCompile(`^\d{3}$`)

	knownResults = map[value]struct {
		kind     upstream.Kind
		sentinel error
	}{
		"201": {upstream.Refused, nil}, // bad parameter
		"204": {upstream.Refused, ErrNotFound},
		"205": {upstream.Unavailable, errKeyRejected},
		"206": {upstream.Misconfigured, nil}, // bad OEM credentials
		"207": {upstream.Refused, ErrNoLookup},
		"208": {upstream.Refused, nil},
		"356": {upstream.Refused, nil},   // aladinOperated does not go with addKind
		"900": {upstream.Uncertain, nil}, // internal error
	}
)

// value is a string or a number: Freebit's codes come as either.
type value string

func (v *value) UnmarshalJSON(data []byte) error {
	var number json.Number
	if data[0] != '"' {
		err := json.Unmarshal(data, &number)
		*v = value(number)
		return err
	}
	return json.Unmarshal(data, (*string)(v))
}

type verdict struct {
	Result value `json:"resultCode"`
	Status struct {
		Code    value `json:"statusCode"`
		Message value `json:"message"`
	} `json:"status"`
}

// read judges a reply, and fills into from a successful one.
func (c *Client) read(op string, reply upstream.Reply, into answer) error {
	var said verdict
	if json.Unmarshal(reply.Body, &said) != nil || !resultCodeForm.MatchString(string(said.Result)) {
		return c.caller.Unreadable(op, reply)
	}
	if said.Result != resultOK {
		return c.rejection(op, reply, said)
	}
	if json.Unmarshal(reply.Body, into) != nil || !into.whole() {
		return failure(op, upstream.Uncertain, "incomplete reply", nil)
	}
	return nil
}

func (c *Client) rejection(op string, reply upstream.Reply, said verdict) *upstream.Error {
	rejected := c.caller.Unreadable(op, reply)
	if reply.Status == http.StatusTooManyRequests {
		return rejected
	}
	rejected.Code, rejected.Text = "resultCode "+string(said.Result), c.withoutSecrets(string(said.Status.Message))

	// The full table of codes is not public. An unknown one had no effect if Freebit blames the
	// request or its key; otherwise the HTTP status decides, and 200 leaves the outcome open.
	hasStatus := func(status int) bool {
		return reply.Status == status || string(said.Status.Code) == strconv.Itoa(status)
	}
	switch known, ok := knownResults[said.Result]; {
	case ok:
		rejected.Kind, rejected.Err = known.kind, known.sentinel
	case hasStatus(http.StatusUnauthorized), hasStatus(http.StatusForbidden):
		// Otherwise a key that expires under another code than 205 would be kept until a restart.
		rejected.Kind, rejected.Err = upstream.Misconfigured, errKeyRejected
	case hasStatus(http.StatusBadRequest):
		rejected.Kind = upstream.Refused
	}
	return rejected
}

// withoutSecrets guards against a message that quotes the parameter it objects to.
func (c *Client) withoutSecrets(message string) string {
	secrets := []string{c.cfg.OEMKey, c.cfg.MasterPassword}
	if session := c.session.Load(); session != nil {
		secrets = append(secrets, string(session.AuthKey))
	}
	for _, secret := range secrets {
		if secret != "" {
			message = strings.ReplaceAll(message, secret, "[secret]")
		}
	}
	return message
}

func failure(op string, kind upstream.Kind, code string, err error) *upstream.Error {
	return &upstream.Error{System: upstream.Freebit, Op: op, Kind: kind, Code: code, Err: err}
}
