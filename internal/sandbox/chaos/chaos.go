// Package chaos measures the promise "billed once, activated once, or a person is told why". It runs
// two real kaitsu processes, ill-treats them and their vendors, and has package audit judge the result.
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
	"sync"
	"sync/atomic"
	"time"

	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/kaitsu/kaitsu/internal/sandbox/audit"
)

const (
	customersAtOnce = 60
	// signupsAtOnce keeps the start of a run from being a test of password hashing.
	signupsAtOnce = 12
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
	// Dir is an empty folder for the sandbox's data and the logs.
	Dir string
	// SQLite stands in for PostgreSQL, and is not crashed.
	SQLite   bool
	Progress io.Writer
}

// Campaign runs mixed signups, orders and actions under random faults and blows, and audits what comes of them.
func Campaign(ctx context.Context, options Options) (report CampaignReport, err error) {
	r, err := startRig(ctx, options, map[string]string{})
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, r.close()) }()

	dice := rand.New(rand.NewPCG(options.Seed, 0))
	plans := planItineraries(dice, options.Orders)
	fmt.Fprintf(options.Progress, "Seed %d: %d orders by %d customers, on %s.\n", options.Seed, options.Orders, len(plans), r.database())

	began, crowd, operator := time.Now(), &crowd{}, NewOperator(r.Driver, options.Kaitsu)
	saboteur := &saboteur{rig: r, dice: fork(dice), turns: make(chan struct{})}
	r.board.Draw(drawFaults(fork(dice), options.FaultShare))
	stopOperator := operator.Watch(ctx)
	stopProgress := every(ctx, progressPause, func(context.Context) {
		faults := countFaults(r.board.Calls(""))
		fmt.Fprintf(options.Progress, "%6s  %d of %d customers done, %d of %d vendor writes faulted\n",
			time.Since(began).Round(time.Second), crowd.done.Load(), len(plans), faults.WritesFaulted, faults.Writes)
	})
	err = crowd.travel(ctx, plans, saboteur)
	stopProgress()

	report = CampaignReport{Seed: options.Seed, Faults: countFaults(r.board.Calls("")), Blows: saboteur.relent()}
	if err == nil {
		report.Outcome, err = r.conclude(ctx, crowd, operator)
	}
	stopOperator()
	report.noteCalls(operator)
	report.Seconds = int(time.Since(began).Seconds())
	return report, err
}

// crowd is a run's customers.
type crowd struct {
	done atomic.Int64

	mu        sync.Mutex
	customers []audit.Customer
	// complaints are what did not end as a customer had a right to expect.
	complaints []string
}

// travel returns when every customer is done or has given up.
func (c *crowd) travel(ctx context.Context, plans []itinerary, saboteur *saboteur) error {
	timeout := saboteur.options.Timeout
	working, stop := context.WithTimeoutCause(ctx, timeout, fmt.Errorf("the run was stopped after %s", timeout))
	defer stop()
	sabotage := make(chan error, 1)
	go func() {
		err := saboteur.run(working)
		if sabotage <- err; err != nil {
			stop()
		}
	}()

	door := semaphore.NewWeighted(signupsAtOnce)
	var group errgroup.Group
	group.SetLimit(customersAtOnce)
	for _, plan := range plans {
		group.Go(func() error {
			patron, err := NewPatron(working, saboteur.Driver)
			if err == nil {
				err = (&traveller{Patron: patron, dice: plan.dice, door: door, turns: saboteur.turns}).follow(working, plan)
			}
			c.leave(patron, err)
			return nil
		})
	}
	err := group.Wait()
	stop()
	return errors.Join(err, <-sabotage, ctx.Err())
}

// leave hands a customer's receipts, and any complaint, in for the audit.
func (c *crowd) leave(patron *Patron, complaint error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.done.Add(1)
	if patron.ClientID != 0 {
		c.customers = append(c.customers, patron.Customer)
	}
	if complaint != nil {
		c.complaints = append(c.complaints, fmt.Sprintf("%s: %v", patron.CustomerNumber, complaint))
	}
}

// conclude lets the workflows end, and audits.
func (r *rig) conclude(ctx context.Context, crowd *crowd, operator *Operator) (Outcome, error) {
	fmt.Fprintln(r.options.Progress, "Waiting for the workflows to end, to audit.")
	outcome := Outcome{Database: r.database(), Complaints: append([]string{}, crowd.complaints...)}
	if err := errors.Join(r.checkAlive(), r.settle(ctx, operator)); err != nil {
		outcome.Complaints = append(outcome.Complaints, err.Error())
	}
	list, err := operator.List(ctx)
	if err != nil {
		return outcome, err
	}
	ctx, cancel := context.WithTimeout(ctx, restPatience)
	defer cancel()
	if outcome.Audit, err = audit.Run(ctx, r.Driver, crowd.customers, list); err != nil {
		return outcome, err
	}

	// Kaitsu's own audit must find nothing either. It comes second, so that its findings cannot excuse anything above.
	if findings, err := operator.run(ctx, "audit"); err != nil {
		outcome.Complaints = append(outcome.Complaints, fmt.Sprintf("kaitsu audit: %v\n%s", err, findings))
	}

	mails, err := r.Sim.Mail(ctx, "")
	distinct := map[string]bool{}
	for _, mail := range mails {
		distinct[mail.MessageID] = true
	}
	outcome.Mails, outcome.MailsRepeated = len(distinct), len(mails)-len(distinct)
	return outcome, err
}

// settle waits for the work to end. A status write that committed late is put right only after the
// next reconcile, so it runs one rather than wait for the Schedule.
func (r *rig) settle(ctx context.Context, operator *Operator) error {
	if err := AwaitRest(ctx, r.temporal); err != nil {
		return err
	}
	if _, err := operator.run(ctx, "reconcile"); err != nil {
		return err
	}
	return AwaitRest(ctx, r.temporal)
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
