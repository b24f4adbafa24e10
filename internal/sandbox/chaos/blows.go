package chaos

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/google/uuid"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"

	"github.com/kaitsu/kaitsu/internal/sandbox/sim"
)

const (
	// How many orders there are to each blow besides the kills. A run has at least one of each.
	ordersPerRestart    = 300
	ordersPerEventFault = 20
	ordersPerReset      = 8
	ordersPerLateError  = 10

	// The upgrade, the backup and the restore come after these hundredths of the orders have been approved.
	upgradeAtPercent = 6
	backupAtPercent  = 50
	restoreAtPercent = 54
	// upgradeAfterLull brings the upgrade forward when every customer is waiting for it.
	upgradeAfterLull = 20 * time.Second

	longestDowntime = 3 * time.Second
	// resetAmong is how many of the latest runs, open or closed, a Reset chooses from.
	resetAmong = 150
)

// Blows counts what was done to the deployment while orders were under way.
type Blows struct {
	Kills            int `json:"kills"`
	TemporalRestarts int `json:"temporalRestarts"`
	PostgresCrashes  int `json:"postgresCrashes"`
	Resets           int `json:"resets"`
	// EventFaults counts events lost or repeated, and streams that stalled or lost their place.
	EventFaults int `json:"eventFaults"`
	// ErrorsAfterSave counts WHMCS's writes that took effect and then answered with an error.
	ErrorsAfterSave int `json:"errorsAfterSave"`
	Upgrades        int `json:"upgrades"`
	Restores        int `json:"restores"`
}

// saboteur deals the blows. It also hands out the turns to approve an order, which spreads the blows
// over the work however fast the machine is.
type saboteur struct {
	*rig
	dice     *rand.Rand
	operator *operator
	turns    chan struct{}
	// upgraded is closed once the version under test is running.
	upgraded chan struct{}
	dealt    Blows
}

func (r *rig) newSaboteur(dice *rand.Rand, operator *operator) *saboteur {
	s := &saboteur{rig: r, dice: dice, operator: operator, turns: make(chan struct{}), upgraded: make(chan struct{})}
	if r.program == r.options.Kaitsu {
		close(s.upgraded)
	}
	return s
}

// plan lists the blows that follow each order's turn.
func (s *saboteur) plan() [][]func(context.Context) error {
	orders := s.options.Orders
	after := make([][]func(context.Context) error, orders)
	atPercent := func(percent int, blow func(context.Context) error) {
		after[orders*percent/100] = append(after[orders*percent/100], blow)
	}
	atPercent(upgradeAtPercent, s.upgrade)
	if s.postgres != nil {
		atPercent(backupAtPercent, s.backUp)
		atPercent(restoreAtPercent, s.restore)
	}
	spread := func(count int, blow func(context.Context) error) {
		for i := range count {
			turn := (i*orders + s.dice.IntN(orders)) / count
			after[turn] = append(after[turn], blow)
		}
	}
	spread(max(1, orders/ordersPerEventFault), s.faultEvents)
	spread(max(1, orders/ordersPerReset), s.reset)
	spread(max(1, orders/ordersPerLateError), s.failAfterSaving)
	spread(s.options.Kills, s.kill)
	spread(max(1, orders/ordersPerRestart), s.restartTemporal)
	if s.postgres != nil {
		spread(max(1, orders/ordersPerRestart), s.crashPostgres)
	}
	return after
}

