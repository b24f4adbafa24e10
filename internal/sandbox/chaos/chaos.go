// Package chaos measures Kaitsu's promise. It runs two real kaitsu processes, ill-treats them and their
// vendors, has people change orders under way, and has package audit check the result.
//
// A seed fixes what each customer does, the order of the blows and the sequence of faults. It cannot
// fix which call arrives first, so two runs of one seed are alike but not the same.
package chaos

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"time"

	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"

	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
)

const (
	progressPause = 10 * time.Second
	// restPatience is how long the workflows have to end once the faults have.
	restPatience = 4 * time.Minute
)

// Options shape a run.
type Options struct {
	Seed   uint64
	Orders int
	// Kills is how often a kaitsu serve process is killed outright.
	Kills int
	// FaultShare is the chance that a vendor write meets a fault.
	FaultShare float64
	// Timeout bounds the customers' work. What they have done by then is still audited.
	Timeout time.Duration
	// Kaitsu is the absolute path of the program under test.
	Kaitsu string
	// Released is the absolute path of a released kaitsu, which begins the run. If it is empty, there is no upgrade.
	Released string
	// LookupsOff has Kaitsu do without Freebit's look-ups, as it does by default in production.
	LookupsOff bool
	// Dir is an empty folder for the sandbox's data and the logs.
	Dir string
	// SQLite stands in for PostgreSQL, and is neither crashed nor restored.
	SQLite   bool
	Progress io.Writer
}

// Campaign runs mixed signups, orders and actions under random faults and blows, and audits what comes of them.
func Campaign(ctx context.Context, options Options) (report CampaignReport, err error) {
	r, err := startRig(ctx, options, map[string]string{
		"FREEBIT_LOOKUPS": strconv.FormatBool(!options.LookupsOff),
		// Under so many faults, the sandbox's 20 seconds would list most orders as held up.
		"KAITSU_STUCK_AFTER": "2m",
	})
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, r.close()) }()

	dice := rand.New(rand.NewPCG(options.Seed, 0))
	plans := planItineraries(dice, options.Orders)
	fmt.Fprintf(options.Progress, "Seed %d: %d orders by %d customers, on %s.\n", options.Seed, options.Orders, len(plans), r.database())

	operator := r.newOperator(fork(dice))
	crowd := &crowd{orders: operator.orders, changes: map[string]int{}}
	saboteur := r.newSaboteur(fork(dice), operator)
	r.board.Draw(drawFaults(fork(dice), options.FaultShare))
	stopOperator := operator.watch(ctx)
	stopProgress := every(ctx, progressPause, func(context.Context) {
		faults := countFaults(r.board.Calls(""))
		fmt.Fprintf(options.Progress, "%6s  %d of %d customers done, %d of %d vendor writes faulted\n",
			time.Since(r.startedAt).Round(time.Second), crowd.done.Load(), len(plans), faults.WritesFaulted, faults.Writes)
	})
	err = crowd.travel(ctx, plans, saboteur)
	stopProgress()

	// The report says what the processes were given, and not what was asked for.
	lookups := r.Env["FREEBIT_LOOKUPS"] == "true"
	report = CampaignReport{Seed: options.Seed, Lookups: lookups, Faults: countFaults(r.board.Calls("")), Blows: saboteur.relent(), Changes: crowd.changes}
	if err == nil {
		report.Outcome, err = r.conclude(ctx, crowd)
	}
	stopOperator()
	report.noteWork(operator)
	report.Seconds = int(time.Since(r.startedAt).Seconds())
	return report, err
}

// conclude lets the workflows end, and audits.
func (r *rig) conclude(ctx context.Context, crowd *crowd) (Outcome, error) {
	fmt.Fprintln(r.options.Progress, "Waiting for the workflows to end, to audit.")
	outcome := Outcome{Database: r.database(), Complaints: append([]string{}, crowd.complaints...)}
	if err := errors.Join(r.checkAlive(), r.settle(ctx)); err != nil {
		outcome.Complaints = append(outcome.Complaints, err.Error())
	}
	list, err := audit.ReadList(func(args ...string) ([]byte, error) { return r.run(ctx, args...) })
	if err != nil {
		return outcome, err
	}
	ctx, cancel := context.WithTimeout(ctx, restPatience)
	defer cancel()
	outcome.Audit, err = r.history.Run(ctx, r.Driver, crowd.customers, list)
	if err != nil {
		return outcome, err
	}

	mails, err := r.Sim.Mail(ctx, "")
	distinct := map[string]bool{}
	for _, mail := range mails {
		distinct[mail.MessageID] = true
	}
	outcome.Mails, outcome.MailsRepeated = len(distinct), len(mails)-len(distinct)
	return outcome, err
}

// settle waits for the work to end. It runs a reconcile and Kaitsu's own audit rather than wait for their
// Schedules: only they notice a status write that committed late, or an order that staff cancelled in WHMCS.
func (r *rig) settle(ctx context.Context) error {
	if err := AwaitRest(ctx, r.temporal); err != nil {
		return err
	}
	if _, err := r.run(ctx, "reconcile"); err != nil {
		return err
	}
	if err := r.auditUntilClean(ctx); err != nil {
		return err
	}
	return AwaitRest(ctx, r.temporal)
}

// auditUntilClean gives operators the time to be told of each finding, and to mend it.
func (r *rig) auditUntilClean(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, restPatience)
	defer cancel()
	return poll(ctx, func() error {
		findings, err := r.run(ctx, "audit")
		if err != nil {
			return fmt.Errorf("%w\n%s", err, findings)
		}
		return nil
	})
}

// AwaitRest waits until no workflow is open but the scheduled reconcile.
func AwaitRest(ctx context.Context, temporal client.Client) error {
	ctx, cancel := context.WithTimeout(ctx, restPatience)
	defer cancel()
	return poll(ctx, func() error {
		open, err := temporal.ListWorkflow(ctx, &workflowservice.ListWorkflowExecutionsRequest{
			Query: "ExecutionStatus = 'Running' AND WorkflowType != 'Reconcile'",
		})
		if runs := open.GetExecutions(); len(runs) > 0 {
			return fmt.Errorf("%d workflows are still open, among them %s", len(runs), runs[0].GetExecution().GetWorkflowId())
		}
		return err
	})
}
