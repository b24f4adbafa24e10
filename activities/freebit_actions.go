package activities

import (
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/freebit"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// What a top-up and a reissue share.

func lineWriteKey(request db.Request, line db.SIMLine, kind string) writeKey {
	return writeKey{requestWriteID(request.ID, kind), request.ID, simWriter(line.OrderID)}
}

// checkIsCustomers fails with code if a line's number has passed to another phone.
func checkIsCustomers(current freebit.Line, stored db.SIMLine, code ordering.Code) error {
	if !current.IsOn(stored.Identity.EID) {
		return ordering.Fail(code, "Freebit has this phone number on another EID than Kaitsu has.")
	}
	return nil
}

// checkCanTakeData fails if Freebit has ended or suspended a line, whatever its WHMCS service says.
func checkCanTakeData(line freebit.Line) error {
	if line.HasEnded() || line.State == freebit.StateSuspended {
		return ordering.Fail(ordering.CodeTopUpRefused, "The line is %s at Freebit.", line.State)
	}
	return nil
}
