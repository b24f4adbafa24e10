package db_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/catalog"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

var (
	placedAt = time.Date(2030, time.January, 7, 9, 0, 0, 0, time.UTC)
	refused  = ordering.Failure{Code: ordering.CodeSIMActivationFailed, Detail: "Freebit said no"}
)

// event is one thing that can happen to an order, at a time.
type event func(o *db.Order, at time.Time)

func staffSet(review ordering.Review) event {
	return func(o *db.Order, at time.Time) { o.Mirror(ordering.Order{Review: review}, at) }
}

func stopsWith(failure ordering.Failure) event {
	return func(o *db.Order, at time.Time) { o.Stop(failure, o.NextAttempt(), at) }
}

func staffActivateByHand(o *db.Order, at time.Time) {
	o.Mirror(ordering.Order{Review: o.Review, Activation: ordering.ActivationActivated}, at)
}

// staffApproveFibre approves an order with the Installation hold, which is open unless installed.
func staffApproveFibre(installed bool) event {
	return func(o *db.Order, at time.Time) {
		seen := ordering.Order{Review: ordering.ReviewApproved, Lines: []ordering.Line{
			{Product: catalog.Product{Holds: []catalog.Hold{catalog.HoldInstallation}}},
		}}
		if installed {
			seen.HoldFields.ClearedAt = map[catalog.Hold]time.Time{catalog.HoldInstallation: at}
		}
		o.Mirror(seen, at)
	}
}

func workflowReads(o *db.Order, at time.Time) {
	o.BeginWork(at)
	o.RestIfIdle()
}

func triggered(o *db.Order, at time.Time) {
	o.TakeTrigger(at)
	workflowReads(o, at)
}

func operatorCloses(o *db.Order, at time.Time)    { o.Close(o.IsBilled(), at) }
func operatorCancels(o *db.Order, at time.Time)   { o.AskToCancel(at) }
func attemptBegins(o *db.Order, at time.Time)     { o.BeginAttempt(o.NextAttempt(), at) }
func waitsForDate(o *db.Order, at time.Time)      { o.Wait(at.Add(time.Hour)) }
func customerWithdraws(o *db.Order, at time.Time) { o.Withdraw(at) }
func billed(o *db.Order, _ time.Time)             { o.RecordBilling(7, 100+o.Round, 200+o.Round, nil) }
func undoBegins(o *db.Order, _ time.Time)         { o.BeginUndo() }
func undoFinishes(o *db.Order, _ time.Time)       { o.FinishUndo(o.Round) }
func calledOff(o *db.Order, _ time.Time)          { o.CallOff() }
func activated(o *db.Order, _ time.Time)          { o.Activate() }

// after plays events a minute apart, on an order that staff have just approved.
func after(events ...event) db.Order {
	order := db.NewOrder("order", placedAt)
	for i, happen := range append([]event{staffSet(ordering.ReviewApproved), triggered}, events...) {
		happen(&order, placedAt.Add(time.Duration(i)*time.Minute))
	}
	return order
}

func TestWhereAnOrderStandsAfter(t *testing.T) {
	t.Parallel()
	type standing struct {
		status                                    ordering.Status
		ended, underWay, goesForward, needsPerson bool
	}
	staffCancel := staffSet(ordering.ReviewCancelled)
	undoRefused := stopsWith(ordering.Failure{Code: ordering.CodeUndoFailed})

	for name, test := range map[string]struct {
		events []event
		want   standing
	}{
		"approval":   {nil, standing{status: ordering.StatusPendingReview, underWay: true, goesForward: true}},
		"activation": {[]event{attemptBegins, billed, activated}, standing{status: ordering.StatusActivated, ended: true, goesForward: true}},
		"a missing card": {
			[]event{stopsWith(ordering.Failure{Code: ordering.CodePaymentMethodMissing})},
			standing{status: ordering.StatusAwaitingPaymentMethod, underWay: true, goesForward: true},
		},
		"a failure after billing": {
			[]event{attemptBegins, billed, undoBegins, undoFinishes, stopsWith(refused)},
			standing{status: ordering.StatusFailed, underWay: true, goesForward: true, needsPerson: true},
		},
		"that failure, and then a cancellation": {
			[]event{attemptBegins, billed, undoBegins, undoFinishes, stopsWith(refused), staffCancel, workflowReads, calledOff},
			standing{status: ordering.StatusCancelled, ended: true},
		},
		"an undo that WHMCS refuses": {
			[]event{attemptBegins, billed, undoBegins, undoRefused},
			standing{status: ordering.StatusFailed, underWay: true, needsPerson: true},
		},
		"a retry of an operator's cancel that stopped": {
			[]event{attemptBegins, billed, operatorCancels, undoBegins, undoRefused, triggered, undoFinishes, calledOff},
			standing{status: ordering.StatusCancelled, ended: true},
		},
		"a retry of an operator's cancel that ended": {
			[]event{operatorCancels, calledOff, triggered},
			standing{status: ordering.StatusCancelled, underWay: true, goesForward: true},
		},
		"a cancellation and a new approval": {
			[]event{staffCancel, workflowReads, staffSet(ordering.ReviewApproved)},
			standing{status: ordering.StatusPendingReview, goesForward: true},
		},
		"a close, and then a retry and a new approval": {
			[]event{stopsWith(refused), operatorCloses, triggered, staffSet(ordering.ReviewReactivate)},
			standing{status: ordering.StatusCancelled, ended: true},
		},
		"an open hold": {
			[]event{staffApproveFibre(false), waitsForDate},
			standing{status: ordering.StatusScheduled, underWay: true, goesForward: true},
		},
		"a withdrawal just before the attempt": {
			[]event{customerWithdraws, attemptBegins},
			standing{status: ordering.StatusCancelled, underWay: true},
		},
		"a withdrawal just after it": {
			[]event{attemptBegins, customerWithdraws},
			standing{status: ordering.StatusActivating, underWay: true, goesForward: true},
		},
		"a withdrawal and a new approval": {
			[]event{customerWithdraws, calledOff, staffSet(ordering.ReviewApproved), triggered, calledOff},
			standing{status: ordering.StatusCancelled, ended: true},
		},
		"activation by hand": {[]event{staffActivateByHand, workflowReads}, standing{status: ordering.StatusActivated, ended: true}},
	} {
		order := after(test.events...)
		got := standing{order.Status, order.Ended(), order.UnderWay(), order.MayGoForward(), order.NeedsAPerson(placedAt)}
		assert.Equal(t, test.want, got, name)
	}
}

