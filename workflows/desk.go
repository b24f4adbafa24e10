package workflows

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/policy"
)

// Progress says where a workflow stands. It answers the status query, and is the workflow's result.
type Progress struct {
	// Status is an order's or a request's status.
	Status string `json:"status,omitempty"`
	// Step is what the workflow is doing, in words fit for a customer.
	Step      string        `json:"step,omitempty"`
	ErrorCode ordering.Code `json:"errorCode,omitempty"`
	Detail    string        `json:"detail,omitempty"`
	Remedy    string        `json:"remedy,omitempty"`
}

// desk is the side of a workflow that operators deal with: what it shows, and the signals it takes.
// Orders and requests share it, so they are found, read, retried, cancelled and resolved alike.
type desk struct {
	// subject is the id of the order or request.
	subject  string
	waits    policy.Waits
	progress Progress
	// indexed is what the search attributes say now.
	indexed Progress

	// promptedAt is when the latest trigger or retry was raised.
	promptedAt time.Time
	// cancelledAt is when an operator last asked to stop.
	cancelledAt time.Time
	// foundAt is that of the failure on show, and resolution an operator's word on the one that was on show when it came.
	foundAt    time.Time
	resolution *activities.ResolveInput
	// news is set by a change or a cancel, and cleared by whoever then takes a fresh look.
	news bool

	// unread says, for each way of reaching the workflow, whether something has come and is not yet taken in.
	unread []func() bool
	// recording counts the cancels that are on their way to the database.
	recording int
}

// openDesk returns the context to work in. Cancelling the workflow does not cancel that context,
// since a write under way must be seen through; it counts as the cancel signal instead.
func (w *Workflows) openDesk(ctx workflow.Context, subject string) (*desk, workflow.Context, error) {
	cancellable := ctx
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	ctx = patiently(ctx, w.waits)
	d := &desk{subject: subject, waits: w.waits}

	// A run that continues another inherits its search attributes.
	inherited := workflow.GetTypedSearchAttributes(ctx)
	d.indexed.Status, _ = inherited.GetKeyword(OrderStatusKey)
	code, _ := inherited.GetKeyword(ErrorCodeKey)
	d.indexed.ErrorCode = ordering.Code(code)

	d.takeSignals(ctx)
	var taken bool
	d.whenever(ctx, func() bool { return cancellable.Err() != nil && !taken }, func(ctx workflow.Context) {
		taken = true
		d.cancel(ctx)
	})
	return d, ctx, workflow.SetQueryHandler(ctx, QueryStatus, func() (Progress, error) { return d.progress, nil })
}

func (d *desk) takeSignals(ctx workflow.Context) {
	on(ctx, d, SignalProvision, func(ctx workflow.Context, trigger ordering.Trigger) { d.prompt(ctx, trigger.RaisedAt) })
	on(ctx, d, SignalRetry, func(ctx workflow.Context, _ converter.RawValue) { d.prompt(ctx, time.Time{}) })
	on(ctx, d, SignalChanged, func(workflow.Context, converter.RawValue) { d.news = true })
	on(ctx, d, SignalCancel, func(ctx workflow.Context, _ converter.RawValue) { d.cancel(ctx) })
	on(ctx, d, SignalResolve, func(_ workflow.Context, resolution ordering.Resolution) {
		if d.progress.ErrorCode.NeedsOperator() {
			d.resolution = &activities.ResolveInput{Subject: d.subject, Resolution: resolution, Code: d.progress.ErrorCode, FoundAt: d.foundAt}
		}
	})
}

// on handles a signal whenever it arrives, whatever step the workflow is in.
func on[Payload any](ctx workflow.Context, d *desk, signal string, handle func(workflow.Context, Payload)) {
	inbox := workflow.GetSignalChannel(ctx, signal)
	d.whenever(ctx, func() bool { return inbox.Len() > 0 }, func(ctx workflow.Context) {
		if payload := new(Payload); inbox.ReceiveAsync(payload) {
			handle(ctx, *payload)
		}
	})
}

// whenever calls take each time something has arrived. A blocking Receive would not do: it empties the
// channel before its goroutine runs, so a run that ended in the same workflow task would lose the signal.
func (d *desk) whenever(ctx workflow.Context, arrived func() bool, take func(workflow.Context)) {
	d.unread = append(d.unread, arrived)
	workflow.Go(ctx, func(ctx workflow.Context) {
		for workflow.Await(ctx, arrived) == nil {
			take(ctx)
		}
	})
}

