package activities

import (
	"slices"

	"github.com/kaitsu/kaitsu/db"
)

// These read an order's journal entries for operators' commands. writes are oldest first.

// ServiceIsOpen reports whether WHMCS has accepted the order, or Freebit its line.
func ServiceIsOpen(writes []db.Write) bool {
	return slices.ContainsFunc(writes, func(w db.Write) bool {
		opens := w.Kind == kindAcceptOrder || w.Kind == kindActivateSIM
		return opens && w.State == db.WriteDone
	})
}

// AskedLine is a line that Freebit was asked to open.
type AskedLine struct {
	State      db.WriteState
	EID        string
	CardNumber string
	// PhoneNumber is empty for a new number that Freebit has not told.
	PhoneNumber string
}

// LastAskedLine returns the line of the order's latest activation; the zero AskedLine if none was sent.
func LastAskedLine(writes []db.Write) (AskedLine, error) {
	for _, write := range slices.Backward(writes) {
		if write.Kind != kindActivateSIM || write.Intent == nil {
			continue
		}
		j := journal[activationPlan]{entry: write}
		if err := j.decode(); err != nil {
			return AskedLine{}, err
		}
		sim := j.intent.Plan.SIM
		line := AskedLine{State: write.State, EID: sim.EID, CardNumber: sim.CardNumber, PhoneNumber: j.effect.ID}
		if sim.PortIn != nil {
			line.PhoneNumber = sim.PortIn.PhoneNumber
		}
		return line, nil
	}
	return AskedLine{}, nil
}