func TestOnlyATriggerRaisedAfterTheStopIsARetry(t *testing.T) {
	t.Parallel()
	order := after(stopsWith(refused))
	echo := ordering.Trigger{RaisedAt: *order.StoppedAt}
	retry := ordering.Trigger{RaisedAt: order.StoppedAt.Add(time.Millisecond)}

	assert.True(t, order.HasAnswered(echo))
	assert.False(t, order.IsRetry(echo))
	assert.False(t, order.HasAnswered(retry))
	assert.True(t, order.IsRetry(retry))
}

func TestMoreAttemptsInSalesforceMeanARestoreUnlessTheOrderIsAClone(t *testing.T) {
	t.Parallel()
	for copiedFrom, lost := range map[string]bool{"": true, "00000101": false} {
		order := db.NewOrder("801000000000001AAA", placedAt)

		order.Mirror(ordering.Order{Review: ordering.ReviewApproved, Attempts: 2, CopiedFrom: copiedFrom}, placedAt)

		assert.Equal(t, lost, order.HasLostAttempts, "copied from %q", copiedFrom)
	}
}

func TestAnOrderThatIsClosedAsActivatedHasItsInstalmentsWatched(t *testing.T) {
	t.Parallel()
	order := db.NewOrder("801000000000001AAA", placedAt)
	order.Items = []db.OrderItem{{SKU: "INTERNET-INSTALL-12M"}, {SKU: "INTERNET-GOLD"}}

	order.Close(true, placedAt)

	assert.Equal(t, new(placedAt.AddDate(1, 0, 0)), order.InstallmentsEndAt)
}

func TestAShipmentWithNoCardNumberIsOverdueWithinHours(t *testing.T) {
	t.Parallel()
	const week = 7 * 24 * time.Hour
	shipped := after(staffApproveFibre(false), waitsForDate)
	shipped.Readiness.Holds = []ordering.HoldState{{Hold: catalog.HoldDelivery, Arrangement: "1234", ArrangedAt: placedAt.Add(week)}}
	assert.False(t, shipped.IsHoldOverdue(placedAt.Add(week+time.Hour), week))
	assert.True(t, shipped.IsHoldOverdue(placedAt.Add(week+2*time.Hour), week))
	assert.Equal(t, "Delivery (tracking 1234), and the card's number", shipped.Readiness.DescribeOpenHolds())

	shipped.Readiness.CardAssigned = true
	assert.False(t, shipped.IsHoldOverdue(placedAt.Add(week+2*time.Hour), week))
}

func TestAHeldOrderIsDueOnlyOnceItsHoldIsCleared(t *testing.T) {
	t.Parallel()
	const week = 7 * 24 * time.Hour
	held := after(staffApproveFibre(false), waitsForDate)
	assert.Equal(t, []string{"Installation"}, held.WaitingFor())
	assert.Nil(t, held.DueAt())
	assert.False(t, held.IsHoldOverdue(placedAt.Add(week), week))
	assert.True(t, held.IsHoldOverdue(placedAt.Add(2*week), week))

	held.Readiness.Holds[0].Arrangement = "2030-01-20"
	assert.False(t, held.IsHoldOverdue(placedAt.Add(2*week), week), "the visit was only yesterday")

	cleared := after(staffApproveFibre(false), waitsForDate, staffApproveFibre(true))
	assert.Empty(t, cleared.WaitingFor())
	assert.Equal(t, cleared.ReadAt, cleared.DueAt())
}

