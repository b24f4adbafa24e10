package activities

import (
	"context"

	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// What a top-up and a reissue share.

func lineWriteKey(request db.Request, line db.SIMLine, kind string) writeKey {
	return writeKey{requestWriteID(request.ID, kind), request.ID, simWriter(line.OrderID)}
}

// customersLine reads a line at Freebit, and fails with code if its number has passed to another phone.
func (a *Activities) customersLine(ctx context.Context, line db.SIMLine, code ordering.Code) (freebit.Line, error) {
	current, err := a.deps.Freebit.Line(ctx, line.Identity.PhoneNumber)
	if err != nil {
		return current, err
	}
	if !current.IsOn(line.Identity.EID) {
		return current, ordering.Fail(code, "Freebit has this phone number on another EID than Kaitsu has.")
	}
	return current, nil
}
