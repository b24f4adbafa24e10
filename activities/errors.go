package activities

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/sdk/temporal"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// errOvertaken means that the step no longer applies, and made no write: the order was called
// off, edited or finished since the workflow last looked.
var errOvertaken = errors.New("overtaken by a change since the workflow last looked")

// errRequestGone means that the API withdrew the request, or that a restore lost it.
var errRequestGone = errors.New("the request is not on record")

// notYet asks for the activity to run again after a pause. Nothing has gone wrong.
type notYet struct {
	reason string
	pause  time.Duration
}

func (n notYet) Error() string { return n.reason }

// Error types in a history, besides the failure codes.
const (
	typeOvertaken   = "Overtaken"
	typeRequestGone = "RequestGone"
	typeNotYet      = "NotYet"
)

// refusalCodes name a vendor's "no" where the activity had no better word for it.
var refusalCodes = map[upstream.System]ordering.Code{
	upstream.Salesforce: ordering.CodeSalesforceRejected,
	upstream.WHMCS:      ordering.CodeBillingRejected,
	upstream.Freebit:    ordering.CodeSIMActivationFailed,
	upstream.Mail:       ordering.CodeMailRejected,
}

// A vendor's Retry-After is honoured up to this many times the longest backoff.
const maxRetryAfterFactor = 3

// toTemporalError decides what Temporal does with an activity's error. A Failure or a refusal goes to the
// workflow; all else is retried for as long as it takes. Vendors' words travel only in the details,
// which are encrypted and which the SDK does not log. In an outage it returns only when a retry is due.
func (a *Activities) toTemporalError(ctx context.Context, activity string, err error) error {
	if errors.Is(err, errOvertaken) {
		return declined(err, typeOvertaken)
	}
	if errors.Is(err, errRequestGone) {
		return declined(err, typeRequestGone)
	}
	if wait, ok := errors.AsType[notYet](err); ok {
		return temporal.NewApplicationErrorWithOptions(wait.reason, typeNotYet, temporal.ApplicationErrorOptions{
			NextRetryDelay: max(wait.pause, retryAtOnce), Category: temporal.ApplicationErrorCategoryBenign,
		})
	}
	if failure := asFailure(err); failure != nil {
		found := ordering.Failure{Code: failure.Code, Detail: failure.Detail, FoundAt: time.Now()}
		return temporal.NewNonRetryableApplicationError(string(failure.Code), string(failure.Code), nil, found)
	}

	vendorErr, ok := errors.AsType[*upstream.Error](err)
	if !ok {
		return err
	}
	a.deps.Telemetry.VendorRetry(activity)
	pause := min(vendorErr.RetryAfter, maxRetryAfterFactor*a.deps.Waits.BackoffMax)
	if vendorErr.Kind == upstream.Misconfigured {
		// Quick repeats mend nothing, and bad logins can get the address banned.
		pause = a.deps.Waits.BackoffMax
		a.deps.Logger.ErrorContext(ctx, "a vendor turns Kaitsu away", "advice", adviceFor(vendorErr), "error", vendorErr)
	}
	if pause == 0 {
		pause = a.waitOutOutage(ctx, vendorErr)
	}
	return temporal.NewApplicationErrorWithOptions(vendorErr.Error(), string(vendorErr.Kind), temporal.ApplicationErrorOptions{
		NextRetryDelay: pause, Details: []any{vendorErr.Detail()},
	})
}

// declined ends an activity that rightly did nothing.
func declined(err error, errorType string) error {
	return temporal.NewApplicationErrorWithOptions(err.Error(), errorType, temporal.ApplicationErrorOptions{
		NonRetryable: true, Category: temporal.ApplicationErrorCategoryBenign,
	})
}

// adviceFor says what to do about a misconfiguration. doctor makes no write, so it passes a role that lacks one.
func adviceFor(vendorErr *upstream.Error) string {
	if errors.Is(vendorErr, whmcs.ErrNotPermitted) {
		return fmt.Sprintf("WHMCS's API role lacks %s: allow that action, and the work goes on by itself", vendorErr.Op)
	}
	return "run `kaitsu doctor`"
}

// asFailure returns the Failure that err amounts to, or nil if a retry may mend it.
func asFailure(err error) *ordering.Failure {
	if failure, ok := errors.AsType[*ordering.Failure](err); ok {
		return failure
	}
	if refusal, ok := errors.AsType[*upstream.Error](err); ok && refusal.Kind == upstream.Refused {
		return &ordering.Failure{Code: refusalCodes[refusal.System], Detail: refusal.Detail()}
	}
	return nil
}

// refusedAs gives a vendor's refusal the code that fits the step. Other errors pass through.
func refusedAs(code ordering.Code, doing string, err error) error {
	if refusal, ok := errors.AsType[*upstream.Error](err); ok && refusal.Kind == upstream.Refused {
		return &ordering.Failure{Code: code, Detail: fmt.Sprintf("%s: %s", doing, refusal.Detail())}
	}
	return err
}

// FailureOf returns the Failure that an activity ended with, or nil for any other error.
func FailureOf(err error) *ordering.Failure {
	appErr, ok := errors.AsType[*temporal.ApplicationError](err)
	if !ok || !appErr.NonRetryable() || !appErr.HasDetails() {
		return nil
	}
	var failure ordering.Failure
	if appErr.Details(&failure) != nil {
		return nil
	}
	return &failure
}

// IsOvertaken reports whether an activity declined to act, because what the workflow knew is out of date.
func IsOvertaken(err error) bool { return hasType(err, typeOvertaken) }

// IsRequestGone reports whether an activity found no record of its request.
func IsRequestGone(err error) bool { return hasType(err, typeRequestGone) }

func hasType(err error, errorType string) bool {
	appErr, ok := errors.AsType[*temporal.ApplicationError](err)
	return ok && appErr.Type() == errorType
}

// unlessFailure returns nil for a Failure or a refusal, and any other error as it is.
func unlessFailure(err error) error {
	if asFailure(err) != nil {
		return nil
	}
	return err
}

// orFound looks a write up after a refusal that WHMCS also gives when the write has already happened,
// such as "not Pending" for an order that an earlier send accepted. It returns the refusal if nothing is found.
func orFound[Plan any](ctx context.Context, plan Plan, find func(context.Context, Plan) ([]effect, error), refusal error) (effect, error) {
	found, err := find(ctx, plan)
	if vendorErr, ok := errors.AsType[*upstream.Error](err); ok && vendorErr.Kind != upstream.Refused {
		// The write may be there, so the journal must not take this for "nothing happened".
		unsure := *vendorErr
		unsure.Kind = upstream.Uncertain
		return effect{}, &unsure
	}
	if err != nil {
		return effect{}, err
	}
	if len(found) == 0 {
		return effect{}, refusal
	}
	return found[0], nil
}
