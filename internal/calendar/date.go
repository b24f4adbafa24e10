// Package calendar holds days without a time or a zone.
package calendar

import "time"

// Date is a day as YYYY-MM-DD, so dates compare with < and >. The empty Date means none.
type Date string

// Of returns the day that t falls on in its own zone.
func Of(t time.Time) Date { return Date(t.Format(time.DateOnly)) }

// Time returns the start of the day in zone, or the zero time for no date.
func (d Date) Time(zone *time.Location) time.Time {
	start, _ := time.ParseInLocation(time.DateOnly, string(d), zone)
	return start
}

// AddDays returns the day n days later.
func (d Date) AddDays(n int) Date { return Of(d.Time(time.UTC).AddDate(0, 0, n)) }

// Today returns the date in zone now.
func Today(zone *time.Location) Date { return Of(time.Now().In(zone)) }
