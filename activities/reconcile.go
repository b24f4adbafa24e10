package activities

import "context"

// Reconciler catches up with what events and crashes left undone. It starts and signals
// workflows, so package starter implements it.
type Reconciler interface {
	CatchUpOrders(ctx context.Context) (CatchUp, error)
	CatchUpWorkflows(ctx context.Context) (CatchUp, error)
	StartTwinChecks(ctx context.Context) (int, error)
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
