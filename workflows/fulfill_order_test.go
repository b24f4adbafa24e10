package workflows_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/ordering"
	"github.com/kaitsu/kaitsu/workflows"
)

func TestACardWaitOfWeeksMakesFewCallsAndKeepsItsHistoryShort(t *testing.T) {
	w := newWorld(t)
	const cardAfter = 56*day + time.Minute
	w.hasCard = false
	w.at(40*day, func() {
		w.trigger(0)
		progress := w.progress()
		assert.EqualValues(t, ordering.StatusAwaitingPaymentMethod, progress.Status, "a later run still says why it waits")
		assert.Equal(t, "as the test asked", progress.Detail)
	})
	w.at(cardAfter, func() { w.hasCard = true })

	assert.EqualValues(t, ordering.StatusActivated, w.fulfill().Status)

	looks, longestGap := w.timesOf("HasPaymentMethod"), productionWaits(t).RecheckMax
	assert.LessOrEqual(t, looks[0], time.Minute)
	assert.Less(t, len(looks), 9*56, "about eight a day")
	for i := 1; i < len(looks); i++ {
		if looks[i] > day {
			assert.Equal(t, longestGap, looks[i]-looks[i-1], "a new run neither looks at once nor starts to look often again")
		}
	}
	assert.InDelta(t, cardAfter+longestGap/2, w.timesOf("AddOrder")[0], float64(longestGap/2))

	assert.GreaterOrEqual(t, len(w.runs), 3)
	assert.Less(t, slices.Max(w.runs), 1100)
	assert.Len(t, w.timesOf("ReadOrder"), 2, "waiting costs no Salesforce call")
	assert.Len(t, w.timesOf("MarkFailed"), 1)
	assert.Len(t, w.timesOf("SendMail"), 2, "one to ask for a card and one on activation")
}

func TestAScheduleMonthsAwayCostsNothingUntilItsDay(t *testing.T) {
	w := newWorld(t)
	w.order.ScheduledAt = approvedAt.Add(120 * day)
	w.at(30*day, func() {
		assert.EqualValues(t, ordering.StatusScheduled, w.progress().Status)
		w.order.ScheduledAt = approvedAt.Add(200 * day)
		w.signal(workflows.SignalChanged)
	})
	w.at(60*day, func() { w.signal(workflows.SignalRetry) })
	// Nobody tells the workflow of this one.
	w.at(199*day, func() { w.order.ScheduledAt = approvedAt.Add(201 * day) })

	w.fulfill()

	assert.Equal(t, []time.Duration{0, 30 * day, 60 * day, 200 * day, 201 * day}, w.timesOf("ReadOrder"))
	assert.Equal(t, []time.Duration{201 * day}, w.timesOf("CheckOrder"))
	assert.Equal(t, []time.Duration{201 * day}, w.timesOf("AddOrder"))
}

func TestOnlyATriggerRaisedAfterAFailureIsARetry(t *testing.T) {
	w := newWorld(t)
	w.refusals["AddOrder"] = slices.Repeat([]ordering.Code{ordering.CodeBillingRejected}, 3)
	w.during["CheckOrder"] = func() { w.trigger(0) }
	w.at(time.Hour, func() { w.trigger(0) })
	w.at(2*time.Hour, func() { w.signal(workflows.SignalChanged) })
	w.at(3*time.Hour, func() { w.trigger(3*time.Hour - time.Second) })
	w.at(4*time.Hour, func() { w.trigger(3*time.Hour - time.Second) })
	// From a clock that is a year fast.
	w.at(5*time.Hour, func() { w.trigger(365 * day) })
	w.at(30*day, func() { w.signal(workflows.SignalRetry) })

	w.fulfill()

	assert.Equal(t, []time.Duration{0, 3 * time.Hour, 5 * time.Hour, 30 * day}, w.timesOf("AddOrder"))
}

