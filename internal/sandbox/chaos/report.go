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
	CapturesInDoubt int `json:"capturesInDoubt"`
	// NeededOperator is every other order or request that stopped for one.
	NeededOperator []audit.Entry `json:"neededOperator"`
	Mails          int           `json:"mails"`
	// MailsRepeated counts second copies, which a lost reply from a mail server causes.
	MailsRepeated int `json:"mailsRepeated"`
}

func (o *Outcome) noteCalls(operator *Operator) {
	o.CapturesInDoubt, o.NeededOperator = len(operator.Captures), slices.AppendSeq([]audit.Entry{}, maps.Values(operator.Others))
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
	row(w, "Needed an operator", "%d card charges in doubt, %d others", o.CapturesInDoubt, len(o.NeededOperator))
	row(w, "Audit", "%d duplicates, %d lost, %d leftovers, %d mismatches",
		o.Audit.Count(audit.Duplicate), o.Audit.Count(audit.Lost), o.Audit.Count(audit.Leftover), o.Audit.Count(audit.Mismatch))
}

// CampaignReport is the result of Campaign.
type CampaignReport struct {
	Seed   uint64 `json:"seed"`
	Faults Faults `json:"faults"`
	Blows  Blows  `json:"blows"`
	Outcome
}

// Print writes the report for people.
func (r CampaignReport) Print(w io.Writer) {
	row(w, "Seed", "%d", r.Seed)
	row(w, "Writes faulted", "%d of %d (%.1f%%): %s", r.Faults.WritesFaulted, r.Faults.Writes, 100*r.Faults.Share(), tally(r.Faults.WritesByMode))
	row(w, "Also faulted", "%d reads, %d events and streams", r.Faults.ReadsFaulted, r.Blows.EventFaults)
	row(w, "Blows", "%d kills, %d Temporal restarts, %d PostgreSQL crashes, %d Resets",
		r.Blows.Kills, r.Blows.TemporalRestarts, r.Blows.PostgresCrashes, r.Blows.Resets)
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
