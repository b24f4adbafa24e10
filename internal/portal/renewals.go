package portal

import (
	"context"
	"crypto/sha256"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

const (
	// renewalGrace covers requests that left the browser before the new cookies reached it.
	renewalGrace = time.Minute
	maxRenewals  = 50_000
)

type tokenHash [sha256.Size]byte

// renewals spends each refresh token once, however many tabs present it. The API takes a second
// use for theft and ends the session.
type renewals struct {
	recent *otter.Cache[tokenHash, apiclient.Session]
}

func newRenewals() *renewals {
	return &renewals{recent: otter.Must(&otter.Options[tokenHash, apiclient.Session]{
		MaximumSize:      maxRenewals,
		ExpiryCalculator: otter.ExpiryCreating[tokenHash, apiclient.Session](renewalGrace),
	})}
}

// renew gives the newest tokens that descend from refreshToken.
func (r *renewals) renew(ctx context.Context, api *apiclient.Client, refreshToken string) (apiclient.Session, error) {
	spend := func(ctx context.Context, _ tokenHash) (apiclient.Session, error) {
		// Other tabs need the answer even if this one has gone.
		return read[apiclient.Session](api.Refresh(context.WithoutCancel(ctx), apiclient.RefreshRequest{RefreshToken: refreshToken}))
	}
	granted, err := r.recent.Get(ctx, sha256.Sum256([]byte(refreshToken)), otter.LoaderFunc[tokenHash, apiclient.Session](spend))
	for err == nil {
		// A late request must not put a spent token back into the browser.
		newer, spent := r.recent.GetIfPresent(sha256.Sum256([]byte(granted.RefreshToken)))
		if !spent {
			break
		}
		granted = newer
	}
	return granted, err
}
