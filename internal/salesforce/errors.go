package salesforce

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// Causes to test for with errors.Is. Both are refusals.
var (
	ErrNotFound  = errors.New("no such record in Salesforce")
	ErrAmbiguous = errors.New("several records in Salesforce match")
)

// ErrRowLocked means that another transaction held a record, so the write had no effect and may be repeated.
var ErrRowLocked = errors.New("a record is locked by another transaction")

var (
	errSessionEnded = errors.New("the session has ended")
	errDuplicate    = errors.New("a unique field already has this value")
)

// errorCode is what a code must look like before it may reach a log.
var errorCode = regexp.MustCompile(`^[A-Za-z_]{1,80}$`)

// apiError is one entry in Salesforce's list of errors.
type apiError struct {
	ErrorCode string `json:"errorCode"`
	// StatusCode is where a row of a collection has its code.
	StatusCode string   `json:"statusCode"`
	Message    string   `json:"message"`
	Fields     []string `json:"fields"`
}

func (e apiError) code() string { return cmp.Or(e.ErrorCode, e.StatusCode) }

// bystander reports whether the record only shared a transaction with the one at fault.
func (e apiError) bystander() bool {
	return e.code() == "PROCESSING_HALTED" || e.code() == "ALL_OR_NONE_OPERATION_ROLLED_BACK"
}

const codeRowLocked = "UNABLE_TO_LOCK_ROW"

// metRowLock also finds a lock that the org's own trigger or Flow met. Salesforce then gives the code
// of a failed trigger, and names the lock only in the message.
func (e apiError) metRowLock() bool {
	switch e.code() {
	case codeRowLocked:
		return true
	// The last is what a trigger gives that catches the exception and calls addError.
	case "CANNOT_INSERT_UPDATE_ACTIVATE_ENTITY", "CANNOT_EXECUTE_FLOW_TRIGGER", "APEX_ERROR", "FIELD_CUSTOM_VALIDATION_EXCEPTION":
		return lockWording.MatchString(e.Message)
	}
	return false
}

// lockWording matches a lock met by a write, and one met by a SELECT … FOR UPDATE.
var lockWording = regexp.MustCompile(`(?i)` + codeRowLocked + `|unable to obtain exclusive access|Record Currently Unavailable`)

// decisive picks, of a record's errors, the one to act on: a row lock if there is one, else the first.
func decisive(reasons []apiError) apiError {
	return reasons[max(slices.IndexFunc(reasons, apiError.metRowLock), 0)]
}

// judge says what the error means for the caller. status is that of the call or of its part.
func (e apiError) judge(op string, status int) *upstream.Error {
	if !errorCode.MatchString(e.code()) {
		return unreadable(op)
	}
	failure := failed(op, upstream.Refused, e.code(), nil)
	failure.Text = e.Message
	if len(e.Fields) > 0 {
		failure.Text += " [" + strings.Join(e.Fields, ", ") + "]"
	}
	if e.metRowLock() {
		failure.Kind = upstream.Unavailable
		failure.Code = codeRowLocked
		failure.Err = ErrRowLocked
		return failure
	}
	switch e.code() {
	case "REQUEST_LIMIT_EXCEEDED", "CONCURRENT_REQUESTS_LIMIT_EXCEEDED",
		"SERVER_UNAVAILABLE", "INSERT_UPDATE_DELETE_NOT_ALLOWED_DURING_MAINTENANCE",
		"QUERY_TIMEOUT", "REQUEST_RUNNING_TOO_LONG", "INVALID_QUERY_LOCATOR":
		failure.Kind = upstream.Unavailable
	// Salesforce's own fault, also where a row reports it under a status of 200.
	case "UNKNOWN_EXCEPTION":
		failure.Kind = upstream.Uncertain
	case "INVALID_FIELD", "INVALID_TYPE", "INVALID_FIELD_FOR_INSERT_UPDATE", "MALFORMED_QUERY",
		"INSUFFICIENT_ACCESS", "INSUFFICIENT_ACCESS_OR_READONLY", "INSUFFICIENT_ACCESS_ON_CROSS_REFERENCE_ENTITY",
		"API_DISABLED_FOR_ORG", "API_CURRENTLY_DISABLED", "STORAGE_LIMIT_EXCEEDED":
		failure.Kind = upstream.Misconfigured
	case "DUPLICATE_VALUE":
		failure.Err = errDuplicate
	case "ENTITY_IS_DELETED":
		failure.Err = ErrNotFound
	default:
		failure.Kind = kindOfStatus(status)
	}
	return failure
}

func kindOfStatus(status int) upstream.Kind {
	switch {
	case status == http.StatusTooManyRequests, status == http.StatusServiceUnavailable:
		return upstream.Unavailable
	case status >= http.StatusInternalServerError:
		return upstream.Uncertain
	// No path holds a record id, so a 404 is an object or an API version that the org lacks.
	case status == http.StatusUnauthorized, status == http.StatusForbidden, status == http.StatusNotFound:
		return upstream.Misconfigured
	}
	return upstream.Refused
}

// rejection judges a reply with an error status.
func (c *Client) rejection(op string, reply upstream.Reply) *upstream.Error {
	failure := c.caller.Unreadable(op, reply)
	var reasons []apiError
	if json.Unmarshal(reply.Body, &reasons) == nil && len(reasons) > 0 && errorCode.MatchString(reasons[0].code()) {
		retryAfter := failure.RetryAfter
		failure = decisive(reasons).judge(op, reply.Status)
		failure.RetryAfter = retryAfter
	}
	if reply.Status == http.StatusUnauthorized {
		failure.Err = errSessionEnded
	}
	return failure
}

func failed(op string, kind upstream.Kind, code string, cause error) *upstream.Error {
	return &upstream.Error{System: upstream.Salesforce, Op: op, Kind: kind, Code: code, Err: cause}
}

func notFound(op string) *upstream.Error {
	return failed(op, upstream.Refused, "no such record", ErrNotFound)
}

func unreadable(op string) *upstream.Error {
	return failed(op, upstream.Uncertain, "unreadable reply", nil)
}

func unsent(op string, cause error) *upstream.Error {
	failure := failed(op, upstream.Misconfigured, "request not sent", cause)
	failure.Text = cause.Error()
	return failure
}

// withoutEffect corrects the kind of a failed read or login: a lost reply leaves nothing in doubt.
func withoutEffect(err error) error {
	if failure, ok := errors.AsType[*upstream.Error](err); ok && failure.Kind == upstream.Uncertain {
		failure.Kind = upstream.Unavailable
	}
	return err
}

// afterDuplicate corrects the kind of a failed look-up for records that an earlier attempt made,
// so that nobody takes it for "nothing was written".
func afterDuplicate(err error) error {
	if failure, ok := errors.AsType[*upstream.Error](err); ok {
		corrected := *failure
		corrected.Kind = upstream.Uncertain
		return &corrected
	}
	return err
}

func codeOf(err error) string {
	if failure, ok := errors.AsType[*upstream.Error](err); ok {
		return failure.Code
	}
	return ""
}
