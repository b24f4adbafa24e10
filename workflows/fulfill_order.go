package workflows

import (
	"errors"
	"time"

	"go.temporal.io/sdk/workflow"

	"github.com/kaitsu/kaitsu/activities"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// FulfillOrderInput names the Order. The rest is state that a long wait carries into its next run.
type FulfillOrderInput struct {
	// OrderID is the 18-character Salesforce id.
	OrderID string `json:"orderId"`
	Stop    *Stop  `json:"stop,omitempty"`
}

// Stop is why and when an order last failed or paused.
type Stop struct {
	Failure ordering.Failure `json:"failure"`
	At      time.Time        `json:"at"`
}

type fulfillment struct {
	*controls
	// stop is nil unless the order waits for a retry or a card.
	stop *Stop
	// attemptNumber is that of the attempt under way.
	attemptNumber int
	// readFor is the latest trigger that a read of the Order has answered.
	readFor time.Time
}

// errReread means that what the workflow knew of the Order is out of date.
var errReread = errors.New("look at the Order again")

// FulfillOrder bills and activates an approved Order once, or stays open and says why it cannot.
// A trigger is only a prompt: what happens is decided by the Order as Salesforce has it.
func (w *Workflows) FulfillOrder(ctx workflow.Context, in FulfillOrderInput) (Progress, error) {
	f, ctx, err := w.newFulfillment(ctx, in)
	if err != nil {
		return Progress{}, err
	}
	for finished := false; !finished; {
		switch {
		case f.dueForNewRun(ctx):
			return Progress{}, workflow.NewContinueAsNewError(ctx, w.FulfillOrder, FulfillOrderInput{OrderID: in.OrderID, Stop: f.stop})
		case f.stop != nil:
			err = f.waitForRetry(ctx)
		default:
			finished, err = f.conclude(ctx, f.attempt(ctx))
		}
		if err != nil {
			return f.progress, err
		}
		if err := f.drainSignals(ctx); err != nil {
			return f.progress, err
		}
	}
	return f.progress, nil
}

// attempt is one pass at the order. Steps that an earlier pass finished are not done again.
func (f *fulfillment) attempt(ctx workflow.Context) error {
	facts, err := f.read(ctx)
	if err != nil {
		return err
	}
	switch {
	case facts.Idle:
		return nil
	case facts.Status == ordering.StatusActivated:
		return f.finish(ctx, facts)
	case facts.Undoing:
		return f.finishEarlierUndo(ctx)
	case facts.CalledOff:
		tooLate, err := f.callOff(ctx)
		if err != nil {
			return err
		}
		if !tooLate {
			return nil
		}
	}

	if !facts.Billing {
		switch {
		case facts.HoldFault != nil:
			return facts.HoldFault
		case facts.WaitingFor != "":
			return f.waitForHolds(ctx, facts.WaitingFor)
		case facts.StartsAt().After(workflow.Now(ctx)):
			return f.waitForDate(ctx, facts.StartsAt())
		}
		if err := f.check(ctx, facts); err != nil {
			return err
		}
		facts, err = f.renewIfStale(ctx, facts)
		if err != nil {
			return err
		}
	}
	if err := f.markActivating(ctx); err != nil {
		return err
	}

	f.setStep(ctx, "Setting up billing")
	billed, err := get(ctx, act.AddOrder, activities.AddOrderInput{Order: facts.Order, ReadAt: facts.ReadAt, Checked: !facts.Billing})
	if err != nil {
		return err
	}
	if billed.NeedsSIM {
		if err := f.openLine(ctx); err != nil {
			return err
		}
	}

	f.setStep(ctx, "Starting the service")
	if err := do(ctx, act.AcceptOrder, f.subject); err != nil {
		return err
	}
	if billed.NeedsSIM && notesNewLines(ctx) {
		if err := do(ctx, act.NoteLine, f.subject); err != nil {
			return err
		}
	}
	return f.finish(ctx, facts)
}

func (f *fulfillment) read(ctx workflow.Context) (activities.OrderFacts, error) {
	f.setStep(ctx, "Reading the order")
	f.needsReread = false
	f.readFor = f.triggeredAt
	facts, err := getLocal(ctx, act.ReadOrder, activities.ReadOrderInput{OrderID: f.subject, RaisedAt: f.triggeredAt})
	if err != nil {
		return facts, err
	}
	f.attemptNumber = facts.Attempt
	if facts.Idle {
		f.setStep(ctx, "Nothing to do")
		return facts, f.setStatus(ctx, facts.Status, ordering.Failure{})
	}
	if f.cancelled() && !facts.CalledOff && facts.Status != ordering.StatusActivated {
		// The cancel came before there was a record to put it on.
		return facts, thenReread(f.recordCancel(ctx))
	}
	return facts, nil
}

// check stops an order before billing if its data, the customer or WHMCS no longer allow it.
func (f *fulfillment) check(ctx workflow.Context, facts activities.OrderFacts) error {
	f.setStep(ctx, "Checking the order")
	if facts.Unbillable != nil {
		return facts.Unbillable
	}
	return doLocal(ctx, act.CheckOrder, facts.Order)
}

// renewIfStale reads the Order again after a check that has waited out an outage. If nothing has
// changed the check stands, which spares WHMCS a second one for every order just as it comes back.
func (f *fulfillment) renewIfStale(ctx workflow.Context, checked activities.OrderFacts) (activities.OrderFacts, error) {
	checkedAt := workflow.Now(ctx)
	if !checked.IsStaleAt(checkedAt) || !renewsStaleReads(ctx) {
		return checked, nil
	}
	current, err := f.read(ctx)
	if err != nil {
		return checked, err
	}
	//workflowcheck:ignore The order in which maps are compared does not change the answer.
	if !current.SayTheSameAs(checked) {
		return checked, errReread
	}
	// The check is now the older of the two.
	current.ReadAt = checkedAt
	return current, nil
}

func (f *fulfillment) markActivating(ctx workflow.Context) error {
	if err := f.setStatus(ctx, ordering.StatusActivating, ordering.Failure{}); err != nil {
		return err
	}
	return do(ctx, act.MarkActivating, activities.AttemptInput{OrderID: f.subject, Attempt: f.attemptNumber})
}

// openLine is the point of no return: once Freebit has accepted, nothing is undone.
func (f *fulfillment) openLine(ctx workflow.Context) error {
	f.setStep(ctx, "Opening the line")
	if err := do(ctx, act.ActivateSIM, f.subject); err != nil {
		return err
	}
	f.setStep(ctx, "Waiting for the line to come up")
	_, err := get(ctx, act.AwaitSIM, f.subject)
	return err
}

// finish writes the result back and mails the customer. On an activated order both are no-ops.
func (f *fulfillment) finish(ctx workflow.Context, facts activities.OrderFacts) error {
	f.setStep(ctx, "Finishing")
	message, err := get(ctx, act.MarkActivated, activities.ActivatedInput{OrderID: f.subject, InstallmentMonths: facts.Order.InstallmentMonths()})
	if err != nil {
		return err
	}
	if err := f.setStatus(ctx, ordering.StatusActivated, ordering.Failure{}); err != nil {
		return err
	}
	if facts.Order.Review.Withdrawn() || f.cancelled() {
		if err := f.reportLateCancellation(ctx); err != nil {
			return err
		}
	}
	if message == nil {
		return nil
	}
	return f.sendMail(ctx, *message)
}

func (f *fulfillment) setStatus(ctx workflow.Context, status ordering.Status, failure ordering.Failure) error {
	f.show(ctx, string(status), failure)
	return f.setSearchAttributes(ctx, status, failure.Code)
}

// thenReread ends an attempt so that the next begins with a fresh read, unless there is an error to return.
func thenReread(err error) error {
	if err != nil {
		return err
	}
	return errReread
}

func (w *Workflows) newFulfillment(ctx workflow.Context, in FulfillOrderInput) (*fulfillment, workflow.Context, error) {
	c, ctx, err := w.newControls(ctx, in.OrderID)
	if err != nil {
		return nil, ctx, err
	}
	c.isOrder = true
	f := &fulfillment{controls: c, stop: in.Stop}
	if f.stop != nil {
		f.show(ctx, string(f.stop.Failure.Code.Status()), f.stop.Failure)
	}
	return f, ctx, f.drainSignals(ctx)
}
