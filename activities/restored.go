package activities

// The journal knows nothing of what was sent after the backup that the database was restored from, and
// nobody may have said that there was a restore. So the vendors are asked too, before each write that
// bills or opens a line. What they show beyond the journal is treated as a send whose reply was lost.

import (
	"context"
	"time"

	"github.com/kaitsu/kaitsu/db"
)

// longAgo stands for the time of a send whose effect has already been seen, and so needs no settle time.
var longAgo = time.Unix(1, 0)

// takeAsSent journals a send that only the vendor knows of, and looks for its effect.
func (j *journal[Plan]) takeAsSent(ctx context.Context, earlier intent[Plan]) error {
	if err := j.intend(earlier); err != nil {
		return err
	}
	j.entry.State = db.WriteSent
	j.entry.Verdict = nil
	j.entry.GivenUp = false
	j.entry.SentAt = new(time.Now())
	j.entry.SettledAt = new(earlier.unrecordedSendAt.Add(j.write.settle))
	if err := j.save(ctx); err != nil {
		return err
	}
	if err := j.checkEarlierSend(ctx); err != nil {
		return err
	}
	if j.entry.State != db.WriteDone {
		return notYet{"a send that the journal lacked has had no effect", 0}
	}
	return nil
}

// showsUnrecordedEffect looks for the effect of a write whose find goes by its own mark. A write that
// was given up has been looked for already.
func (j *journal[Plan]) showsUnrecordedEffect(ctx context.Context, plan Plan) (bool, error) {
	if !j.write.looksFirst || j.entry.GivenUp {
		return false, nil
	}
	found, err := j.write.find(ctx, plan)
	return len(found) > 0, unlessFailure(err)
}
