package api

import (
	"time"

	"github.com/maypok86/otter/v2"
	"golang.org/x/time/rate"
)

// The busiest page makes five requests, so only a program comes near these.
const (
	userRequestsPerSecond = 20
	userRequestBurst      = 120
)

// userLimits paces each signed-in user. It is in each process's memory, unlike the limits on
// guessing: a count in the database would cost more than the reads that it guards.
type userLimits struct {
	buckets *otter.Cache[string, *rate.Limiter]
}

func newUserLimits() userLimits {
	return userLimits{otter.Must(&otter.Options[string, *rate.Limiter]{
		MaximumSize:      100_000,
		ExpiryCalculator: otter.ExpiryAccessing[string, *rate.Limiter](time.Minute),
	})}
}

func (l userLimits) allow(userID string) bool {
	bucket, known := l.buckets.GetIfPresent(userID)
	if !known {
		bucket, _ = l.buckets.SetIfAbsent(userID, rate.NewLimiter(userRequestsPerSecond, userRequestBurst))
	}
	return bucket.Allow()
}

// maxOpenOrders is how many open orders a user may have placed, or 0 for no limit.
func (c Config) maxOpenOrders(flagged bool) int {
	switch {
	case !c.RateLimits:
		return 0
	case !flagged || c.MaxOpenOrdersFlagged == 0:
		return int(c.MaxOpenOrders)
	case c.MaxOpenOrders == 0:
		return int(c.MaxOpenOrdersFlagged)
	default:
		return int(min(c.MaxOpenOrders, c.MaxOpenOrdersFlagged))
	}
}
