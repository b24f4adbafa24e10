package calendar_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/kaitsu/kaitsu/internal/calendar"
)

var tokyo = time.FixedZone("JST", 9*60*60)

func TestTheDayDependsOnTheZone(t *testing.T) {
	moment := time.Date(2026, time.December, 31, 15, 0, 0, 0, time.UTC)

	assert.Equal(t, calendar.Date("2026-12-31"), calendar.Of(moment))
	assert.Equal(t, calendar.Date("2027-01-01"), calendar.Of(moment.In(tokyo)))
	assert.WithinDuration(t, moment, calendar.Date("2027-01-01").Time(tokyo), 0)
}

func TestWhatIsNoDayHasNoTime(t *testing.T) {
	for _, day := range []calendar.Date{"", "0000-00-00", "2027-02-29"} {
		assert.Zero(t, day.Time(tokyo), day)
	}
}

func TestAddDaysCrossesMonthsAndYears(t *testing.T) {
	assert.Equal(t, calendar.Date("2028-02-29"), calendar.Date("2028-02-28").AddDays(1))
	assert.Equal(t, calendar.Date("2027-03-01"), calendar.Date("2027-02-28").AddDays(1))
	assert.Equal(t, calendar.Date("2026-12-31"), calendar.Date("2027-01-01").AddDays(-1))
}

func TestDatesCompareInCalendarOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		day, gap := calendar.Date("1900-01-01").AddDays(random.IntN(70_000)), 1+random.IntN(5000)

		assert.Less(t, day, day.AddDays(gap))
		assert.Equal(t, day, day.AddDays(gap).AddDays(-gap))
	}
}
