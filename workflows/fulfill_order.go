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
	*desk
	// stop is nil unless the order waits for a retry or a card.
	stop *Stop
	// attemptNumber is that of the attempt under way.
	attemptNumber int
	// readFor is the latest trigger that a read of the Order has answered.
	readFor time.Time
}

// errLookAgain means that what the workflow knew of the Order is out of date.
var errLookAgain = errors.New("look at the Order again")

// FulfillOrder bills and activates an approved Order once, or stays open and says why it cannot.
// A trigger is only a prompt: what happens is decided by the Order as Salesforce has it.
func (w *Workflows) FulfillOrder(ctx workflow.Context, in FulfillOrderInput) (Progress, error) {
	f, ctx, err := w.newFulfillment(ctx, in)
	for finished := false; err == nil && !finished; {
		switch {
		case f.dueForNewRun(ctx):
			return Progress{}, workflow.NewContinueAsNewError(ctx, w.FulfillOrder, FulfillOrderInput{OrderID: in.OrderID, Stop: f.stop})
		case f.stop != nil:
			err = f.waitForRetry(ctx)
		default:
			finished, err = f.conclude(ctx, f.attempt(ctx))
		}
		if err == nil {
			err = f.catchUp(ctx)
		}
	}
	return f.progress, err
}

// attempt is one pass at the order. Steps that an earlier pass finished are not done again.
func (f *fulfillment) attempt(ctx workflow.Context) error {
	facts, err := f.read(ctx)
	switch {
	case err != nil, facts.Idle:
		return err
	case facts.Status == ordering.StatusActivated:
		return f.finish(ctx, facts)
	case facts.Undoing:
		return f.finishEarlierUndo(ctx)
	case facts.CalledOff:
		if calledOff, err := f.callOff(ctx); calledOff || err != nil {
			return err
		}
	}

	if !facts.Billing {
		if facts.Order.ScheduledAt.After(workflow.Now(ctx)) {
			return f.waitForDate(ctx, facts.Order.ScheduledAt)
		}
		if err := f.check(ctx, facts); err != nil {
			return err
		}
	}
	if err := f.markActivating(ctx); err != nil {
		return err
	}

	f.at(ctx, "Setting up billing")
	billed, err := get(ctx, act.AddOrder, activities.AddOrderInput{Order: facts.Order, ReadAt: facts.ReadAt, Checked: !facts.Billing})
	if err != nil {
		return err
	}
	if billed.NeedsSIM {
		if err := f.openLine(ctx); err != nil {
			return err
		}
	}

	f.at(ctx, "Starting the service")
	if err := do(ctx, act.AcceptOrder, f.subject); err != nil {
		return err
	}
	return f.finish(ctx, facts)
}

func (f *fulfillment) read(ctx workflow.Context) (activities.OrderFacts, error) {
	f.at(ctx, "Reading the order")
	f.news, f.readFor = false, f.promptedAt
	facts, err := quickGet(ctx, act.ReadOrder, activities.ReadOrderInput{OrderID: f.subject, RaisedAt: f.promptedAt})
	if err != nil {
		return facts, err
	}
	f.attemptNumber = facts.Attempt
	if facts.Idle {
		f.at(ctx, "Nothing to do")
		return facts, f.setStatus(ctx, facts.Status, ordering.Failure{})
	}
	if f.cancelled() && !facts.CalledOff && facts.Status != ordering.StatusActivated {
		// The cancel came before there was a record to put it on.
		return facts, orLookAgain(f.recordCancel(ctx))
	}
	return facts, nil
}

// check stops an order before billing if its data, the customer or WHMCS no longer allow it.
func (f *fulfillment) check(ctx workflow.Context, facts activities.OrderFacts) error {
	f.at(ctx, "Checking the order")
	if facts.Unbillable != nil {
		return facts.Unbillable
	}
	return quickDo(ctx, act.CheckOrder, facts.Order)
}

func (f *fulfillment) markActivating(ctx workflow.Context) error {
	if err := f.setStatus(ctx, ordering.StatusActivating, ordering.Failure{}); err != nil {
		return err
	}
	return do(ctx, act.MarkActivating, activities.AttemptInput{OrderID: f.subject, Attempt: f.attemptNumber})
}

// openLine is the point of no return: once Freebit has accepted, nothing is undone.
func (f *fulfillment) openLine(ctx workflow.Context) error {
	f.at(ctx, "Opening the line")
	if err := do(ctx, act.ActivateSIM, f.subject); err != nil {
		return err
	}
	f.at(ctx, "Waiting for the line to come up")
	_, err := get(ctx, act.AwaitSIM, f.subject)
	return err
}

// finish writes the result back and mails the customer. On an activated order both are no-ops.
func (f *fulfillment) finish(ctx workflow.Context, facts activities.OrderFacts) error {
	f.at(ctx, "Finishing")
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
	return f.index(ctx, status, failure.Code)
}

func orLookAgain(err error) error {
	if err != nil {
		return err
	}
	return errLookAgain
}

func (w *Workflows) newFulfillment(ctx workflow.Context, in FulfillOrderInput) (*fulfillment, workflow.Context, error) {
	d, ctx, err := w.openDesk(ctx, in.OrderID)
	f := &fulfillment{desk: d, stop: in.Stop}
	if f.stop != nil {
		f.show(ctx, string(f.stop.Failure.Code.Status()), f.stop.Failure)
	}
	if err == nil {
		err = f.catchUp(ctx)
	}
	return f, ctx, err
}