// possibleEvents are those that people can cause at any time, and those whose activity would not decline.
func possibleEvents(o db.Order) []event {
	events := []event{
		staffSet(ordering.ReviewApproved), staffSet(ordering.ReviewReactivate), staffSet(ordering.ReviewPending),
		staffSet(ordering.ReviewCancelled), staffSet(ordering.ReviewRejected), staffActivateByHand,
		operatorCancels, triggered, workflowReads,
		customerWithdraws, staffApproveFibre(false), staffApproveFibre(true),
	}
	if o.IsFailed() {
		events = append(events, operatorCloses)
	}
	if o.Ended() || !o.IsBusy() {
		return events
	}
	events = append(events, stopsWith(refused), stopsWith(ordering.Failure{Code: ordering.CodeOutcomeUnknown}))
	switch {
	case o.Undoing:
		return append(events, undoFinishes)
	case o.IsBilled() && o.IsActivating():
		return append(events, undoBegins, activated)
	case o.IsBilled():
		return append(events, undoBegins, attemptBegins)
	case o.IsWithdrawnByCustomer():
		// An attempt that was under way has not heard of the withdrawal yet.
		return append(events, calledOff, attemptBegins, waitsForDate)
	case o.CalledOff():
		return append(events, calledOff)
	case o.IsActivating():
		return append(events, billed, billed, waitsForDate)
	}
	return append(events, attemptBegins, attemptBegins, waitsForDate)
}

func TestNoSequenceOfEventsReachesAnImpossibleState(t *testing.T) {
	t.Parallel()
	reached := map[ordering.Status]bool{}
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 0))
		order := after()
		for step := range 60 {
			before := order
			events := possibleEvents(order)
			events[random.IntN(len(events))](&order, placedAt.Add(time.Duration(step+2)*time.Minute))
			require.Empty(t, impossibility(before, order), "seed %d, step %d: from %+v to %+v", seed, step, before, order)
			reached[order.Status] = true
		}
	}
	assert.GreaterOrEqual(t, len(reached), len(ordering.Statuses())-1, "all but the wait for a card, which is one more Stop")
}

func impossibility(before, o db.Order) string {
	switch {
	case before.IsFinal() && o.Status != before.Status:
		return "a final order changed its status"
	case o.Round < before.Round || o.Attempts < before.Attempts:
		return "a count went back"
	case before.IsWithdrawnByCustomer() && o.Status != ordering.StatusCancelled:
		return "a withdrawn order came back"
	case o.IsWithdrawnByCustomer() && o.IsBilled():
		return "it is withdrawn and billed"
	case o.IsHeld() && o.DueAt() != nil:
		return "it is held, and would be listed as held up"
	case o.Undoing && !o.IsBilled():
		return "it undoes nothing"
	case o.IsActivated() && o.Undoing:
		return "it is activated and being undone"
	case o.IsActivated() && o.ErrorCode != "":
		return "it is activated with an error"
	case o.IsActivated() && !o.IsBilled() && !before.IsActivated() && !o.HandledElsewhere:
		return "it was activated unbilled"
	case o.IsBilled() && !o.IsFinal() && !o.UnderWay():
		return "it has a pending WHMCS order and no workflow"
	case o.IsFailed() && o.StoppedAt == nil:
		return "it failed, and any echo would retry it"
	case o.IsFailed() && !o.NeedsAPerson(placedAt):
		return "it failed, and nobody is told"
	case o.IsActivating() && !o.IsBusy():
		return "it is activating, and could never be listed as held up"
	}
	return ""
}

func TestOnlyOrderLifeSetsAnOrdersFlags(t *testing.T) {
	t.Parallel()
	setsFlag := regexp.MustCompile(`\.(BusySince|StoppedAt|CancelAskedAt|HandledElsewhere|Undoing|HasLostAttempts|ClosedAt|Round)(\+\+| = )|(record|order|after)\.(Status|Review|WithdrawnAt) = `)
	for _, folder := range []string{"db", "activities", "starter", "api", "cmd/kaitsu"} {
		paths, err := filepath.Glob(filepath.Join("..", folder, "*.go"))
		require.NoError(t, err)
		require.NotEmpty(t, paths)
		for _, path := range paths {
			if strings.HasSuffix(path, "_test.go") || filepath.Base(path) == "order_life.go" {
				continue
			}
			source, err := os.ReadFile(path)
			require.NoError(t, err)
			assert.Empty(t, setsFlag.FindString(string(source)), "%s: add a transition to order_life.go", path)
		}
	}
}
