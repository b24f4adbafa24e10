package ordering

import (
	"slices"
	"strings"
	"time"

	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/catalog"
)

// HoldFields is what a Salesforce Order says about its holds.
type HoldFields struct {
	// ClearedAt has an entry for each hold that someone has cleared.
	ClearedAt map[catalog.Hold]time.Time `json:"clearedAt,omitempty"`
	// Tracking is the parcel's tracking number, and VisitDate the day of the installation.
	Tracking  string        `json:"tracking,omitzero"`
	VisitDate calendar.Date `json:"visitDate,omitzero"`
	// MissingFields names, for each hold that nobody could clear, the field that the org lacks.
	MissingFields map[catalog.Hold]string `json:"missingFields,omitempty"`
}

// Holds lists the holds that the Order's products name and that apply to it, cleared or not.
func (o Order) Holds() []catalog.Hold {
	var holds []catalog.Hold
	for _, hold := range catalog.Holds() {
		if hold == catalog.HoldDelivery && !o.hasPhysicalSIM() {
			continue
		}
		if slices.ContainsFunc(o.Lines, func(line Line) bool { return slices.Contains(line.Product.Holds, hold) }) {
			holds = append(holds, hold)
		}
	}
	return holds
}

func (o Order) hasPhysicalSIM() bool { return o.SIM != nil && o.SIM.Type == PhysicalSIM }

func (o Order) isPortIn() bool { return o.SIM != nil && o.SIM.PortIn != nil }

// CheckHolds says why one of the Order's holds could never be cleared, or returns nil.
func (o Order) CheckHolds() *Failure {
	for _, hold := range o.Holds() {
		if field, missing := o.HoldFields.MissingFields[hold]; missing {
			return Fail(CodeHoldFieldMissing, "A product has the %s hold, but Kaitsu cannot see Order.%s, which clears it.", hold, field)
		}
	}
	return nil
}

// HoldState is how far one hold of an order has come.
type HoldState struct {
	Hold catalog.Hold `json:"hold"`
	// ClearedAt is zero while the hold is open.
	ClearedAt time.Time `json:"clearedAt,omitzero"`
	// Arrangement is a Delivery's tracking number or an Installation's date, once staff have entered it.
	Arrangement string `json:"arrangement,omitzero"`
	// ArrangedAt is when Kaitsu first saw this Arrangement.
	ArrangedAt time.Time `json:"arrangedAt,omitzero"`
}

// IsOpen reports whether the order still waits for the hold.
func (h HoldState) IsOpen() bool { return h.Hold != "" && h.ClearedAt.IsZero() }

// Readiness is what an order needs from the real world. Its customer may see all of it.
type Readiness struct {
	Holds []HoldState `json:"holds,omitempty"`
	// CardAssigned means that staff have entered the number of the physical SIM.
	CardAssigned bool `json:"cardAssigned,omitzero"`
	// PortIn means that the order brings a phone number, whose reservation is valid through ReservationExpiry.
	PortIn            bool          `json:"portIn,omitzero"`
	ReservationExpiry calendar.Date `json:"reservationExpiry,omitzero"`
}

// Readiness reads a Normalized order as seen at seenAt. An arrangement that has not changed since
// the earlier reading keeps its time.
func (o Order) Readiness(earlier Readiness, seenAt time.Time) Readiness {
	var readiness Readiness
	for _, hold := range o.Holds() {
		state := HoldState{Hold: hold, ClearedAt: o.HoldFields.ClearedAt[hold], Arrangement: o.HoldFields.arrangementOf(hold)}
		switch was := earlier.Hold(hold); state.Arrangement {
		case "":
		case was.Arrangement:
			state.ArrangedAt = was.ArrangedAt
		default:
			state.ArrangedAt = seenAt.UTC()
		}
		readiness.Holds = append(readiness.Holds, state)
	}
	if o.hasPhysicalSIM() {
		readiness.CardAssigned = o.SIM.CardNumber != ""
	}
	if o.isPortIn() {
		readiness.PortIn = true
		readiness.ReservationExpiry = o.SIM.PortIn.ExpiryDate
	}
	return readiness
}

func (f HoldFields) arrangementOf(hold catalog.Hold) string {
	switch hold {
	case catalog.HoldDelivery:
		return f.Tracking
	case catalog.HoldInstallation:
		return string(f.VisitDate)
	default:
		return ""
	}
}

// Hold returns the state of one hold, or the zero HoldState if the order does not have it.
func (r Readiness) Hold(hold catalog.Hold) HoldState {
	for _, state := range r.Holds {
		if state.Hold == hold {
			return state
		}
	}
	return HoldState{}
}

// Tracking is the tracking number of the SIM card's parcel, if there is one.
func (r Readiness) Tracking() string { return r.Hold(catalog.HoldDelivery).Arrangement }

// IsShippedWithoutCard reports whether staff have sent the parcel and not entered the card's number.
// Until they do, the customer cannot say that it has arrived.
func (r Readiness) IsShippedWithoutCard() bool {
	return r.Hold(catalog.HoldDelivery).IsOpen() && r.Tracking() != "" && !r.CardAssigned
}

// VisitDate is the day of the installation, if one is booked.
func (r Readiness) VisitDate() calendar.Date {
	return calendar.Date(r.Hold(catalog.HoldInstallation).Arrangement)
}

// OpenHolds names the holds that nobody has cleared.
func (r Readiness) OpenHolds() []string {
	var open []string
	for _, state := range r.Holds {
		if state.IsOpen() {
			open = append(open, string(state.Hold))
		}
	}
	return open
}

// IsHeld reports whether any hold is open.
func (r Readiness) IsHeld() bool { return slices.ContainsFunc(r.Holds, HoldState.IsOpen) }

// DescribeOpenHolds is for staff and operators: "Identity, Delivery (tracking 1234-5678-9012)".
func (r Readiness) DescribeOpenHolds() string {
	var parts []string
	for _, state := range r.Holds {
		switch {
		case !state.IsOpen():
		case state.Arrangement == "":
			parts = append(parts, string(state.Hold))
		case state.Hold == catalog.HoldDelivery && r.IsShippedWithoutCard():
			parts = append(parts, string(state.Hold)+" (tracking "+state.Arrangement+"), and the card's number")
		case state.Hold == catalog.HoldDelivery:
			parts = append(parts, string(state.Hold)+" (tracking "+state.Arrangement+")")
		default:
			parts = append(parts, string(state.Hold)+" (visit on "+state.Arrangement+")")
		}
	}
	return strings.Join(parts, ", ")
}

// EarliestStart is the first moment from now on at which an order with no open hold may go ahead.
// now is in the business time zone.
//
// That is after the date that the customer chose, and inside the porting hours for a port-in. It is
// also after each hold was cleared: staff who enter next Friday as Installed At have installed nothing yet.
func (r Readiness) EarliestStart(now, scheduledAt time.Time, portingHours calendar.Hours) time.Time {
	moments := []time.Time{now, scheduledAt}
	for _, state := range r.Holds {
		moments = append(moments, state.ClearedAt)
	}
	start := slices.MaxFunc(moments, time.Time.Compare).In(now.Location())
	if r.PortIn {
		return portingHours.Next(start)
	}
	return start
}
