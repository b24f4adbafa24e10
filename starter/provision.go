package starter

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/temporal"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/input"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/workflows"
)

// ErrBadOrderID means that the text is not a Salesforce Order's id.
var ErrBadOrderID = errors.New("not a Salesforce Order id")

// orderKeyPrefix begins the id of every Order.
const orderKeyPrefix = "801"

// fullOrderID makes the 15- and 18-character forms of an id reach the same workflow.
func fullOrderID(typed string) (string, error) {
	id, err := input.SalesforceID(typed)
	if err != nil || id[:len(orderKeyPrefix)] != orderKeyPrefix {
		return "", fmt.Errorf("%w: %.20q", ErrBadOrderID, typed)
	}
	return id, nil
}

func fulfillmentID(orderID string) string { return "fulfill-" + orderID }

// prompt is provision for an id as an event gives it.
func (s *Starter) prompt(ctx context.Context, orderID string, trigger ordering.Trigger) error {
	id, err := fullOrderID(orderID)
	if err == nil {
		_, err = s.provision(ctx, id, trigger)
	}
	return err
}

// provision prompts an Order's workflow, starting it if need be. Every trigger comes through here.
// It returns no run for a trigger that the record already shows to be an echo.
func (s *Starter) provision(ctx context.Context, id string, trigger ordering.Trigger) (client.WorkflowRun, error) {
	record, err := s.deps.Store.Order(ctx, id)
	if err != nil && !errors.Is(err, db.ErrNotFound) {
		return nil, err
	}
	if record.Status == ordering.StatusActivated || record.StoppedAt != nil && !trigger.RaisedAt.After(*record.StoppedAt) {
		return nil, nil
	}
	return s.signalOrder(ctx, id, workflows.SignalProvision, trigger)
}

func (s *Starter) signalOrder(ctx context.Context, id, signal string, payload any) (client.WorkflowRun, error) {
	return s.deps.Temporal.SignalWithStartWorkflow(correlated(ctx), fulfillmentID(id), signal, payload, client.StartWorkflowOptions{
		TaskQueue:             s.deps.TaskQueue,
		StaticSummary:         "Bill and activate Salesforce Order " + id,
		StaticDetails:         workflows.SignalGuide,
		TypedSearchAttributes: temporal.NewSearchAttributes(workflows.SFOrderIDKey.ValueSet(id)),
	}, flow.FulfillOrder, workflows.FulfillOrderInput{OrderID: id})
}

// Outcome is what came of a trigger.
type Outcome struct {
	// Known is false if there is no such Order.
	Known bool
	// Slow means that the order is still under way, or waits for its date.
	Slow  bool
	Order db.Order
}

// ProvisionAndWait prompts an Order's workflow, and waits for the result as long as ctx's deadline allows.
func (s *Starter) ProvisionAndWait(ctx context.Context, orderID string, trigger ordering.Trigger) (Outcome, error) {
	id, err := fullOrderID(orderID)
	if err != nil {
		return Outcome{}, err
	}
	changed, stop := s.deps.Store.Subscribe(db.OrderTopic(id))
	defer stop()
	run, err := s.provision(ctx, id, trigger)
	if err != nil {
		return Outcome{}, errors.Join(ErrUnavailable, err)
	}

	waiting, stopWaiting := withMargin(ctx)
	defer stopWaiting()
	runEnded := make(chan struct{})
	go func(ended chan<- struct{}) {
		if run == nil || run.Get(waiting, nil) == nil {
			close(ended)
		}
	}(runEnded)
	// A retry that fails as before changes nothing that customers see, and so is not announced.
	looks := time.NewTicker(time.Second)
	defer looks.Stop()

	for ended := false; ; {
		record, err := s.deps.Store.Order(ctx, id)
		if err != nil && !errors.Is(err, db.ErrNotFound) {
			return Outcome{}, err
		}
		outcome := Outcome{Known: err == nil || !ended, Order: record}
		stopped := record.StoppedAt != nil && !trigger.RaisedAt.After(*record.StoppedAt) && record.BusySince == nil
		if record.Status == ordering.StatusActivated || stopped || ended && record.BusySince == nil {
			return outcome, nil
		}
		outcome.Slow = true
		if record.Status == ordering.StatusScheduled && record.BusySince == nil && record.ScheduledAt != nil && time.Now().Before(*record.ScheduledAt) {
			return outcome, nil
		}
		select {
		case <-runEnded:
			ended, runEnded = true, nil
		case <-changed:
		case <-looks.C:
		case <-waiting.Done():
			return outcome, nil
		}
	}
}

// PaymentMethodSeen wakes a user's paused orders, which would otherwise find the card at their next look.
func (s *Starter) PaymentMethodSeen(ctx context.Context, userID string) error {
	user, err := s.deps.Store.User(ctx, userID)
	if err != nil {
		return err
	}
	paused, err := s.deps.Store.OrdersAwaitingPaymentMethod(ctx, user)
	for _, id := range paused {
		err = errors.Join(err, s.tellChanged(ctx, id))
	}
	return err
}

// tellChanged wakes an order's workflow, if it has one.
func (s *Starter) tellChanged(ctx context.Context, id string) error {
	if err := s.deps.Temporal.SignalWorkflow(ctx, fulfillmentID(id), "", workflows.SignalChanged, nil); !noSuchRun(err) {
		return err
	}
	return nil
}
