package activities

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"time"

	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/wait"
)

const (
	cleanupTimeout = 10 * time.Second
	// Most rivals are done in a moment, so look a few times before going back to Temporal's queue.
	writerLooks     = 20
	writerLookPause = 50 * time.Millisecond
	// callsPerWrite is the most calls that one write makes under its lease: look-ups, checks and the send.
	callsPerWrite = 9
)

// clientWriter names the lease on one WHMCS client.
func clientWriter(clientID int) string { return "whmcs-client/" + strconv.Itoa(clientID) }

// simWriter names the lease on one EID, card or phone number, without spelling it out.
func simWriter(identifier string) string { return "sim/" + digest(identifier) }

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:16])
}

// becomeWriter takes a lease, or returns notYet. A holder's retries renew it, so it runs
// out only if the holder's workflow is gone, and by then its last send has settled.
func (a *Activities) becomeWriter(ctx context.Context, writer, holder string, settle time.Duration) (release func(), err error) {
	if writer == "" {
		return func() {}, nil
	}
	term := callsPerWrite*a.longestCall() + settle + a.deps.Waits.BackoffMax
	for range writerLooks {
		acquired, err := a.deps.Store.AcquireLease(ctx, writer, holder, term)
		if err != nil {
			return nil, err
		}
		if acquired {
			return func() { a.releaseWriter(ctx, writer, holder) }, nil
		}
		if wait.For(ctx, writerLookPause) != nil {
			return nil, ctx.Err()
		}
	}
	return nil, notYet{"waiting for another write to the same customer to finish", min(a.deps.Waits.PollInterval, 2*time.Second)}
}

func (a *Activities) releaseWriter(ctx context.Context, writer, holder string) {
	if writer == "" {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTimeout)
	defer cancel()
	if err := a.deps.Store.ReleaseLease(ctx, writer, holder); err != nil {
		a.deps.Logger.WarnContext(ctx, "a lease was not released, and must run out", "writer", writer, "error", err)
	}
}

// longestCall bounds one send, its wait under the call cap included.
func (a *Activities) longestCall() time.Duration {
	return upstream.MaxAdmitWait + a.deps.Waits.VendorTimeout
}
