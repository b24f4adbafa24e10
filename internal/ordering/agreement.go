package ordering

import (
	"fmt"
	"time"
)

// Agreement records that a customer accepted the operator's documents at checkout.
type Agreement struct {
	Version    string    `json:"version"`
	AcceptedAt time.Time `json:"acceptedAt"`
}

// NoteAgreement tells staff of the agreement, at the end of each Order's description.
func (d Draft) NoteAgreement(agreement Agreement) {
	note := fmt.Sprintf("The customer accepted version %s of the documents at %s.", agreement.Version, agreement.AcceptedAt.Format(time.RFC3339))
	for i := range d.Orders {
		d.Orders[i].Description += "\n\n" + note
	}
}
