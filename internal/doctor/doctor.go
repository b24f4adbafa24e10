// Package doctor finds a wrong setting before a customer does. Unless Options ask for more, it
// writes to no database and no vendor. Its calls pass outside the call caps, which count in the database.
package doctor

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/kaitsu/kaitsu/internal/config"
	"github.com/kaitsu/kaitsu/internal/upstream"
)

// fallbackTimeout stands in for a KAITSU_VENDOR_TIMEOUT that is itself wrong.
const fallbackTimeout = 30 * time.Second

// Status is how a check ended.
type Status string

// The statuses.
const (
	Passed Status = "ok"
	Failed Status = "failed"
	// Skipped means that the feature is off, or that another check must pass first.
	Skipped Status = "skipped"
)

// Finding is one thing that is wrong, and how to mend it.
type Finding struct {
	Subject string `json:"subject,omitempty"`
	Problem string `json:"problem"`
	Remedy  string `json:"remedy"`
}

// Check is one question and its answer.
type Check struct {
	Name   string `json:"name"`
	Status Status `json:"status"`
	// Note says what passed, or why the check was skipped.
	Note     string    `json:"note,omitempty"`
	Findings []Finding `json:"findings,omitempty"`
	// Warnings are worth knowing, and do not fail the check.
	Warnings []Finding `json:"warnings,omitempty"`
}

// Report is every check, always in the same order.
type Report struct {
	OK     bool    `json:"ok"`
	Checks []Check `json:"checks"`
}

// Options ask for the checks that send something.
type Options struct {
	// Try is the Customer Number to send a checkout for, which is rolled back.
	Try string
	// MailTo is the address to send a test mail to.
	MailTo string
}

type examination struct {
	options Options
	cfg     config.Config
	// badSettings is what config.Load returned.
	badSettings error
}

// Examine checks the settings in environment, and every system that they name. Systems are asked
// side by side, and one that does not answer within KAITSU_VENDOR_TIMEOUT is asked nothing more.
func Examine(ctx context.Context, environment map[string]string, options Options) Report {
	e := examination{options: options}
	e.cfg, e.badSettings = config.Load(environment)

	var (
		database, temporal []Check
		org                orgChecks
		billing            billingChecks
		freebit, mail      Check
		asking             sync.WaitGroup
	)
	asking.Go(func() { database = e.database(ctx) })
	asking.Go(func() { temporal = e.temporal(ctx) })
	asking.Go(func() { org = e.salesforce(ctx) })
	asking.Go(func() { billing = e.whmcs(ctx) })
	asking.Go(func() { freebit = e.freebit(ctx) })
	asking.Go(func() { mail = e.mail(ctx) })
	asking.Wait()

	checks := slices.Concat([]Check{e.settings()}, database, temporal, org.checks, billing.checks,
		[]Check{e.prices(org.catalog, billing.products), freebit, mail})
	return Report{Checks: checks, OK: !slices.ContainsFunc(checks, Check.failed)}
}

func (e examination) settings() Check {
	var findings []Finding
	problems, _ := errors.AsType[config.Problems](e.badSettings)
	for _, problem := range problems {
		findings = append(findings, Finding{Problem: problem.Error(), Remedy: "Correct the setting: see docs/settings.md."})
	}
	for _, unknown := range e.cfg.Unknown {
		findings = append(findings, Finding{
			Subject: unknown.Name, Problem: "there is no such setting, so it has no effect",
			Remedy: "Did you mean " + unknown.Nearest + "? If it is for another program, keep it out of Kaitsu's environment.",
		})
	}
	check := verdict("settings", "", findings...)
	if !e.cfg.API.ConfirmMoves {
		check.Warnings = append(check.Warnings, Finding{
			Problem: "A password alone can move a phone number to another phone.",
			Remedy:  "Set KAITSU_CONFIRM_MOVES=true, so that a move also needs a mailed code: see docs/accounts.md.",
		})
	}
	return check
}

func (e examination) timeout() time.Duration {
	return cmp.Or(max(e.cfg.Waits.VendorTimeout, 0), fallbackTimeout)
}

func (e examination) caller(system upstream.System) *upstream.Caller {
	return upstream.NewCaller(system, e.timeout(), upstream.Hooks{})
}

func (c Check) failed() bool { return c.Status == Failed }

// verdict passes a check with its note, unless there are findings.
func verdict(name, note string, findings ...Finding) Check {
	if len(findings) > 0 {
		return Check{Name: name, Status: Failed, Findings: findings}
	}
	return Check{Name: name, Status: Passed, Note: note}
}

func fail(name string, err error, remedy string) Check {
	problem := err.Error()
	if vendorErr, ok := errors.AsType[*upstream.Error](err); ok {
		// The vendor's own words are the best clue, and no call made here concerns a customer.
		problem = vendorErr.Detail()
	}
	return verdict(name, "", Finding{Problem: problem, Remedy: remedy})
}

// failCall picks the remedy by whether the vendor answered. address names the settings that lead to it.
func failCall(name string, err error, address, ifTurnedAway string) Check {
	if unanswered(err) {
		return fail(name, err, "Check "+address+", that this host may reach it, and that the service is up.")
	}
	return fail(name, err, ifTurnedAway)
}

func unanswered(err error) bool {
	kind := upstream.KindOf(err)
	return kind == upstream.Unavailable || kind == upstream.Uncertain
}

// Why a check is skipped.
const (
	needsSettings   = "mend its settings first"
	needsConnection = "needs a connection"
	needsLogin      = "needs a login"
)

func skip(why string, names ...string) []Check {
	var checks []Check
	for _, name := range names {
		checks = append(checks, Check{Name: name, Status: Skipped, Note: why})
	}
	return checks
}

// stop ends a system's checks at one that failed.
func stop(failed Check, why string, rest ...string) []Check {
	return append([]Check{failed}, skip(why, rest...)...)
}
