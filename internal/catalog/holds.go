package catalog

import (
	"fmt"
	"slices"
	"strings"
)

// Hold is something that must happen in the real world before an approved order is billed or activated.
type Hold string

// The holds.
const (
	// HoldIdentity waits for staff to verify who the customer is.
	HoldIdentity Hold = "Identity"
	// HoldDelivery waits for a physical SIM to reach the customer.
	HoldDelivery Hold = "Delivery"
	// HoldInstallation waits for the engineer's visit.
	HoldInstallation Hold = "Installation"
)

// Holds lists every hold, in the order in which they are usually cleared.
func Holds() []Hold { return []Hold{HoldIdentity, HoldDelivery, HoldInstallation} }

// parseHolds reads a multi-select picklist, such as "Identity;Delivery". A name that it does not
// know is an error, because passing over it would skip a hold that staff asked for.
func parseHolds(list string) ([]Hold, error) {
	var holds []Hold
	for _, name := range split(list, listSeparators) {
		i := slices.IndexFunc(Holds(), func(hold Hold) bool { return strings.EqualFold(string(hold), name) })
		if i < 0 {
			return holds, fmt.Errorf("activation holds: %q is not Identity, Delivery or Installation", name)
		}
		holds = append(holds, Holds()[i])
	}
	return holds, nil
}

// AdvisedHolds are the holds that a product of this kind usually needs.
func (p Product) AdvisedHolds() []Hold {
	switch {
	case p.IsInternetService():
		return []Hold{HoldInstallation}
	case !p.ActivatesSIM:
		return nil
	case p.SIM.DataOnly():
		return []Hold{HoldDelivery}
	default:
		return []Hold{HoldIdentity, HoldDelivery}
	}
}
