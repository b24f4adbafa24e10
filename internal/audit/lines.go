package audit

// Freebit has no list of lines, and forbids bulk polling. So a line is taken to be as it was last seen,
// and Freebit is asked only where that does not fit the service, and about a small share of the rest.

import (
	"context"
	"errors"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// lineState is one of Freebit's states, or one of the two below.
type lineState freebit.State

const (
	lineUnknown   lineState = "unknown"
	lineElsewhere lineState = "on another EID"

	lineActive    = lineState(freebit.StateActive)
	lineSuspended = lineState(freebit.StateSuspended)
	lineEnded     = lineState(freebit.StateObsolete)
)

// isDead reports whether the customer no longer has the line at all.
func (s lineState) isDead() bool { return s == lineEnded || s == lineUnknown || s == lineElsewhere }

// serviceGone stands for the status of a service that WHMCS does not have.
const serviceGone whmcs.ServiceStatus = "gone"

// runsUnbilled reports whether the provider pays for a line that the customer does not.
func runsUnbilled(status whmcs.ServiceStatus, state lineState) bool {
	if status == whmcs.ServiceSuspended {
		return !state.isDead() && state != lineSuspended
	}
	return !status.Live() && !state.isDead()
}

// billsForNothing reports whether the customer pays for a line that they cannot use.
func billsForNothing(status whmcs.ServiceStatus, state lineState) bool {
	unusable := state.isDead() || state == lineSuspended
	return status == whmcs.ServiceActive && unusable
}

func fit(status whmcs.ServiceStatus, state lineState) bool {
	return !runsUnbilled(status, state) && !billsForNothing(status, state)
}

// linesPerPage keeps a page short, since each line is a call.
const linesPerPage = 50

// askAboutShare takes the lines that have gone the longest without a look, so that every line has its turn.
func (s *step) askAboutShare(ctx context.Context) (last bool, err error) {
	count, err := s.Store.CountLines(ctx, string(lineEnded))
	if err != nil {
		return false, err
	}
	const percent = 100
	share := (count*s.Business.AuditLinePercent + percent - 1) / percent
	if s.Position.Records >= share {
		return true, nil
	}
	lines, err := s.Store.LongestUnseenLines(ctx, string(lineEnded), min(share-s.Position.Records, linesPerPage))
	if err != nil {
		return false, err
	}
	for _, line := range lines {
		if line.WasSeenBy(s.ID) {
			return true, nil
		}
		if _, err := s.askFreebit(ctx, line.SIMLine); err != nil {
			return false, err
		}
		s.Position.Records++
	}
	return len(lines) == 0, nil
}

func (s *step) askFreebit(ctx context.Context, stored db.SIMLine) (lineState, error) {
	line, err := s.Freebit.Line(ctx, stored.Identity.PhoneNumber)
	state := lineState(line.State)
	switch {
	case errors.Is(err, freebit.ErrNotFound):
		state = lineUnknown
	case err != nil:
		return "", err
	case !line.HasEnded() && !line.IsOn(stored.Identity.EID):
		state = lineElsewhere
	}
	return state, s.Store.NoteLineSeen(ctx, stored.ServiceID, string(state), s.now())
}

func (s *step) checkLines(ctx context.Context) (last bool, err error) {
	lines, err := s.Store.LinesAfter(ctx, s.Position.AfterID)
	if err != nil {
		return false, err
	}
	services, err := db.ListedWithIDs[db.ListedService](ctx, s.Store, s.ID, collect(lines, func(line db.SeenLine) int { return line.ServiceID }))
	if err != nil {
		return false, err
	}
	statuses := map[int]whmcs.ServiceStatus{}
	for _, service := range services {
		statuses[service.ID] = whmcs.ServiceStatus(service.Status)
	}

	suspects := 0
	for _, line := range lines {
		if !fit(statuses[line.ServiceID], lastState(line)) {
			if err := s.checkSuspectLine(ctx, line); err != nil {
				return false, err
			}
			suspects++
		}
		s.Position.AfterID = line.ServiceID
		s.Position.Records++
		if suspects == linesPerPage {
			break
		}
	}
	return len(lines) == 0, nil
}

// lastState takes a line that no audit has asked about to be as it was at activation.
func lastState(line db.SeenLine) lineState {
	if line.SeenState == "" {
		return lineActive
	}
	return lineState(line.SeenState)
}

func (s *step) checkSuspectLine(ctx context.Context, line db.SeenLine) error {
	service, err := s.WHMCS.AnyonesService(ctx, line.ServiceID)
	if errors.Is(err, whmcs.ErrNotFound) {
		service.Status = serviceGone
	} else if err != nil {
		return err
	}
	state := lastState(line)
	// A reissue that was under way at the last look has moved the line to its new EID by now.
	if !line.WasSeenBy(s.ID) || state == lineElsewhere {
		state, err = s.askFreebit(ctx, line.SIMLine)
		if err != nil {
			return err
		}
	}
	if fit(service.Status, state) {
		return nil
	}

	order, err := s.Store.Order(ctx, line.OrderID)
	if err != nil {
		return err
	}
	if order.UnderWay() {
		// If it has stopped, its own remedy is to bill the line, and a second one must not say to end it.
		return nil
	}
	if runsUnbilled(service.Status, state) {
		return s.raise(ctx, lineNotBilled(order, line.ServiceID, service.Status, state))
	}
	return s.raise(ctx, lineDead(order, service, state))
}
