package audit

// These checks hold Kaitsu to the promise's last part: the person who can put it right is told.

import (
	"slices"
	"time"

	"github.com/kaitsu/kaitsu/internal/apiclient"
)

// TellWithin is how long a stop may go untold. Kaitsu promises a minute. The second minute allows for
// a campaign's blows: a replica that is killed keeps its turn to push for some seconds, and mail fails.
const TellWithin = 2 * time.Minute

// causeHeldUp says only that work is slow, so it tells nobody of a stop.
const causeHeldUp = "HELD_UP"

// findingCauses are those by which Kaitsu's daily audit reports records that disagree.
var findingCauses = []string{"LINE_NOT_BILLED", "LINE_DEAD", "ORDER_NOT_BILLED", "ORDER_DELETED", "BILLING_UNKNOWN"}

// Span is a stretch of time.
type Span struct{ From, Until time.Time }

func (s Span) holds(at time.Time) bool { return !at.Before(s.From) && at.Before(s.Until) }

func (s Span) overlap(other Span) time.Duration {
	from := slices.MaxFunc([]time.Time{s.From, other.From}, time.Time.Compare)
	until := slices.MinFunc([]time.Time{s.Until, other.Until}, time.Time.Compare)
	return max(until.Sub(from), 0)
}

// History is what was done to the installation that Kaitsu cannot answer for.
type History struct {
	// Unwatched are the times when no process that can tell operators was running.
	Unwatched []Span
	// Forgotten runs from a backup to its restore. The API may no longer know a request that ended then.
	Forgotten Span
}

func (h History) watchedPartOf(span Span) time.Duration {
	watched := span.Until.Sub(span.From)
	for _, gap := range h.Unwatched {
		watched -= span.overlap(gap)
	}
	return watched
}

// stopsOf lists the times for which an order was Failed.
func stopsOf(order apiclient.Order) []Span {
	var stops []Span
	for i, entry := range order.Timeline {
		if entry.Status != apiclient.OrderStatusFailed {
			continue
		}
		stop := Span{From: entry.At, Until: time.Now()}
		if i+1 < len(order.Timeline) {
			stop.Until = order.Timeline[i+1].At
		}
		stops = append(stops, stop)
	}
	return stops
}

// stopsWereTold times each stop to its first message. One that ends sooner, as when staff retry at once, needs none.
func (h *inspection) stopsWereTold() {
	for _, order := range h.orders {
		for _, stop := range stopsOf(order.shown) {
			h.neededAPerson[order.ID] = true
			told := slices.IndexFunc(h.notices, func(notice Notice) bool { return tellsOfStop(notice, order.ID) && stop.holds(notice.At) })
			if told >= 0 {
				stop.Until = h.notices[told].At
			}
			untoldFor := h.history.watchedPartOf(stop)
			if told >= 0 {
				h.timesToTell = append(h.timesToTell, untoldFor)
			}
			if untoldFor > TellWithin {
				h.report(Untold, "order %s stopped at %s, and nobody was told for %s", order.ID, stop.From.Format(time.TimeOnly), untoldFor.Round(time.Second))
			}
		}
	}
	for _, request := range h.requests {
		isStopped := request.shown.Status == apiclient.ProgressStatusInProgress && request.shown.ErrorCode != ""
		told := slices.ContainsFunc(h.notices, func(notice Notice) bool { return tellsOfStop(notice, request.ID) })
		if isStopped && !told {
			h.report(Untold, "request %s has stopped with %s, and nobody was told", request.ID, request.shown.ErrorCode)
		}
	}
}

func tellsOfStop(notice Notice, id string) bool {
	return notice.Cause != "" && notice.Cause != causeHeldUp && notice.Names(id)
}

// reportOn is report for records of one order that disagree. Kaitsu cannot prevent what staff do
// themselves, such as cancelling a live order in WHMCS. It must then tell of it, by a Case or by its audit.
func (h *inspection) reportOn(order orderFile, kind Kind, format string, args ...any) {
	if order.ChangedByStaffAt.IsZero() {
		h.report(kind, format, args...)
		return
	}
	h.neededAPerson[order.ID] = true
	told := slices.ContainsFunc(h.notices, func(notice Notice) bool {
		isAboutRecords := notice.Cause == "" || slices.Contains(findingCauses, notice.Cause)
		return isAboutRecords && notice.Names(order.ID) && notice.At.After(order.ChangedByStaffAt)
	})
	if !told {
		h.report(Untold, "after a change by staff, "+format, args...)
	}
}
