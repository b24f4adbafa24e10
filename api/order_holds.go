package api

import (
	"time"

	"github.com/kaitsu/kaitsu/api/internal/wire"
	"github.com/kaitsu/kaitsu/db"
	"github.com/kaitsu/kaitsu/internal/calendar"
	"github.com/kaitsu/kaitsu/internal/ordering"
)

// addWaits fills in what an order waits for, and what its customer can do meanwhile.
func addWaits(reply *wire.Order, view db.OrderView, lang language, today calendar.Date) {
	order := db.Order{OrderView: view}
	readiness := view.Readiness

	reply.WaitingFor = order.WaitingFor()
	reply.ShipmentTracking = readiness.Tracking()
	reply.InstallationDate = string(readiness.VisitDate())
	reply.Actions = orderActionsOf(order, lang)
	for _, hold := range readiness.Holds {
		reply.Holds = append(reply.Holds, wire.Hold{Name: string(hold.Hold), ArrangedAt: timeIfSet(hold.ArrangedAt), ClearedAt: timeIfSet(hold.ClearedAt)})
	}
	if readiness.PortIn {
		reply.MNP = &wire.OrderPortIn{ExpiryDate: string(readiness.ReservationExpiry), RunsOut: order.ReservationRunsOut(today)}
		reply.MNP.Lapsed = reply.MNP.RunsOut && readiness.ReservationLapsed(today)
	}
	if view.Status == ordering.StatusScheduled && order.DueAt() != nil {
		reply.StartsAt = new(order.DueAt().UTC())
	}
	if view.WithdrawnAt != nil {
		reply.WithdrawnAt = new(view.WithdrawnAt.UTC())
	}
}

func timeIfSet(at time.Time) *time.Time {
	if at.IsZero() {
		return nil
	}
	return new(at.UTC())
}
