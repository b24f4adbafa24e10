package app

import (
	"context"
	"errors"
	"time"

	"github.com/kaitsu/kaitsu/internal/upstream"
)

// drainMargin is added to the longest wait of a request, for it to be answered at shutdown.
const drainMargin = 2 * time.Second

var errShuttingDown = errors.New("shutting down")

// endingAfter returns a context that ends a delay after ctx does.
func endingAfter(ctx context.Context, delay time.Duration) context.Context {
	later, end := context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, func() { time.AfterFunc(delay, end) })
	return later
}

// drainTimeout lets a request finish, whether it waits for a workflow or calls a vendor itself.
func (s *System) drainTimeout() time.Duration {
	longestCall := upstream.MaxAdmitWait + s.Config.Waits.VendorTimeout
	return max(s.Config.API.RequestWait, longestCall) + drainMargin
}
