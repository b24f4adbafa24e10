// Package workflows holds Kaitsu's business processes. Start with FulfillOrder.
//
// Workflows decide what happens next; the activities make each step safe to repeat. A change to
// the order of steps must be gated with workflow.GetVersion: saved histories are replayed in CI.
package workflows

import (
	"go.temporal.io/sdk/temporal"

	"github.com/kaitsu/kaitsu/internal/policy"
)

// Workflows has one exported method for each workflow. The method's name is the workflow's.
type Workflows struct {
	waits policy.Waits
}

// New returns the workflows.
func New(waits policy.Waits) *Workflows { return &Workflows{waits: waits} }

// Signals and the query. FulfillOrder takes them all, and a request's workflow the operators', which are Updates too.
const (
	// SignalProvision carries an ordering.Trigger.
	SignalProvision = "provision"
	// SignalChanged says that the Order or the customer's pay methods may have changed.
	SignalChanged = "changed"
	// SignalRetry, from an operator, resumes a stopped workflow.
	SignalRetry = "retry"
	// SignalCancel, from an operator, undoes pending work and ends the workflow.
	SignalCancel = "cancel"
	// SignalResolve, from an operator, carries an ordering.Resolution.
	SignalResolve = "resolve"
	// QueryStatus answers with a Progress.
	QueryStatus = "status"
)

// SignalGuide is for a workflow's static details, which the Web UI shows beside its current ones.
const SignalGuide = "Act with **More Actions → Send a Signal**:\n\n" +
	"- `retry` tries again, and repeats nothing that is done.\n" +
	"- `cancel` stops, and undoes what is pending.\n" +
	"- `resolve` says whether a write in doubt took effect: `{\"happened\": true}` or `false`, " +
	"with `phoneNumber`, `iccid`, `activationCode` or `whmcsOrderId` where they apply." + spareLine

// OperatorGuide is SignalGuide and what Updates add to it.
const OperatorGuide = SignalGuide + "**Send an Update** takes the same three, and answers at once. " +
	"Add `{\"reason\": \"…\"}` to any of them for the log." + spareLine

// spareLine ends a text for the Web UI, which cuts off the last line of each.
const spareLine = "\n\n\u00a0"

// Search attributes. Temporal stores them in the clear, so they hold no personal data.
var (
	SFOrderIDKey   = temporal.NewSearchAttributeKeyKeyword("SfOrderId")
	OrderStatusKey = temporal.NewSearchAttributeKeyKeyword("OrderStatus")
	ErrorCodeKey   = temporal.NewSearchAttributeKeyKeyword("ErrorCode")
)
