// Package recovery rebuilds what Kaitsu's database lost when it was restored from a backup. The vendors
// are the truth: it stores only what they can prove, and changes nothing there.
package recovery

import (
	"context"
	"fmt"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/audit"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/storefront"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
	"github.com/kaitsu/kaitsu/starter"
)

// Recovery is what a recovery works with.
type Recovery struct {
	Store      *db.Store
	Salesforce *salesforce.Client
	WHMCS      *whmcs.Client
	Freebit    *freebit.Client
	Storefront *storefront.Storefront
	Starter    *starter.Starter
	Zone       *time.Location
}

// Report says what a recovery did, or in a dry run would do.
type Report struct {
	DryRun   bool       `json:"dryRun"`
	Rebuilt  []Rebuilt  `json:"rebuilt"`
	Unproven []Unproven `json:"unproven"`
}

// Rebuilt is one login, order, line or top-up that is back.
type Rebuilt struct {
	Kind   string `json:"kind"`
	ID     string `json:"id"`
	Detail string `json:"detail"`
}

// Unproven is something that was put on the attention list.
type Unproven struct {
	Cause  ordering.Code `json:"cause"`
	Detail string        `json:"detail"`
	Remedy string        `json:"remedy"`
}

// run is one recovery.
type run struct {
	*Recovery
	Report
	since time.Time
	// newUsers and newLines are those that this run has rebuilt. A dry run has them nowhere else.
	newUsers []db.User
	newLines []db.SIMLine
	// deleted are the Orders that were read from the Recycle Bin.
	deleted map[string]bool
	// unlinked are the SIM services whose line could not be proved.
	unlinked map[int]bool
	// linked is nil until a line is looked for.
	linked linkedLines
}

// Run rebuilds what was made since a time. It is safe to repeat, and with a time that is too early.
func (r *Recovery) Run(ctx context.Context, since time.Time, dryRun bool) (Report, error) {
	current := &run{
		Recovery: r, since: since, deleted: map[string]bool{}, unlinked: map[int]bool{},
		Report: Report{DryRun: dryRun, Rebuilt: []Rebuilt{}, Unproven: []Unproven{}},
	}
	// Sessions come first, since they need no vendor. Each later part needs the one before it.
	parts := []func(context.Context) error{
		current.endSessions, current.recoverLogins, current.recoverOrders, current.recoverTopUps, current.restartUnfinishedWork,
	}
	for _, part := range parts {
		if err := part(upstream.OnlyReading(ctx)); err != nil {
			return current.Report, err
		}
	}
	return current.Report, nil
}

func (r *run) endSessions(ctx context.Context) error {
	return r.change(func() error { return r.Store.EndAllSessions(ctx) })
}

// change is the way to every write, so that a dry run makes none.
func (r *run) change(write func() error) error {
	if r.DryRun {
		return nil
	}
	return write()
}

func (r *run) notef(kind, id, format string, args ...any) {
	r.Rebuilt = append(r.Rebuilt, Rebuilt{Kind: kind, ID: id, Detail: fmt.Sprintf(format, args...)})
}

func (r *run) noteUnproven(concern db.Concern) {
	r.Unproven = append(r.Unproven, Unproven{Cause: concern.Cause, Detail: concern.Detail, Remedy: concern.Cause.Remedy()})
}

func (r *run) raise(ctx context.Context, finding audit.Early) error {
	r.noteUnproven(finding.Concern)
	return r.change(func() error { return finding.Raise(ctx, r.Store) })
}
