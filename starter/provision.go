package starter

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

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
	return s.signalWithStart(ctx, startOf(id, record, workflows.SignalProvision), workflows.SignalProvision, trigger)
}

func (s *Starter) signalOrder(ctx context.Context, id, signal string, payload any) (client.WorkflowRun, error) {
	record, err := s.deps.Store.Order(ctx, id)
	if err := db.IgnoreNotFound(err); err != nil {
		return nil, err
	}
	return s.signalWithStart(ctx, startOf(id, record, signal), signal, payload)
}

// orderStart is how an order's workflow begins, if a signal finds none open.
type orderStart struct {
	input      workflows.FulfillOrderInput
	attributes []temporal.SearchAttributeUpdate
	// ifOpen is what becomes of a run that is open.
	ifOpen enums.WorkflowIdConflictPolicy
}

// startOf takes the zero record for an Order that is not stored.
func startOf(id string, record db.Order, signal string) orderStart {
	start := orderStart{
		input:      workflows.FulfillOrderInput{OrderID: id},
		attributes: []temporal.SearchAttributeUpdate{workflows.SFOrderIDKey.ValueSet(id)},
		ifOpen:     enums.WORKFLOW_ID_CONFLICT_POLICY_USE_EXISTING,
	}
	switch {
	case signal == workflows.SignalChanged && record.IsStopped():
		// A change is no retry. If Temporal has lost the workflow of an order that had stopped, the new one starts stopped.
		failure := ordering.Failure{Code: record.ErrorCode, Detail: record.ErrorDetail, FoundAt: *record.StoppedAt}
		start.input.Stop = &workflows.Stop{Failure: failure, At: *record.StoppedAt}
		start.attributes = append(start.attributes, workflows.OrderStatusKey.ValueSet(string(record.Status)), workflows.ErrorCodeKey.ValueSet(string(record.ErrorCode)))
	case signal == workflows.SignalProvision && !record.MustWait(time.Now()):
		// Most runs come to this status at once. Starting with it spares Temporal a write to its search index.
		start.attributes = append(start.attributes, workflows.OrderStatusKey.ValueSet(string(ordering.StatusActivating)))
	}
	return start
}

func (s *Starter) signalWithStart(ctx context.Context, start orderStart, signal string, payload any) (client.WorkflowRun, error) {
	id := start.input.OrderID
	return s.deps.Temporal.SignalWithStartWorkflow(correlated(ctx), fulfillmentID(id), signal, payload, client.StartWorkflowOptions{
		TaskQueue:                s.deps.TaskQueue,
		StaticSummary:            "Bill and activate Salesforce Order " + id,
		StaticDetails:            workflows.OperatorGuide,
		WorkflowIDConflictPolicy: start.ifOpen,
		TypedSearchAttributes:    temporal.NewSearchAttributes(start.attributes...),
	}, flow.FulfillOrder, start.input)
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
