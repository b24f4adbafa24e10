package starter

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"go.temporal.io/api/enums/v1"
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
	notAnOrder := fmt.Errorf("%w: %.20q", ErrBadOrderID, typed)
	if err != nil {
		return "", notAnOrder
	}
	if !strings.HasPrefix(id, orderKeyPrefix) {
		return "", notAnOrder
	}
	return id, nil
}

const fulfillmentPrefix = "fulfill-"

func fulfillmentID(orderID string) string { return fulfillmentPrefix + orderID }

// prompt is provision for an id as an event gives it.
func (s *Starter) prompt(ctx context.Context, orderID string, trigger ordering.Trigger) error {
	id, err := fullOrderID(orderID)
	if err != nil {
		return err
	}
	_, err = s.provision(ctx, id, trigger)
	return err
}

// provision prompts an Order's workflow, starting it if need be. Every trigger comes through here.
// It returns no run for a trigger that the record already shows to be an echo.
func (s *Starter) provision(ctx context.Context, id string, trigger ordering.Trigger) (client.WorkflowRun, error) {
	record, err := s.deps.Store.Order(ctx, id)
	if err := db.IgnoreNotFound(err); err != nil {
		return nil, err
	}
	if record.HasAnswered(trigger) {
		return nil, nil
	}
	return s.signalOrder(ctx, id, workflows.SignalProvision, trigger)
}

func (s *Starter) signalOrder(ctx context.Context, id, signal string, payload any) (client.WorkflowRun, error) {
	return s.signalOrderRun(ctx, id, signal, payload, enums.WORKFLOW_ID_CONFLICT_POLICY_USE_EXISTING)
}

// signalOrderRun is signalOrder with a choice of what becomes of an open run.
func (s *Starter) signalOrderRun(ctx context.Context, id, signal string, payload any, ifOpen enums.WorkflowIdConflictPolicy) (client.WorkflowRun, error) {
	in := workflows.FulfillOrderInput{OrderID: id}
	attributes := []temporal.SearchAttributeUpdate{workflows.SFOrderIDKey.ValueSet(id)}
	if signal == workflows.SignalChanged {
		// A change is no retry. If Temporal has lost the workflow of an order that had stopped, the new one starts stopped.
		record, err := s.deps.Store.Order(ctx, id)
		if err := db.IgnoreNotFound(err); err != nil {
			return nil, err
		}
		if record.IsStopped() {
			failure := ordering.Failure{Code: record.ErrorCode, Detail: record.ErrorDetail, FoundAt: *record.StoppedAt}
			in.Stop = &workflows.Stop{Failure: failure, At: *record.StoppedAt}
			attributes = append(attributes, workflows.OrderStatusKey.ValueSet(string(record.Status)), workflows.ErrorCodeKey.ValueSet(string(record.ErrorCode)))
		}
	}
	return s.deps.Temporal.SignalWithStartWorkflow(correlated(ctx), fulfillmentID(id), signal, payload, client.StartWorkflowOptions{
		TaskQueue:                s.deps.TaskQueue,
		StaticSummary:            "Bill and activate Salesforce Order " + id,
		StaticDetails:            workflows.OperatorGuide,
		WorkflowIDConflictPolicy: ifOpen,
		TypedSearchAttributes:    temporal.NewSearchAttributes(attributes...),
	}, flow.FulfillOrder, in)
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
	return s.signalIfRunning(ctx, id, workflows.SignalChanged, nil)
}

func (s *Starter) signalIfRunning(ctx context.Context, orderID, signal string, payload any) error {
	err := s.deps.Temporal.SignalWorkflow(ctx, fulfillmentID(orderID), "", signal, payload)
	if noSuchRun(err) {
		return nil
	}
	return err
}