// prompt takes no time from the future, or a fast clock elsewhere would make one trigger many retries.
func (d *desk) prompt(ctx workflow.Context, raisedAt time.Time) {
	if now := workflow.Now(ctx); raisedAt.IsZero() || raisedAt.After(now) {
		raisedAt = now
	}
	if raisedAt.After(d.promptedAt) {
		d.promptedAt = raisedAt
	}
}

func (d *desk) cancel(ctx workflow.Context) {
	d.cancelledAt = workflow.Now(ctx)
	d.recording++
	if err := d.recordCancel(ctx); err != nil {
		workflow.GetLogger(ctx).Error("a cancel was not recorded", "error", err)
	}
	d.recording--
	d.news = true
}

func (d *desk) recordCancel(ctx workflow.Context) error {
	return quickDo(ctx, act.RecordCancel, activities.CancelInput{Subject: d.subject, At: d.cancelledAt})
}

// cancelled reports whether an operator has asked to stop, and nothing since has asked to go on.
func (d *desk) cancelled() bool { return !d.cancelledAt.IsZero() && !d.promptedAt.After(d.cancelledAt) }

// catchUp waits until every signal that has arrived has been taken in.
func (d *desk) catchUp(ctx workflow.Context) error {
	return workflow.Await(ctx, func() bool {
		return d.recording == 0 && !slices.ContainsFunc(d.unread, func(arrived func() bool) bool { return arrived() })
	})
}

// hold waits for a retry raised after stoppedAt, a resolution, news, or wake, and reports whether
// it is time to go on. A timeout of 0 is none.
func (d *desk) hold(ctx workflow.Context, stoppedAt time.Time, timeout time.Duration, wake func() bool) (goOn bool, err error) {
	answered := func() bool { return d.promptedAt.After(stoppedAt) || d.resolution != nil || d.news || wake() }
	if timeout > 0 {
		_, err = workflow.AwaitWithTimeout(ctx, timeout, answered)
	} else {
		err = workflow.Await(ctx, answered)
	}
	if err != nil || d.resolution == nil {
		return d.promptedAt.After(stoppedAt), err
	}

	in := *d.resolution
	d.resolution = nil
	err = quickDo(ctx, act.RecordResolution, in)
	if refusal := activities.FailureOf(err); refusal != nil {
		d.progress.Remedy = fmt.Sprintf("The last resolve was not taken: %s. %s", refusal.Detail, d.progress.ErrorCode.Remedy())
		workflow.SetCurrentDetails(ctx, d.progress.markdown())
		return false, nil
	}
	return true, err
}

// at names the step that the workflow has reached.
func (d *desk) at(ctx workflow.Context, step string) {
	d.progress.Step = step
	workflow.SetCurrentDetails(ctx, d.progress.markdown())
}

// show publishes a status and, if the workflow has stopped, why.
func (d *desk) show(ctx workflow.Context, status string, failure ordering.Failure) {
	if !failure.Code.NeedsOperator() {
		// A word that came too late, or twice, must not be taken for one about the next write.
		d.resolution = nil
	}
	d.foundAt = failure.FoundAt
	d.progress = Progress{
		Status: status, Step: d.progress.Step,
		ErrorCode: failure.Code, Detail: failure.Detail, Remedy: failure.Code.Remedy(),
	}
	workflow.SetCurrentDetails(ctx, d.progress.markdown())
}

// index updates the search attributes that differ. Only orders have an OrderStatus.
func (d *desk) index(ctx workflow.Context, status ordering.Status, code ordering.Code) error {
	var updates []temporal.SearchAttributeUpdate
	if string(status) != d.indexed.Status {
		updates = append(updates, OrderStatusKey.ValueSet(string(status)))
	}
	if code != d.indexed.ErrorCode && code == "" {
		updates = append(updates, ErrorCodeKey.ValueUnset())
	} else if code != d.indexed.ErrorCode {
		updates = append(updates, ErrorCodeKey.ValueSet(string(code)))
	}
	d.indexed = Progress{Status: string(status), ErrorCode: code}
	if len(updates) == 0 {
		return nil
	}
	return workflow.UpsertTypedSearchAttributes(ctx, updates...)
}

// markdown is what the Web UI shows under Current Details.
func (p Progress) markdown() string {
	if p.ErrorCode == "" {
		return fmt.Sprintf("**%s** %s", p.Status, p.Step)
	}
	// The detail can quote a vendor or a customer, so it goes in as code.
	return fmt.Sprintf("**%s: %s**\n\n**What happened:** `%s`\n\n**What to do:** %s"+spareLine,
		p.Status, p.ErrorCode, strings.ReplaceAll(p.Detail, "`", "'"), p.Remedy)
}
