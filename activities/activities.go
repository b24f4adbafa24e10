// Package activities holds every side effect of the workflows, in files named by system.
//
// An activity may run more than once, and after a Reset out of turn. So each reads where things
// stand from the database, and makes its vendor write through the journal in once.go.
// Activities return plain Go errors; errors.go alone decides what is retried.
package activities

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/maypok86/otter/v2"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/audit"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/mail"
	"github.com/kaitsu/kaitsu/internal/outage"
	"github.com/kaitsu/kaitsu/internal/policy"
	"github.com/kaitsu/kaitsu/internal/salesforce"
	"github.com/kaitsu/kaitsu/internal/storefront"
	"github.com/kaitsu/kaitsu/internal/telemetry"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// Deps is what the activities work with.
type Deps struct {
	Store      *db.Store
	Salesforce *salesforce.Client
	WHMCS      *whmcs.Client
	Freebit    *freebit.Client
	Mailer     *mail.Mailer
	Storefront *storefront.Storefront
	Auditor    *audit.Auditor
	Reconciler Reconciler
	History    History
	Outages    *outage.Queues
	Telemetry  *telemetry.Telemetry
	Logger     *slog.Logger
	// Notifier may be nil, and customers then get no notices.
	Notifier Notifier

	Waits    policy.Waits
	Business policy.Business
}

// Activities has one exported method for each activity. The method's name is the activity's.
type Activities struct {
	deps Deps
	// priceList holds WHMCS's products under a single key.
	priceList *otter.Cache[struct{}, map[int]whmcs.Product]
}

const priceListTTL = 5 * time.Minute

// New returns the activities.
func New(deps Deps) *Activities {
	return &Activities{deps: deps, priceList: otter.Must(&otter.Options[struct{}, map[int]whmcs.Product]{
		ExpiryCalculator: otter.ExpiryWriting[struct{}, map[int]whmcs.Product](priceListTTL),
	})}
}

func (a *Activities) today() calendar.Date { return calendar.Today(a.deps.Business.Zone) }

// subject is what a write or a Case is for: an order or a request. The other is nil.
type subject struct {
	order   *db.Order
	request *db.Request
}

func (a *Activities) subject(ctx context.Context, id string) (subject, error) {
	order, err := a.deps.Store.Order(ctx, id)
	if errors.Is(err, db.ErrNotFound) {
		request, err := a.deps.Store.Request(ctx, id)
		return subject{request: &request}, err
	}
	return subject{order: &order}, err
}
