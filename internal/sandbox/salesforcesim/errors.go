package salesforcesim

import (
	"errors"
	"fmt"
	"net/http"
)

// apiError is a refusal, in the shape that the REST API gives it.
type apiError struct {
	status  int
	Message string   `json:"message"`
	Code    string   `json:"errorCode"`
	Fields  []string `json:"fields,omitzero"`
}

func (e *apiError) Error() string { return e.Code + ": " + e.Message }

func refusal(status int, code, format string, args ...any) error {
	return &apiError{status: status, Code: code, Message: fmt.Sprintf(format, args...)}
}

func badRequest(code, format string, args ...any) error {
	return refusal(http.StatusBadRequest, code, format, args...)
}

// badRecord is a refusal to save, which always lists the fields at fault, even when there are none.
func badRecord(code, message string, fields ...string) error {
	return &apiError{status: http.StatusBadRequest, Code: code, Message: message, Fields: append([]string{}, fields...)}
}

var (
	errNotFound  = refusal(http.StatusNotFound, "NOT_FOUND", "The requested resource does not exist")
	errDeleted   = refusal(http.StatusNotFound, "ENTITY_IS_DELETED", "entity is deleted")
	errSession   = refusal(http.StatusUnauthorized, "INVALID_SESSION_ID", "Session expired or invalid")
	errAllowance = refusal(http.StatusForbidden, "REQUEST_LIMIT_EXCEEDED", "TotalRequests Limit exceeded.")
)

// asAPIError reports anything unforeseen, such as a full disk, as a server fault.
func asAPIError(err error) *apiError {
	if known, ok := errors.AsType[*apiError](err); ok {
		return known
	}
	return &apiError{status: http.StatusInternalServerError, Code: "UNKNOWN_EXCEPTION", Message: err.Error()}
}