func TestARetryIsNotLostToANewRun(t *testing.T) {
	w := newWorld(t)
	w.refusals["AddOrder"] = []ordering.Code{ordering.CodeBillingRejected}
	w.at(day, func() {
		w.during["ReadOrder"] = func() {
			w.env.SetContinueAsNewSuggested(true)
			w.env.SignalWorkflowSkippingWorkflowTask(workflows.SignalRetry, nil)
		}
		w.signal(workflows.SignalChanged)
	})

	w.fulfill()

	assert.Equal(t, []time.Duration{0, day}, w.timesOf("AddOrder"))
}

// These signals reach the workflow in the same task as the result of its last step.
func TestASignalThatComesWithTheLastStepIsNotLost(t *testing.T) {
	t.Parallel()

	t.Run("staff cancel as the mail goes out", func(t *testing.T) {
		w := newWorld(t)
		w.during["SendMail"] = func() {
			w.order.Review = ordering.ReviewCancelled
			w.env.SignalWorkflowSkippingWorkflowTask(workflows.SignalChanged, nil)
		}

		assert.EqualValues(t, ordering.StatusActivated, w.fulfill().Status)
		assert.Len(t, w.timesOf("OpenCase"), 1)
		assert.Len(t, w.timesOf("AddOrder"), 1)
	})

	t.Run("an operator cancels as the mail goes out", func(t *testing.T) {
		w := newWorld(t)
		w.during["SendMail"] = func() { w.env.SignalWorkflowSkippingWorkflowTask(workflows.SignalCancel, nil) }

		assert.EqualValues(t, ordering.StatusActivated, w.fulfill().Status)
		assert.Len(t, w.timesOf("OpenCase"), 1)
	})

	t.Run("staff approve again as a cancellation ends", func(t *testing.T) {
		w := newWorld(t)
		w.hasCard = false
		w.at(day, func() {
			w.order.Review, w.hasCard = ordering.ReviewCancelled, true
			w.signal(workflows.SignalChanged)
		})
		w.during["MarkCalledOff"] = func() {
			w.order.Review = ordering.ReviewApproved
			w.env.SignalWorkflowSkippingWorkflowTask(workflows.SignalProvision, ordering.Trigger{RaisedAt: approvedAt.Add(day)})
		}

		assert.EqualValues(t, ordering.StatusActivated, w.fulfill().Status)
	})
}

func TestACancelThatComesWithAFailureEndsTheOrder(t *testing.T) {
	w := newWorld(t)
	w.refusals["AddOrder"] = []ordering.Code{ordering.CodeBillingRejected}
	w.during["AddOrder"] = func() { w.env.CancelWorkflow() }

	assert.EqualValues(t, ordering.StatusCancelled, w.fulfill().Status)
	assert.Len(t, w.timesOf("AddOrder"), 1)
}

func TestAResolutionCountsOnlyForTheSendInDoubtWhenItCame(t *testing.T) {
	w := newWorld(t)
	resolve := func() { w.env.SignalWorkflow(workflows.SignalResolve, ordering.Resolution{Happened: new(false)}) }
	w.refusals["ActivateSIM"] = []ordering.Code{ordering.CodeOutcomeUnknown, ordering.CodeOutcomeUnknown}
	w.during["AddOrder"] = resolve
	w.at(time.Hour, func() { w.env.SignalWorkflow(workflows.SignalResolve, "it did not happen") })
	w.at(day, func() {
		// A double click.
		w.during["RecordResolution"] = resolve
		resolve()
	})
	w.at(2*day, resolve)

	w.fulfill()

	require.Equal(t, []time.Duration{day, 2 * day}, w.timesOf("RecordResolution"))
	assert.Equal(t, []time.Duration{0, day, 2 * day}, w.timesOf("ActivateSIM"))
	assert.Empty(t, w.timesOf("BeginOrderUndo"), "nothing is undone while a line may be open")
}
