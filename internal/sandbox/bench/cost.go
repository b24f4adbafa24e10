package bench

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/prometheus/procfs"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/kaitsu/kaitsu/internal/sandbox/drive"
	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

// callsSince counts, by vendor, every call that Kaitsu has made since a time, whatever caused it.
// The count for Pub/Sub is of the events delivered.
func (s *shop) callsSince(since time.Time) map[sim.System]int {
	counts := map[sim.System]int{}
	for _, call := range s.Simulators.Board.Calls("") {
		if call.At.After(since) && (call.System != sim.PubSub || call.Op == "event") {
			counts[call.System]++
		}
	}
	return counts
}

// vendorCallsSince counts the requests to all vendors together.
func (s *shop) vendorCallsSince(since time.Time) int {
	counts := s.callsSince(since)
	return counts[sim.Salesforce] + counts[sim.WHMCS] + counts[sim.Freebit] + counts[sim.Mail]
}

// historyCost is what some workflow runs have cost Temporal.
type historyCost struct {
	runs, events, transitions, bytes int64
}

// historySince adds up the runs of some workflows, given as a quoted list, once at least so many have ended.
func (s *shop) historySince(ctx context.Context, since time.Time, workflowTypes string, atLeast int) (cost historyCost, err error) {
	query := fmt.Sprintf("WorkflowType IN (%s) AND StartTime > %q", workflowTypes, since.UTC().Format(time.RFC3339Nano))
	err = drive.Until(ctx, func() error { // listings lag
		cost = historyCost{}
		request := &workflowservice.ListWorkflowExecutionsRequest{Query: query}
		for more := true; more; more = len(request.NextPageToken) > 0 {
			page, err := s.temporal.ListWorkflow(ctx, request)
			if err != nil {
				return err
			}
			for _, run := range page.GetExecutions() {
				if run.GetStatus() != enums.WORKFLOW_EXECUTION_STATUS_COMPLETED {
					return fmt.Errorf("workflow %s is %s", run.GetExecution().GetWorkflowId(), run.GetStatus())
				}
				cost.runs++
				cost.events += run.GetHistoryLength()
				cost.transitions += run.GetStateTransitionCount()
				cost.bytes += run.GetHistorySizeBytes()
			}
			request.NextPageToken = page.GetNextPageToken()
		}
		if cost.runs < int64(atLeast) {
			return fmt.Errorf("only %d of %d runs are listed", cost.runs, atLeast)
		}
		return nil
	})
	return cost, err
}

// cpuMeter adds up the processor time that some processes use while it is on. It reads 0 without Linux's /proc.
type cpuMeter struct {
	pids []int
	// withChildren is for a server that forks for each connection.
	withChildren bool
	milliseconds float64
}

func (m *cpuMeter) read() (total float64) {
	processes, _ := procfs.AllProcs()
	for _, process := range processes {
		stat, err := process.Stat()
		if err != nil || !slices.Contains(m.pids, stat.PID) && (!m.withChildren || !slices.Contains(m.pids, stat.PPID)) {
			continue
		}
		if m.withChildren {
			// Children that have ended are counted in their parent.
			stat.UTime, stat.STime = stat.UTime+uint(stat.CUTime), stat.STime+uint(stat.CSTime)
		}
		total += 1000 * stat.CPUTime()
	}
	return total
}

func (m *cpuMeter) per(count int) float64 { return ratio(m.milliseconds, float64(count)) }

// metered runs do with the meters on.
func metered(do func() error, meters ...*cpuMeter) error {
	for _, meter := range meters {
		meter.milliseconds -= meter.read()
	}
	err := do()
	for _, meter := range meters {
		meter.milliseconds += meter.read()
	}
	return err
}
