package chaos

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
)

// Outcome is how a run ended.
type Outcome struct {
	Database string       `json:"database"`
	Seconds  int          `json:"seconds"`
	Audit    audit.Report `json:"audit"`
	// Complaints are journeys and workflows that did not end as they should have.
	Complaints []string `json:"complaints"`
	// CapturesInDoubt counts the top-ups whose charge an operator had to look up at the gateway.
	CapturesInDoubt int          `json:"capturesInDoubt"`
	Operators       OperatorWork `json:"operators"`
	// NeededOperator is every order or request that stopped for one with no reason but the network's faults.
	NeededOperator []audit.Entry `json:"neededOperator"`
	Mails          int           `json:"mails"`
	// MailsRepeated counts second copies, which a lost reply from a mail server causes.
	MailsRepeated int `json:"mailsRepeated"`
}

func (o *Outcome) noteWork(operator *operator) {
	o.Operators = operator.work
	o.CapturesInDoubt = operator.work.capturesInDoubt
	o.NeededOperator = slices.AppendSeq([]audit.Entry{}, maps.Values(operator.unexpected))
}

// Failures lists why the run did not pass, and is empty if it did.
func (o Outcome) Failures() []string {
	failures := slices.Clone(o.Complaints)
	for _, violation := range o.Audit.Violations {
		failures = append(failures, violation.String())
	}
	for _, entry := range o.NeededOperator {
		failures = append(failures, fmt.Sprintf("%s needed an operator: %s: %s", entry.ID(), entry.ErrorCode, entry.Detail))
	}
	return failures
}

func (o Outcome) print(w io.Writer) {
	row(w, "Run", "%d s on %s, %d customers", o.Seconds, o.Database, o.Audit.Customers)
	row(w, "Orders", "%s", tally(o.Audit.Orders))
	row(w, "Requests", "%s", tally(o.Audit.Requests))
	row(w, "Mail", "%d messages, %d second copies", o.Mails, o.MailsRepeated)
	row(w, "Needed a person", "%d orders, %d card charges in doubt; %d stops had no reason", o.Audit.NeededAPerson, o.CapturesInDoubt, len(o.NeededOperator))
	row(w, "Remedies", "%s; %d numbers mistyped", tally(o.Operators.Remedies), o.Operators.Mistypes)
	telling := o.Audit.Telling
	row(w, "Time to tell", "%d stops: median %d s, longest %d s, %d over a minute", telling.Stops, telling.MedianSeconds, telling.LongestSeconds, telling.OverAMinute)
	count := o.Audit.Count
	row(w, "Audit", "%d duplicates, %d lost, %d leftovers, %d mismatches", count(audit.Duplicate), count(audit.Lost), count(audit.Leftover), count(audit.Mismatch))
	row(w, "", "%d overcharged (¥%d), %d wrong line, %d too early, %d untold",
		count(audit.Overcharged), o.Audit.YenOvercharged(), count(audit.WrongLine), count(audit.TooEarly), count(audit.Untold))
}

// CampaignReport is the result of Campaign.
type CampaignReport struct {
	Seed uint64 `json:"seed"`
	// Lookups is false if Kaitsu ran with Freebit's look-ups off.
	Lookups bool   `json:"lookups"`
	Faults  Faults `json:"faults"`
	Blows   Blows  `json:"blows"`
	// Changes counts what staff and customers did to orders under way.
	Changes map[string]int `json:"changes"`
	Outcome
}

// Print writes the report for people.
func (r CampaignReport) Print(w io.Writer) {
	row(w, "Seed", "%d", r.Seed)
	row(w, "Freebit's look-ups", "%s", map[bool]string{true: "on", false: "off"}[r.Lookups])
	row(w, "Writes faulted", "%d of %d (%.1f%%): %s", r.Faults.WritesFaulted, r.Faults.Writes, 100*r.Faults.Share(), tally(r.Faults.WritesByMode))
	row(w, "Also faulted", "%d reads, %d events and streams, %d errors after a save", r.Faults.ReadsFaulted, r.Blows.EventFaults, r.Blows.ErrorsAfterSave)
	row(w, "Blows", "%d kills, %d Temporal restarts, %d PostgreSQL crashes, %d Resets, %d upgrade, %d restore",
		r.Blows.Kills, r.Blows.TemporalRestarts, r.Blows.PostgresCrashes, r.Blows.Resets, r.Blows.Upgrades, r.Blows.Restores)
	row(w, "People", "%s", tally(r.Changes))
	r.print(w)
}

// OutageReport is the result of Outage.
type OutageReport struct {
	OutageSeconds int `json:"outageSeconds"`
	// RecoverySeconds run from WHMCS's return to the last activation.
	RecoverySeconds int `json:"recoverySeconds"`
	// Calls are those that reached WHMCS from the start of the outage, and CallCap is how many a second may.
	Calls             int `json:"calls"`
	CallCap           int `json:"callCap"`
	BusiestSecond     int `json:"busiestSecond"`
	BusiestTenSeconds int `json:"busiestTenSeconds"`
	// Reads are those of the catalog and of orders during the outage, as portal pages and from the API.
	Reads             int   `json:"reads"`
	ReadsFailed       int   `json:"readsFailed"`
	SlowestReadMillis int64 `json:"slowestReadMillis"`
	Outcome
}

// Failures lists why the run did not pass, and is empty if it did.
func (r OutageReport) Failures() []string {
	failures := r.Outcome.Failures()
	if r.ReadsFailed > 0 {
		failures = append(failures, fmt.Sprintf("%d reads failed during the outage", r.ReadsFailed))
	}
	// Calls that leave evenly can arrive bunched, so the cap is held to over ten seconds.
	if r.BusiestTenSeconds > 10*r.CallCap {
		failures = append(failures, fmt.Sprintf("%d calls reached WHMCS in ten seconds, under a cap of %d a second", r.BusiestTenSeconds, r.CallCap))
	}
	return failures
}

// Print writes the report for people.
func (r OutageReport) Print(w io.Writer) {
	row(w, "Outage", "%d s, and %d s more to the last activation", r.OutageSeconds, r.RecoverySeconds)
	row(w, "Calls to WHMCS", "%d, at most %d in a second and %d in ten; the cap is %d a second", r.Calls, r.BusiestSecond, r.BusiestTenSeconds, r.CallCap)
	row(w, "Reads meanwhile", "%d, of which %d failed; the slowest took %d ms", r.Reads, r.ReadsFailed, r.SlowestReadMillis)
	r.print(w)
}

func row(w io.Writer, label, format string, args ...any) {
	fmt.Fprintf(w, "  %-19s %s\n", label, fmt.Sprintf(format, args...))
}

func tally[Name ~string](counts map[Name]int) string {
	if len(counts) == 0 {
		return "none"
	}
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%d %s", counts[name], name))
	}
	return strings.Join(parts, ", ")
}
