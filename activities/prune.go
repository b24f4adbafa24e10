package activities

import "context"

// Prune deletes expired tokens and nonces and old events, and returns how many.
func (a *Activities) Prune(ctx context.Context) (int, error) { return a.deps.Store.Prune(ctx) }
