package activities

import (
	"context"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/upstream"
	"github.com/kaitsu/kaitsu/internal/whmcs"
)

// sendNote is a line in a WHMCS service's notes that says when Freebit was last sent a write. Where Freebit
// cannot be asked, it is the only trace of that write outside the database.
type sendNote struct {
	serviceID int
	// notes are the service's, with that line up to date.
	notes string
}

const (
	sendNoteLead = "Kaitsu asked Freebit for "
	sendNoteTime = "2006-01-02T15:04:05.000Z07:00"
)

// nextSendNote returns the note to leave before a write is sent, and the time in the one that is there, if any.
func nextSendNote(service whmcs.Service, what string) (next sendNote, notedAt time.Time) {
	prefix := sendNoteLead + what + " at "
	var lines []string
	for line := range strings.Lines(service.Notes) {
		line = strings.TrimRight(line, "\r\n")
		if stamp, isOwn := strings.CutPrefix(line, prefix); isOwn {
			notedAt = timeOfNote(stamp)
		} else {
			lines = append(lines, line)
		}
	}
	lines = append(lines, prefix+time.Now().UTC().Format(sendNoteTime))
	return sendNote{serviceID: service.ID, notes: strings.Join(lines, "\n")}, notedAt
}

// lastNotedAt is the time in the last note whose subject begins with these words; zero if there is none.
func lastNotedAt(service whmcs.Service, words string) (notedAt time.Time) {
	for line := range strings.Lines(service.Notes) {
		if rest, isOwn := strings.CutPrefix(line, sendNoteLead+words); isOwn {
			_, stamp, _ := strings.Cut(rest, " at ")
			notedAt = timeOfNote(stamp)
		}
	}
	return notedAt
}

// timeOfNote is zero for a line that staff have edited, which so says nothing.
func timeOfNote(stamp string) time.Time {
	notedAt, _ := time.Parse(sendNoteTime, strings.TrimSpace(stamp))
	return notedAt
}

// isUnrecorded reports whether a note is of a send that the journal has lost. Each note's time is taken before the journal's.
func isUnrecorded(notedAt time.Time, entry db.Write) bool {
	if entry.SentAt == nil {
		return !notedAt.IsZero()
	}
	return notedAt.After(*entry.SentAt)
}

// leaveSendNote comes between the journal's entry and the send. A refusal does not hold the customer up.
// Any other failure is reported as one with no effect, since Freebit has been sent nothing.
func (a *Activities) leaveSendNote(ctx context.Context, note *sendNote) error {
	if note == nil {
		return nil
	}
	err := a.deps.WHMCS.UpdateService(ctx, note.serviceID, note.notes, nil)
	if err == nil {
		return nil
	}
	if asFailure(err) != nil {
		a.deps.Logger.ErrorContext(ctx, "WHMCS refused the note of a send to Freebit", "serviceId", note.serviceID, "error", err)
		return nil
	}
	unsent := upstream.Error{System: upstream.WHMCS, Op: "UpdateClientProduct", Kind: upstream.Unavailable, Code: "the note of a send was not saved"}
	if upstream.KindOf(err) == upstream.Misconfigured {
		unsent.Kind = upstream.Misconfigured
	}
	return &unsent
}
