package telemetry

import (
	"context"
	"errors"
	"fmt"
	"net"
	"regexp"

	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/temporal"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// sdkRule matches the SDK's own error codes, such as TMPRL1100 for non-determinism.
var sdkRule = regexp.MustCompile(`TMPRL\d{4}`)

type (
	temporalServerError interface {
		error
		serviceerror.ServiceError
	}
	sqlError interface {
		error
		SQLState() string
	}
)

// describe says what went wrong without quoting err, unless err is of a kind whose text is known
// to hold no customer's data.
func describe(err error) string {
	if vendorErr, ok := errors.AsType[*upstream.Error](err); ok {
		return vendorErr.Error()
	}
	if serverErr, ok := errors.AsType[temporalServerError](err); ok {
		return serverErr.Error()
	}
	if netErr, ok := errors.AsType[*net.OpError](err); ok {
		return netErr.Error()
	}
	if sqlErr, ok := errors.AsType[sqlError](err); ok {
		return "SQLSTATE " + sqlErr.SQLState()
	}
	if appErr, ok := errors.AsType[*temporal.ApplicationError](err); ok && appErr.Type() != "" {
		return appErr.Type()
	}
	for _, sentinel := range []error{context.DeadlineExceeded, context.Canceled} {
		if errors.Is(err, sentinel) {
			return sentinel.Error()
		}
	}
	if rule := sdkRule.FindString(err.Error()); rule != "" {
		return rule
	}
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return fmt.Sprintf("%T", err)
}
