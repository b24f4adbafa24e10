// Package wait is time.Sleep for code that must stop when its context does.
package wait

import (
	"context"
	"time"
)

// For returns when the pause is over, or with ctx's cause if that ends first.
func For(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return context.Cause(ctx)
}