// deal returns once every order has had its turn.
func (s *saboteur) deal(ctx context.Context) error {
	for _, blows := range s.plan() {
		if err := s.giveTurn(ctx); err != nil {
			return err
		}
		if ctx.Err() != nil {
			break
		}
		for _, blow := range blows {
			if err := errors.Join(s.checkAlive(), blow(context.WithoutCancel(ctx))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *saboteur) giveTurn(ctx context.Context) error {
	for {
		select {
		case s.turns <- struct{}{}:
			return nil
		case <-ctx.Done():
			return nil
		case <-time.After(upgradeAfterLull):
			if err := s.upgrade(context.WithoutCancel(ctx)); err != nil {
				return err
			}
		}
	}
}

func (s *saboteur) stayDown() { time.Sleep(time.Duration(s.dice.Int64N(int64(longestDowntime)))) }

func (s *saboteur) kill(ctx context.Context) error {
	victim := s.dice.IntN(replicaCount)
	s.replicas[victim].process.Kill()
	s.dealt.Kills++
	return s.serve(ctx, victim)
}

func (s *saboteur) restartTemporal(ctx context.Context) error {
	s.box.Temporal.Stop()
	s.dealt.TemporalRestarts++
	s.stayDown()
	return s.box.Temporal.Restart(ctx)
}

func (s *saboteur) crashPostgres(ctx context.Context) error {
	s.postgres.Crash()
	s.dealt.PostgresCrashes++
	s.stayDown()
	return s.postgres.Resume(ctx)
}

func (s *saboteur) faultEvents(context.Context) error {
	fault := pick(s.dice, eventFaults)
	s.dealt.EventFaults += fault.Count
	return s.board.Add(fault)
}

// failAfterSaving spares the released version, which takes any error text for a refusal.
func (s *saboteur) failAfterSaving(context.Context) error {
	fault := sim.Fault{System: sim.WHMCS, Op: pick(s.dice, writesThatRunHooks), Mode: sim.ErrorAfterSave, Count: 1}
	if s.program != s.options.Kaitsu {
		return nil
	}
	s.dealt.ErrorsAfterSave++
	return s.board.Add(fault)
}

// relent ends the faults, and returns the blows that landed.
func (s *saboteur) relent() Blows {
	for _, unspent := range s.board.Faults() {
		if unspent.System == sim.PubSub {
			s.dealt.EventFaults -= unspent.Count
		}
		if unspent.Mode == sim.ErrorAfterSave {
			s.dealt.ErrorsAfterSave -= unspent.Count
		}
	}
	s.board.Draw(nil)
	s.board.Clear("")
	return s.dealt
}

// reset takes a recent run of any workflow back to a random point, so that its later steps run again.
func (s *saboteur) reset(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	// Temporal refuses some points, and the throws that this takes must not shift the later blows.
	dice := fork(s.dice)
	if err := poll(ctx, func() error { return s.tryReset(ctx, dice) }); err != nil {
		return fmt.Errorf("reset a workflow: %w", err)
	}
	s.dealt.Resets++
	return nil
}

func (s *saboteur) tryReset(ctx context.Context, dice *rand.Rand) error {
	listed, err := s.temporal.ListWorkflow(ctx, &workflowservice.ListWorkflowExecutionsRequest{
		PageSize: resetAmong, Query: "WorkflowType NOT IN ('Reconcile', 'Housekeeping')",
	})
	if len(listed.GetExecutions()) == 0 {
		return errors.Join(err, errors.New("no run is listed"))
	}
	run := pick(dice, listed.GetExecutions()).GetExecution()

	var points []int64
	for events := s.temporal.GetWorkflowHistory(ctx, run.GetWorkflowId(), run.GetRunId(), false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
		event, err := events.Next()
		if err != nil {
			return err
		}
		if event.GetEventType() == enums.EVENT_TYPE_WORKFLOW_TASK_COMPLETED {
			points = append(points, event.GetEventId())
		}
	}
	if len(points) == 0 {
		return errors.New("the run has not begun")
	}
	point := pick(dice, points)
	_, err = s.temporal.ResetWorkflowExecution(ctx, &workflowservice.ResetWorkflowExecutionRequest{
		Namespace: s.Env["TEMPORAL_NAMESPACE"], WorkflowExecution: run, WorkflowTaskFinishEventId: point,
		Reason: "fault campaign", RequestId: uuid.NewString(),
	})
	return err
}
