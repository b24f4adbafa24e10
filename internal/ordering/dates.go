package ordering

import (
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
)

// A date beyond these bounds is a slip of the finger, such as 2072 for 2027.
const (
	maxActivationDays = 366
	// A reservation lasts 15 days, but that is for the carrier to judge. Half a year catches a wrong year.
	maxReservationDays = 180
)

var (
	errActivationTooFar = problem("TOO_FAR_AHEAD",
		"Choose a date no later than %s. Check the year.",
		"%sまでの日付を指定してください。年に誤りがないかご確認ください。")
	errExpiryTooFar = problem("TOO_FAR_AHEAD",
		"A reservation lasts only about 15 days. Check the date against your carrier's notice.",
		"MNP予約番号の有効期間は15日程度です。携帯電話会社からの通知で日付をご確認ください。")
)

// checkActivationTime returns an input.Problem unless at is in the coming year.
// Both times must be in the business time zone.
func checkActivationTime(at, now time.Time) error {
	if !at.After(now) {
		return errNotInFuture
	}
	if last := calendar.Of(now).AddDays(maxActivationDays); calendar.Of(at) > last {
		return errActivationTooFar.With(last)
	}
	return nil
}

// checkReservationExpiry returns an input.Problem if no MNP reservation could last until expiry.
func checkReservationExpiry(expiry, today calendar.Date) error {
	if expiry > today.AddDays(maxReservationDays) {
		return errExpiryTooFar
	}
	return nil
}
