package workflows_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/ordering"
)

// longOutage is past the age at which a read is too old to bill on.
const longOutage = 11 * time.Minute

func checksAfterTheOutage(w *world) []time.Duration {
	return slices.DeleteFunc(w.timesOf("CheckOrder"), func(after time.Duration) bool { return after < longOutage })
}

func TestAnOrderIsReadAgainAfterALongOutageButCheckedOnce(t *testing.T) {
	w := newWorld(t)
	w.whmcsDownFor = longOutage

	assert.EqualValues(t, ordering.StatusActivated, w.fulfill().Status)

	assert.Len(t, w.timesOf("ReadOrder"), 2)
	assert.Len(t, checksAfterTheOutage(w), 1)
}

func TestAnOrderEditedDuringALongOutageIsCheckedAgain(t *testing.T) {
	w := newWorld(t)
	w.whmcsDownFor = longOutage
	w.at(time.Minute, func() { w.order.PromoCode = "SPRING" })

	assert.EqualValues(t, ordering.StatusActivated, w.fulfill().Status)

	assert.Len(t, checksAfterTheOutage(w), 2)
}

func TestAnOrderRejectedDuringALongOutageIsNotBilled(t *testing.T) {
	w := newWorld(t)
	w.whmcsDownFor = longOutage
	w.at(time.Minute, func() { w.order.Review = ordering.ReviewCancelled })

	assert.EqualValues(t, ordering.StatusCancelled, w.fulfill().Status)

	assert.Empty(t, w.timesOf("MarkActivating"))
}
