package activities

import "context"

// Reconciler catches up with what events and crashes left undone. It starts and signals
// workflows, so package starter implements it.
type Reconciler interface {
	CatchUpOrders(ctx context.Context) (CatchUp, error)
	CatchUpWorkflows(ctx context.Context) (CatchUp, error)
	StartTwinChecks(ctx context.Context) (int, error)
}

// Notifier starts the workflows that send customers their notices. Package starter implements it.
type Notifier interface {
	StartNotices(ctx context.Context) (int, error)
	NotifyCustomer(ctx context.Context, orderID string)
}

// CatchUp lists the orders and requests that a reconcile had to act on.
type CatchUp struct {
	Started   []string `json:"started,omitempty"`
	Refreshed []string `json:"refreshed,omitempty"`
	// Terminated are orders whose run an operator terminated. They are reported, not restarted.
	Terminated []string `json:"terminated,omitempty"`
}

// CatchUpOrders starts approved Orders that nobody signalled, and refreshes missed changes.
func (a *Activities) CatchUpOrders(ctx context.Context) (CatchUp, error) {
	return a.deps.Reconciler.CatchUpOrders(ctx)
}

// CatchUpWorkflows finds orders and requests that are under way and have no workflow.
func (a *Activities) CatchUpWorkflows(ctx context.Context) (CatchUp, error) {
	return a.deps.Reconciler.CatchUpWorkflows(ctx)
}

// StartTwinChecks starts a workflow for each write that is due a look for a twin, and returns how many.
func (a *Activities) StartTwinChecks(ctx context.Context) (int, error) {
	return a.deps.Reconciler.StartTwinChecks(ctx)
}

// StartNotices starts a workflow for each notice that has become due, and returns how many.
func (a *Activities) StartNotices(ctx context.Context) (int, error) {
	if a.deps.Notifier == nil {
		return 0, nil
	}
	return a.deps.Notifier.StartNotices(ctx)
}

// notifyCustomer starts the notices that a change to an order has made due.
func (a *Activities) notifyCustomer(ctx context.Context, orderID string) {
	if a.deps.Notifier != nil {
		a.deps.Notifier.NotifyCustomer(ctx, orderID)
	}
}
