// Package correlation carries the id that ties a request to its workflow, logs, vendor calls and mail.
package correlation

import (
	"context"
	"regexp"

	"github.com/google/uuid"
)

// Header carries the id over HTTP, inbound and outbound.
const Header = "X-Correlation-Id"

// Key is the context key of the id, in both context.Context and workflow.Context.
type Key struct{}

var wellFormed = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// OrNew keeps a caller's id if it is safe to put in logs and headers, and otherwise makes one.
func OrNew(id string) string {
	if wellFormed.MatchString(id) {
		return id
	}
	return uuid.NewString()
}

// With returns a context that carries id.
func With(ctx context.Context, id string) context.Context {
	return context.WithValue(ctx, Key{}, id)
}

// ID returns the id that ctx carries, or "".
func ID(ctx context.Context) string {
	id, _ := ctx.Value(Key{}).(string)
	return id
}
