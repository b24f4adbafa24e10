package calendar

import (
	"errors"
	"strings"
	"time"
)

// Hours is a span of each day, such as 09:00-20:00. The zero value is the whole day.
type Hours struct {
	// opens and closes are minutes after midnight.
	opens, closes int
}

const minutesInADay = 24 * 60

var errNotHours = errors.New("give an opening time and a later closing time, such as 09:00-20:00")

// UnmarshalText reads HH:MM-HH:MM.
func (h *Hours) UnmarshalText(text []byte) error {
	from, until, _ := strings.Cut(string(text), "-")
	opens, err := minuteOfDay(from)
	if err != nil {
		return err
	}
	closes, err := minuteOfDay(until)
	if err != nil {
		return err
	}
	if closes <= opens {
		return errNotHours
	}
	*h = Hours{opens: opens, closes: closes}
	return nil
}

func minuteOfDay(clock string) (int, error) {
	clock = strings.TrimSpace(clock)
	if clock == "24:00" {
		return minutesInADay, nil
	}
	at, err := time.Parse("15:04", clock)
	if err != nil {
		return 0, errNotHours
	}
	return at.Hour()*60 + at.Minute(), nil
}

// Next returns the first moment from t on that is inside the hours, by the clock of t's zone.
func (h Hours) Next(t time.Time) time.Time {
	minute := t.Hour()*60 + t.Minute()
	switch {
	case h == Hours{}:
		return t
	case minute < h.opens:
		return time.Date(t.Year(), t.Month(), t.Day(), 0, h.opens, 0, 0, t.Location())
	case minute >= h.closes:
		return time.Date(t.Year(), t.Month(), t.Day()+1, 0, h.opens, 0, 0, t.Location())
	default:
		return t
	}
}
