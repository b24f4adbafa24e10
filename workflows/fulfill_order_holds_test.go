package workflows_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/workflows"
)

func TestAHeldOrderDoesNothingForMonthsAndGoesOnAtOnce(t *testing.T) {
	w := newWorld(t)
	w.waitingFor = "Installation"
	w.at(100*day, func() { assert.Equal(t, "Waiting for Installation", w.progress().Step) })
	w.at(200*day, func() {
		w.waitingFor = ""
		w.signal(workflows.SignalChanged)
	})

	w.fulfill()

	assert.Equal(t, []time.Duration{0, 200 * day}, w.timesOf("ReadOrder"))
	assert.Equal(t, []time.Duration{200 * day}, w.timesOf("AddOrder"))
}

func TestAHeldOrderThatIsEditedDailyKeepsItsHistoryShort(t *testing.T) {
	w := newWorld(t)
	w.waitingFor = "Installation"
	for after := day; after <= 120*day; after += day {
		w.at(after, func() { w.signal(workflows.SignalChanged) })
	}
	w.at(121*day, func() {
		w.waitingFor = ""
		w.signal(workflows.SignalChanged)
	})

	w.fulfill()

	assert.Greater(t, len(w.runs), 1)
	assert.Less(t, slices.Max(w.runs), 1100)
	assert.Equal(t, []time.Duration{121 * day}, w.timesOf("AddOrder"))
}
