package calendar_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kaitsu/kaitsu/internal/calendar"
)

func TestTheNextMomentInsideTheHours(t *testing.T) {
	t.Parallel()
	tokyo := time.FixedZone("JST", 9*60*60)
	for _, c := range []struct{ hours, from, want string }{
		{"09:00-20:00", "2030-01-31 00:00:00", "2030-01-31 09:00:00"},
		{"09:00-20:00", "2030-01-31 09:00:00", "2030-01-31 09:00:00"},
		{"09:00-20:00", "2030-01-31 19:59:59", "2030-01-31 19:59:59"},
		{"09:00-20:00", "2030-01-31 20:00:00", "2030-02-01 09:00:00"},
		{" 9:30 - 24:00 ", "2030-01-31 23:59:59", "2030-01-31 23:59:59"},
	} {
		var hours calendar.Hours
		require.NoError(t, hours.UnmarshalText([]byte(c.hours)))
		from, err := time.ParseInLocation(time.DateTime, c.from, tokyo)
		require.NoError(t, err)
		assert.Equal(t, c.want, hours.Next(from).Format(time.DateTime), "%+v", c)
		assert.Equal(t, from, calendar.Hours{}.Next(from))
	}
}

func TestBadHoursAreRefused(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"9-20", "09:00", "20:00-09:00", "09:00-09:00", "09:00-25:00", "09:00-20:00-21:00"} {
		assert.Error(t, new(calendar.Hours).UnmarshalText([]byte(text)), text)
	}
}
