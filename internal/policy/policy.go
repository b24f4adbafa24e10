// Package policy holds the settings that workflows and activities act by.
package policy

import (
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
)

// Waits are the system's timings. They set only how long things take, never which step comes
// next, so they can change under running workflows.
type Waits struct {
	// SettleTime is how long after a lost reply WHMCS may still commit the write.
	SettleTime time.Duration `env:"KAITSU_SETTLE_TIME" envDefault:"2m"`
	// FreebitSettleTime is longer because Freebit's writes take up to ten minutes to show.
	FreebitSettleTime time.Duration `env:"FREEBIT_SETTLE_TIME" envDefault:"15m"`
	// LiveTimeout is how long an accepted line may take to come up before an operator is told.
	LiveTimeout  time.Duration `env:"FREEBIT_LIVE_TIMEOUT" envDefault:"1h"`
	PollInterval time.Duration `env:"KAITSU_POLL_INTERVAL" envDefault:"30s"`
	// RecheckMax is the longest gap between two looks for something that a person must do.
	RecheckMax        time.Duration `env:"KAITSU_RECHECK_MAX" envDefault:"3h"`
	BackoffMax        time.Duration `env:"KAITSU_BACKOFF_MAX" envDefault:"5m"`
	VendorTimeout     time.Duration `env:"KAITSU_VENDOR_TIMEOUT" envDefault:"30s"`
	HeartbeatTimeout  time.Duration `env:"KAITSU_HEARTBEAT_TIMEOUT" envDefault:"30s"`
	ReconcileInterval time.Duration `env:"KAITSU_RECONCILE_INTERVAL" envDefault:"5m"`
	TwinCheckAfter    time.Duration `env:"KAITSU_TWIN_CHECK_AFTER" envDefault:"15m"`
	StuckAfter        time.Duration `env:"KAITSU_STUCK_AFTER" envDefault:"15m"`
	CatalogTTL        time.Duration `env:"KAITSU_CATALOG_TTL" envDefault:"15m"`
	EligibilityTTL    time.Duration `env:"KAITSU_ELIGIBILITY_TTL" envDefault:"5m"`
	// HoldOverdueAfter is how long an approved order may wait for a hold before a person is told.
	HoldOverdueAfter time.Duration `env:"KAITSU_HOLD_OVERDUE_AFTER" envDefault:"168h"`
	AuditInterval    time.Duration `env:"KAITSU_AUDIT_INTERVAL" envDefault:"24h"`
}

// MendedAfter is how long a failing call may go with no further failure before it counts as mended.
func (w Waits) MendedAfter() time.Duration {
	const triesMissed = 4
	return triesMissed * w.BackoffMax
}

// Validate names each bad setting.
func (w Waits) Validate() []error {
	var problems []error
	for field, value := range reflect.ValueOf(w).Fields() {
		if value.Int() <= 0 {
			problems = append(problems, fmt.Errorf("%s must be a positive duration, such as 30s", field.Tag.Get("env")))
		}
	}
	return problems
}

// Business is how the provider has chosen to trade.
type Business struct {
	// Zone decides what "today" is.
	Zone *time.Location `env:"KAITSU_TIME_ZONE" envDefault:"Asia/Tokyo"`
	// Gateway is the WHMCS payment method of clients who have no default.
	Gateway string `env:"WHMCS_PAYMENT_METHOD"`
	// BillOrderPrice bills the Order's prices where WHMCS's differ, rather than stopping.
	BillOrderPrice bool `env:"WHMCS_BILL_ORDER_PRICE"`
	// Prorata lets a first invoice exceed what was agreed by the part of a cycle that WHMCS prorates.
	Prorata bool `env:"WHMCS_PRORATA"`
	// WHMCSMail lets WHMCS send its own order, invoice and welcome mails.
	WHMCSMail bool `env:"WHMCS_SEND_MAIL" envDefault:"true"`
	// MNPMinDays is how many days a port-in's reservation must have left at checkout.
	MNPMinDays int `env:"FREEBIT_MNP_MIN_DAYS"`
	// PortingHours are when a port-in may be switched, by the clock of Zone.
	PortingHours calendar.Hours `env:"FREEBIT_PORTING_HOURS"`
	// AuditLinePercent is the share of lines that an audit asks Freebit about, besides those that it suspects.
	AuditLinePercent int `env:"KAITSU_AUDIT_LINE_PERCENT" envDefault:"2"`
}

// An MNP reservation is valid for this many days after its day of issue.
const mnpDays = 14

// Validate names each bad setting.
func (b Business) Validate() []error {
	var problems []error
	if b.Gateway == "" {
		problems = append(problems, errors.New("WHMCS_PAYMENT_METHOD is not set: name a WHMCS gateway module, such as stripe"))
	}
	if b.MNPMinDays < 0 || b.MNPMinDays > mnpDays {
		problems = append(problems, fmt.Errorf("FREEBIT_MNP_MIN_DAYS must be from 0 to %d", mnpDays))
	}
	if b.AuditLinePercent < 0 || b.AuditLinePercent > 100 {
		problems = append(problems, errors.New("KAITSU_AUDIT_LINE_PERCENT must be from 0 to 100"))
	}
	return problems
}
